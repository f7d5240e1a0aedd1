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
    "source.reference_antenna_m": ("East, north and up from the pivot, if its fringe was not stopped.", ""),
    "source.range_m": ("From the pivot to a transmitter on the ground. Default: the far field.", "320.0"),
    "import.beam": ("The beam map.", ""),
    "import.reference": ("A map of a perfect dish, or an earlier map.", ""),
    "import.antenna": ("The antenna whose map is read.", ""),
    "import.spectral_window": ("astrohack's ddi.", ""),
    "import.map": ("Which of the antenna's maps.", ""),
    "import.polarization": ('"I" is the mean of both hands.', ""),
    "import.offsets": ('What the file\'s axes are: "dish", "mount", "source" or "uv".', ""),
    **_LAYOUT,
    "analysis.surface.zernike_order": ("The highest order of the surface's polynomials, with no phase.", ""),
    "analysis.surface.method": ('This table asks for the surface. "fft" gives a cross-check.', '"svd"'),
}
_ROUND_FILES: _Keys = {
    "import.parameter": _PLANAR["import.parameter"],
    "import.frequency_ghz": _PLANAR["import.frequency_ghz"],
    **_LAYOUT,
    "probe.turn_deg": (
        "How the probe was turned to its second orientation, seen from behind it: 90 or -90.",
        "90",
    ),
}
_TRANSFORM: _Keys = {
    **_ROUND_FILES,
    **{key: _PLANAR[key] for key in ("probe.model", "probe.waveguide", "analysis.frequencies_ghz")},
    "analysis.farfield.theta_step_deg": _PLANAR["analysis.farfield.theta_step_deg"],
    "analysis.farfield.phi_step_deg": ("", "2"),
}
_TURNTABLE: _Keys = {
    "antenna.radius_mm": ("From the table's axis to the antenna's farthest part.", ""),
    "antenna.polarization": _PLANAR["antenna.polarization"],
    "scan.radius_mm": ("The range, from the table's axis to the source.", ""),
    "scan.cut_deg": ("The cut's plane: 0 is the antenna's xz plane, and 90 its yz plane.", "0"),
    "import.x": ("The cut with the source in the plane of turning.", ""),
    "import.y": ("The cut with the source along the table's axis.", ""),
    "import.axes": ("Only if the angle rises as the source moves towards the antenna's -x.", '["-azimuth"]'),
    **_ROUND_FILES,
    "analysis.frequencies_ghz": _PLANAR["analysis.frequencies_ghz"],
}
_SPHERE: _Keys = {
    "antenna.radius_mm": ("From the scan's centre to the antenna's farthest part.", ""),
    "antenna.polarization": _PLANAR["antenna.polarization"],
    "scan.radius_mm": ("From the scan's centre to the probe.", ""),
    "import.theta": ("The scan with the probe along theta.", ""),
    "import.phi": ("The scan with the probe along phi.", ""),
    "import.axes": ("Only if phi rises from +x towards -y.", '["+theta", "-phi"]'),
    **_TRANSFORM,
}
_CYLINDER: _Keys = {
    "antenna.radius_mm": ("From the scan's axis to the antenna's farthest part.", ""),
    "antenna.height_mm": ("Along the axis.", ""),
    "antenna.polarization": _PLANAR["antenna.polarization"],
    "scan.radius_mm": ("From the scan's axis to the probe.", ""),
    "scan.centre_mm": ("The scanner's y of the antenna's centre. Default: the scan's middle.", "0.0"),
    "import.x": ("The scan with the probe round the cylinder.", ""),
    "import.y": ("The scan with the probe along the axis.", ""),
    "import.axes": ("Only if azimuth rises from +z towards -x.", '["-azimuth", "+y"]'),
    **_TRANSFORM,
}
_KNOWN = {
    "planar": _PLANAR,
    "reflector": _REFLECTOR,
    "turntable": _TURNTABLE,
    "spherical": _SPHERE,
    "cylindrical": _CYLINDER,
}
_MISSING = "   # MISSING: put in your own value, and remove the first #"
_TOP = {
    "turntable": "# A cut on a turntable. An angle of 0 is boresight.",
    "spherical": "# A spherical scan. Theta counts from boresight, which is z, and phi from +x towards +y.",
    "cylindrical": "# A cylindrical scan about y. Azimuth counts from boresight, which is z, towards +x.",
    "planar": "# A planar scan. Seen from the front, x is right and y is up.",
    "reflector": "# A dish's beam map.",
}


def commented_manifest(keys: Mapping[str, Any], missing: Sequence[Need]) -> str:
    kind, examples = keys["kind"], {need.key: need.example for need in missing}
    known = dict(_KNOWN[kind])
    if "analysis.surface.zernike_order" in keys:
        del known["analysis.surface.method"]  # which is for a map with phase
    # Until it is known which file is which, neither is taken.
    unsure = {
        key for need in missing if need.key == "orientation" for one in need.choices.values() for key in one
    }
    examples |= {key: _as_toml(keys[key]) for key in unsure if key in keys}
    keys = {key: value for key, value in keys.items() if key not in unsure}
    columns = {key: ("", "") for key in (*keys, *examples) if key.startswith("import.columns.")}
    tables: dict[str, list[str]] = {}
    for key, (meaning, example) in (known | columns).items():
        table, name = key.rsplit(".", 1) if key.startswith("analysis.") else key.split(".", 1)
        if key in keys:
            line = f"{name} = {_as_toml(keys[key])}"
        elif key in examples:
            line = f"# {name} = {examples[key]}{_MISSING}"
        elif example:
            line = f"# {name} = {example}"
        else:
            continue
        tables.setdefault(table, []).extend([f"# {meaning}", line] if meaning else [line])
    kind_line = f'# kind = "{kind}"{_MISSING}' if "kind" in examples else f'kind = "{kind}"'
    top = [_TOP[kind], "# Paths are relative to this file.", "format = 1", kind_line]
    blocks = [top, *([f"[{table}]", *lines] for table, lines in tables.items())]
    return "\n\n".join("\n".join(block) for block in blocks) + "\n"


def _as_toml(value: Any) -> str:
    """JSON spells numbers, text and lists as TOML does, but for one control code."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
