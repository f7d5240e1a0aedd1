"""The text of a new manifest: the keys that are known, and the others as comments."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from apertura.campaigns._core.needs import Need

# Each key's meaning, and the example that is shown while it has no value. With no example it is then left out.
_Keys = dict[str, tuple[str, str]]
_LAYOUT: _Keys = {
    "import.header": ('The columns, in order; "" skips one.', ""),
    "import.grid.step_mm": ("The steps along x and y; negative if an axis descends.", ""),
    "import.grid.step_deg": ("The steps on the sky along u and v; negative if an axis descends.", ""),
    "import.grid.points": ("How many points lie along each axis.", ""),
    "import.grid.fastest": ("The axis that runs along a matrix's row, or changes first in a list.", ""),
    "import.conjugate": ("Only for data with time as exp(-jwt). An analyser's is exp(+jwt).", "true"),
}
_PLANAR: _Keys = {
    "antenna.width_mm": (
        "The aperture along x and y. Without it, the valid angle is an upper bound.",
        "44.0",
    ),
    "antenna.height_mm": ("", "44.0"),
    "antenna.polarization": ('What "co" means: "x", "y", "rhcp" or "lhcp". Default: the strongest.', '"x"'),
    "scan.distance_mm": ("From the aperture to the probe. Default: the Z column.", "50.0"),
    "scan.centre_mm": ("The antenna's centre, in the scan's coordinates.", "[0.0, 0.0]"),
    "import.x": ("The scan with the probe along x.", ""),
    "import.y": ("The scan with the probe along y.", ""),
    "import.field": ("The file with both Ex and Ey.", ""),
    "import.parameter": ("The S-parameter that holds the scan.", ""),
    "import.length_unit": ("The unit of the coordinates.", ""),
    "import.frequency_ghz": ("The files do not say their frequency.", ""),
    "import.axes": ("Which of the files' axes are the antenna's x and y.", ""),
    **_LAYOUT,
    "probe.turn_deg": ("How the probe was turned from x to y, seen from the front: 90 or -90.", "90"),
    "probe.model": ("To correct for an open waveguide. Default: an ideal probe.", '"waveguide"'),
    "probe.waveguide": ("", '"WR-42"'),
    "analysis.frequencies_ghz": ("Default: all.", "[18.0, 18.5]"),
    "analysis.farfield.theta_step_deg": ("This table asks for the far field.", "1"),
    "analysis.farfield.phi_step_deg": ("", "2"),
}
_REFLECTOR: _Keys = {
    "dish.diameter_m": ("", ""),
    "dish.focal_length_m": ("", ""),
    "dish.blockage_diameter_m": ("The central shadow or hole.", "0.8"),
    "dish.pivot_m": ("Where the mount's axes cross, along z from the vertex. Behind it is negative.", "-2.0"),
    "dish.refocus_mm": ("The feed's known shift away from the dish.", "90.0"),
    "dish.ring_radii_m": (
        "For panels and screws: the inner edge of each ring, then the rim.",
        "[0.4, 3.0, 6.0]",
    ),
    "dish.panels_per_ring": ("", "[12, 24]"),
    "dish.struts": ("", "{ count = 4, width_m = 0.08, first_deg = 45 }"),
    "source.frequency_ghz": ("", ""),
    "source.azimuth_deg": ("Where the source is.", ""),
    "source.elevation_deg": ("", ""),
    "source.range_m": ("From the pivot to a transmitter on the ground. Default: the far field.", "320.0"),
    "import.beam": ("The beam map.", ""),
    "import.reference": ("A map of a perfect dish, or an earlier map.", ""),
    **_LAYOUT,
    "analysis.surface.method": ('This table asks for the surface. "fft" gives a cross-check.', '"svd"'),
}
_TOP = {
    "planar": "# A planar scan. Seen from the front, x is right and y is up.",
    "reflector": "# A dish's beam map.",
}


def commented_manifest(keys: Mapping[str, Any], missing: Sequence[Need]) -> str:
    known = _PLANAR if keys["kind"] == "planar" else _REFLECTOR
    examples = {need.key: need.example for need in missing}
    columns = {key: ("", "") for key in (*keys, *examples) if key.startswith("import.columns.")}
    tables: dict[str, list[str]] = {}
    for key, (meaning, example) in (known | columns).items():
        table, name = key.rsplit(".", 1) if key.startswith("analysis.") else key.split(".", 1)
        if key in keys:
            line = f"{name} = {_as_toml(keys[key])}"
        elif key in examples:
            line = f"# {name} = {examples[key]}   # MISSING: put in your own value, and remove the first #"
        elif example:
            line = f"# {name} = {example}"
        else:
            continue
        tables.setdefault(table, []).extend([f"# {meaning}", line] if meaning else [line])
    top = [_TOP[keys["kind"]], "# Paths are relative to this file.", "format = 1", f'kind = "{keys["kind"]}"']
    blocks = [top, *([f"[{table}]", *lines] for table, lines in tables.items())]
    return "\n\n".join("\n".join(block) for block in blocks) + "\n"


def _as_toml(value: Any) -> str:
    """JSON spells numbers, text and lists as TOML does, but for one control code."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
