"""How far the probe slipped when it was turned, and whether that is removed."""

import math
from dataclasses import dataclass, replace

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.units import mm
from apertura.campaigns._kinds.planar.prepare.prepared import Prepared
from apertura.campaigns._kinds.planar.prepare.probe import Probes
from apertura.engine._base import Real, wavelength
from apertura.engine.patterns._directions import angles, cosines_within
from apertura.engine.patterns._polarization import ORTHOGONAL
from apertura.engine.planar._alignment import find_slip

_LEAST_COHERENCE = 0.9
_LOOSEST_WAVELENGTHS = 0.05
# A probe's and an antenna's own cross-polar fields pull every estimate alike, which no spread shows.
_FLOOR_WAVELENGTHS = 0.01
_MOST_FREQUENCIES = 5
_CONES = (1.0, 0.6)  # of the valid angle's sine: a true slip is the same in both


@dataclass(frozen=True)
class PhaseSlope:
    """The slip that the phase shows, or `why_not` it shows none."""

    slip_m: tuple[float, float] = (0.0, 0.0)
    uncertainty_m: float = 0.0
    why_not: str = ""


def phase_slope(scan: Prepared) -> PhaseSlope:
    if scan.polarization not in ("rhcp", "lhcp"):
        return PhaseSlope(why_not="a linear antenna's weak scan does not determine the slip")
    found, shortest = _slips(scan), wavelength(scan.near.frequency_hz[-1])
    if not found.size or found[:, 2].min() < _LEAST_COHERENCE:
        return PhaseSlope(why_not="inside the valid angle they are too unlike for a circular antenna's")
    x_m, y_m = found[:: len(_CONES), :2].mean(axis=0)
    spread = float(np.hypot(found[:, 0] - x_m, found[:, 1] - y_m).max())
    if spread > _LOOSEST_WAVELENGTHS * shortest:
        return PhaseSlope(why_not=f"the estimates of the slip differ by {mm(spread)}")
    return PhaseSlope(
        (float(x_m), float(y_m)), spread + float(found[:, 3].max()) + _FLOOR_WAVELENGTHS * shortest
    )


def aligned(scan: Prepared) -> Probes:
    probes, align, doubt = scan.probes, scan.manifest.probe.align, ""
    if align is None:
        return probes
    if len(scan.near.measured) == 1:
        return replace(probes, warnings=[*probes.warnings, "probe.align needs both orientations. Remove it."])
    if isinstance(align, str):
        slope = phase_slope(scan)
        if slope.why_not:
            warning = (
                f"The two scans were not aligned: {slope.why_not}. "
                "If you know the slip, give it as probe.align = [x, y]."
            )
            return replace(probes, warnings=[*probes.warnings, warning])
        (x_m, y_m), doubt = slope.slip_m, f" (to about {slope.uncertainty_m * 1e3:.2f} mm)"
        if math.hypot(x_m, y_m) <= 2 * slope.uncertainty_m:
            return replace(probes, notes=[*probes.notes, f"No slip was found{doubt}."])
    else:
        x_m, y_m = align[0] / 1e3, align[1] / 1e3
        if max(abs(x_m) / scan.near.size_m[0], abs(y_m) / scan.near.size_m[1]) > 0.5:
            raise InputError("probe.align is more than half the scan's size. Give the slip in mm.")
    note = f"The y scan's slip of {x_m * 1e3:+.2f}, {y_m * 1e3:+.2f} mm{doubt} is removed."
    return Probes(
        [replace(model, slip_m=(x_m, y_m)) for model in probes.models], [*probes.notes, note], probes.warnings
    )


def _slips(scan: Prepared) -> Real:
    """Rows of x, y, coherence and bias, for each cone at some of the frequencies."""
    near, rows = scan.near, []
    for i in near.across_the_band(_MOST_FREQUENCIES):
        probe, nothing = replace(scan.probes.models[i], slip_m=(0.0, 0.0)), np.zeros_like(near.ex[i])
        for cone in _CONES:
            u, v = cosines_within(cone * math.sin(scan.valid_rad[i]), near.resolution(probe.frequency_hz))
            if u.size < 9:
                return np.zeros(0)
            from_x, from_y = (
                scan.transform.pattern(ex, ey, probe.frequency_hz, probe.correction)(*angles(u, v)).component(
                    ORTHOGONAL[scan.polarization]
                )
                for ex, ey in ((near.ex[i], nothing), (nothing, near.ey[i]))
            )
            slip = find_slip(from_x, from_y, u, v, probe.frequency_hz)
            rows.append([slip.x_m, slip.y_m, slip.coherence, slip.bias_m])
    return np.array(rows)
