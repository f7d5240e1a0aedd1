"""The text of a new manifest: the keys that are known, and the others as comments."""

import json
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from apertura.campaigns._core.needs import Need

# Each key's meaning, and the example that is shown while it has no value. With no example it is then left out.
_Keys = dict[str, tuple[str, str]]
_TURN = "Seen from behind the probe, 90 is anticlockwise and -90 is clockwise."
_LAYOUT: _Keys = {
    "import.header": (
        'The heading of each column of the file, in order. An empty heading, "", skips a column.',
        "",
    ),
    "import.grid.step_mm": (
        "The distance between points, along x and along y. Make a step negative if that coordinate falls.",
        "",
    ),
    "import.grid.step_deg": (
        "The angle between points on the sky, along u and along v. Make a step negative if that coordinate "
        "falls.",
        "",
    ),
    "import.grid.points": ("How many points lie along each axis.", ""),
    "import.grid.fastest": (
        "The axis that changes from one value to the next: along a row of a matrix, or down a list.",
        "",
    ),
    "import.conjugate": (
        "This reverses the phase. Use it only if the files take time as exp(-jwt), as some simulators do. "
        "Data from a network analyser do not need it.",
        "true",
    ),
}
_PLANAR: _Keys = {
    "antenna.width_mm": (
        "The size of the aperture, which is the face that radiates: its width along x, and its height along "
        "y. It sets the angle out to which the pattern is valid. Without it, that angle may be too "
        "large.",
        "44.0",
    ),
    "antenna.height_mm": ("", "44.0"),
    "antenna.polarization": (
        'The polarisation that counts as co-polar: "x", "y", "rhcp" or "lhcp". Without it, the strongest is '
        "used.",
        '"x"',
    ),
    "scan.distance_mm": (
        "The distance from the aperture to the probe. Without it, the file's z column is used.",
        "50.0",
    ),
    "scan.centre_mm": (
        "Where the antenna's centre lies, as [x, y] in the coordinates of the scan.",
        "[0.0, 0.0]",
    ),
    "import.x": ("The file or folder that was measured with the probe along x.", ""),
    "import.y": ("The file or folder that was measured with the probe along y.", ""),
    "import.field": ("The file that holds both components of the field, Ex and Ey.", ""),
    "import.parameter": ("The S-parameter in the files that holds the scan.", ""),
    "import.length_unit": ("The unit of the positions in the files.", ""),
    "import.frequency_ghz": ("The frequency of the measurement, which the files do not say.", ""),
    "import.axes": ("Which axes of the files are the antenna's x and y. A minus sign reverses an axis.", ""),
    **_LAYOUT,
    "probe.turn_deg": (f"Which way you turned the probe from x to y. {_TURN}", "90"),
    "probe.model": (
        "If the probe is an open waveguide, these two keys correct the result for its pattern. Without "
        "them, the probe is taken to be ideal.",
        '"waveguide"',
    ),
    "probe.waveguide": ("", '"WR-42"'),
    "analysis.frequencies_ghz": (
        "The frequencies to work on. Without it, all of them are used.",
        "[18.0, 18.5]",
    ),
    "analysis.farfield.theta_step_deg": (
        "This table tells apertura to compute the far field. Its keys are the steps between the pattern's "
        "directions.",
        "1",
    ),
    "analysis.farfield.phi_step_deg": ("", "2"),
}
_REFLECTOR: _Keys = {
    "dish.diameter_m": ("", ""),
    "dish.focal_length_m": ("", ""),
    "dish.blockage_diameter_m": ("The diameter of the shadow or hole at the centre of the dish.", "0.8"),
    "dish.pivot_m": (
        "Where the mount's two axes cross, measured along the dish's axis from its vertex (the centre of "
        "its surface). A point behind the dish is negative.",
        "-2.0",
    ),
    "dish.refocus_mm": (
        "How far the feed was moved from the focus for this map. Away from the dish is positive.",
        "90.0",
    ),
    "dish.ring_radii_m": (
        "For results on panels and screws, describe the rings of panels. Give the radius of each ring's "
        "inner edge, and then that of the rim.",
        "[0.4, 3.0, 6.0]",
    ),
    "dish.panels_per_ring": ("How many panels each ring has, from the inner ring outwards.", "[12, 24]"),
    "dish.struts": (
        "The struts that cast shadows on the dish: how many there are, how wide, and the angle of the first.",
        "{ count = 4, width_m = 0.08, first_deg = 45 }",
    ),
    "source.frequency_ghz": ("", ""),
    "source.azimuth_deg": ("The direction of the source, as its azimuth and elevation.", ""),
    "source.elevation_deg": ("", ""),
    "source.reference_antenna_m": (
        "Where the reference antenna stands, as [east, north, up] from the point where the mount's axes "
        "cross. Give it only if the receiver did not stop the fringe, which is the turning of the phase as "
        "the source moves.",
        "",
    ),
    "source.range_m": (
        "The distance to a transmitter on the ground, from the point where the mount's axes cross. Without "
        "it, the source is taken to be in the far field.",
        "320.0",
    ),
    "import.beam": ("The file that holds the beam map.", ""),
    "import.reference": (
        "A beam map to compare with: that of a perfect dish, or an earlier one of this dish.",
        "",
    ),
    "import.antenna": ("The antenna whose map is read.", ""),
    "import.spectral_window": (
        'The number of the band of frequencies to read. astrohack calls it "ddi".',
        "",
    ),
    "import.map": ("The number of the map to read, among this antenna's maps.", ""),
    "import.polarization": (
        'The polarisation to read. "I" is the mean of the right-hand and the left-hand one.',
        "",
    ),
    "import.offsets": (
        'What the axes of the file measure. "dish" is the dish\'s offset on the sky, and "mount" is the '
        'offset in the mount\'s own angles. "source" is the source\'s offset, and "uv" is the direction '
        "cosines u and v.",
        "",
    ),
    **_LAYOUT,
    "analysis.surface.zernike_order": (
        "These maps have no phase, so the surface is fitted as a sum of smooth shapes, called Zernike "
        "polynomials. This is their highest order. A higher order shows finer detail.",
        "",
    ),
    "analysis.surface.method": (
        "This table tells apertura to compute the surface. To check the result by a second method, change "
        '"svd" to "fft".',
        '"svd"',
    ),
}
_ROUND_FILES: _Keys = {
    "import.parameter": _PLANAR["import.parameter"],
    "import.frequency_ghz": _PLANAR["import.frequency_ghz"],
    **_LAYOUT,
    "probe.turn_deg": (f"Which way you turned the probe for the second scan. {_TURN}", "90"),
}
_TRANSFORM: _Keys = {
    **_ROUND_FILES,
    **{key: _PLANAR[key] for key in ("probe.model", "probe.waveguide", "analysis.frequencies_ghz")},
    "analysis.farfield.theta_step_deg": _PLANAR["analysis.farfield.theta_step_deg"],
    "analysis.farfield.phi_step_deg": ("", "2"),
}
_TURNTABLE: _Keys = {
    "antenna.radius_mm": ("The distance from the turntable's axis to the farthest part of the antenna.", ""),
    "antenna.polarization": _PLANAR["antenna.polarization"],
    "scan.radius_mm": ("The distance from the turntable's axis to the source.", ""),
    "scan.cut_deg": (
        "Which plane of the antenna lies level: 0 for its xz plane, and 90 for its yz plane.",
        "0",
    ),
    "import.x": (
        "The file or folder that was measured with the source polarised in the plane of the cut.",
        "",
    ),
    "import.y": (
        "The file or folder that was measured with the source polarised along the turntable's axis.",
        "",
    ),
    "import.axes": (
        "This reverses the angle. Use it only if the angle in the files rises as the source moves towards "
        "the antenna's -x side.",
        '["-azimuth"]',
    ),
    **_ROUND_FILES,
    "analysis.frequencies_ghz": _PLANAR["analysis.frequencies_ghz"],
}
_SPHERE: _Keys = {
    "antenna.radius_mm": (
        "The distance from the centre of the sphere to the farthest part of the antenna.",
        "",
    ),
    "antenna.polarization": _PLANAR["antenna.polarization"],
    "scan.radius_mm": ("The distance from the centre of the sphere to the probe.", ""),
    "import.theta": ("The file or folder that was measured with the probe along theta.", ""),
    "import.phi": ("The file or folder that was measured with the probe along phi.", ""),
    "import.axes": (
        "This reverses phi. Use it only if phi in the files rises from +x towards -y.",
        '["+theta", "-phi"]',
    ),
    **_TRANSFORM,
}
_CYLINDER: _Keys = {
    "antenna.radius_mm": ("The distance from the cylinder's axis to the farthest part of the antenna.", ""),
    "antenna.height_mm": ("The antenna's length along the cylinder's axis.", ""),
    "antenna.polarization": _PLANAR["antenna.polarization"],
    "scan.radius_mm": ("The distance from the cylinder's axis to the probe.", ""),
    "scan.centre_mm": (
        "The scanner's y when the probe is level with the antenna's centre. Without it, the middle of the "
        "scan is used.",
        "0.0",
    ),
    "import.x": (
        "The file or folder that was measured with the probe along the circle round the antenna.",
        "",
    ),
    "import.y": ("The file or folder that was measured with the probe along the cylinder's axis.", ""),
    "import.axes": (
        "This reverses the azimuth. Use it only if the azimuth in the files rises from +z towards -x.",
        '["-azimuth", "+y"]',
    ),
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
    "turntable": (
        "This campaign is one cut through the pattern, measured on a turntable. At an angle of 0 the "
        "antenna faces the source."
    ),
    "spherical": (
        "This campaign is a scan over a sphere. The antenna faces along +z. Theta is the angle from +z, and "
        "phi rises from +x towards +y."
    ),
    "cylindrical": (
        "This campaign is a scan over a cylinder, whose axis is y. The antenna faces along +z. The azimuth "
        "is 0 there, and rises towards +x."
    ),
    "planar": (
        "This campaign is a scan over a plane. When you look at the front of the antenna, x is to the right "
        "and y is up."
    ),
    "reflector": "This campaign finds the surface of a dish from a map of its beam.",
}
_HOW_TO_EDIT = (
    "A line that starts with # is ignored. To use a key that is written so, remove the # and put in "
    "your own value. The paths of files start from the folder that holds this file."
)
_COMMENT_COLUMNS = 72  # so that a comment fits in the console's editor in a terminal of 80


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
        tables.setdefault(table, []).extend([*_comment(meaning), line])
    kind_line = f'# kind = "{kind}"{_MISSING}' if "kind" in examples else f'kind = "{kind}"'
    top = [*_comment(_TOP[kind]), *_comment(_HOW_TO_EDIT), "format = 1", kind_line]
    blocks = [top, *([f"[{table}]", *lines] for table, lines in tables.items())]
    return "\n\n".join("\n".join(block) for block in blocks) + "\n"


def _comment(text: str) -> list[str]:
    return textwrap.wrap(
        text, _COMMENT_COLUMNS, initial_indent="# ", subsequent_indent="# ", break_on_hyphens=False
    )


def _as_toml(value: Any) -> str:
    """JSON spells numbers, text and lists as TOML does, but for one control code."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
