"""Whether the wave in a scan really leaves the antenna through its plane."""

from pathlib import Path

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.samples import Scan
from apertura.campaigns._kinds.planar.load.grid import filled_grid
from apertura.engine._base import wavelength
from apertura.engine.planar._travel import grazing_sine, outward_correlation

_SECTION = 0.9  # the sine of the wave's angle from the plane's normal
_STEEP = 0.8
_INWARD = -0.5


def direction_warnings(path: Path, scans: dict[str, Scan], *, is_assumed: bool) -> list[str]:
    """Check that the wave crosses the plane. `scans` may hold "z", the third component.

    With `is_assumed`, no key says that the plane is a scan, and a section along the beam is refused.
    """
    first = next(iter(scans.values()))
    if (filled := filled_grid(first)) is None:
        return []  # scattered points have no neighbours to compare
    grid, points = filled
    fields = {name: scan.values[0][points] for name, scan in scans.items()}
    steps = (grid.x.step / wavelength(first.frequency_hz[0]), grid.y.step / wavelength(first.frequency_hz[0]))
    sine = grazing_sine(np.array(list(fields.values())), steps)
    if sine > _SECTION and is_assumed and max(steps) <= 0.5:
        raise InputError(
            f"{path}: the wave runs along this plane, so it is a section along the beam and not a scan across it. "
            "Export or scan a plane that faces the antenna. If this is that plane, say so with import.axes.",
            key="import.axes",
        )
    if sine > (_STEEP if is_assumed else _SECTION):
        return [
            f"In {path.name} the wave runs nearly along the plane and crosses its edge, as in a section along the "
            "beam. If it is one, the pattern is meaningless: export or scan a plane that faces the antenna."
        ]
    if len(fields) == 3 and outward_correlation(fields["x"], fields["y"], fields["z"], steps) < _INWARD:
        return [
            f"The three components in {path.name} show a wave that travels towards the antenna, so the pattern is "
            "mirrored. If the beam leaves along the other side of the plane, reverse one of import.axes. If the "
            "file takes time as exp(-jwt), change import.conjugate."
        ]
    return []
