"""The probe's offset between the two orientations: how far it moved sideways when it was turned."""

import math
from dataclasses import dataclass, replace

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.units import mm
from apertura.campaigns._kinds.planar.prepare.data import PlanarData
from apertura.campaigns._kinds.planar.prepare.probe import Probes
from apertura.engine._base import Real, wavelength
from apertura.engine.patterns._directions import angles, cosines_within
from apertura.engine.patterns._polarization import ORTHOGONAL
from apertura.engine.planar._alignment import find_probe_offset

_LEAST_COHERENCE = 0.9
_LOOSEST_WAVELENGTHS = 0.05
# The cross-polar fields of probe and antenna bias all estimates alike, so their spread does not show this error.
_FLOOR_WAVELENGTHS = 0.01
_MOST_FREQUENCIES = 5
_CONES = (1.0, 0.6)  # of the valid angle's sine: a true offset is the same in both


@dataclass(frozen=True)
class PhaseSlope:
    """The offset along x and y that the phase shows. If it shows none, `why_not` gives the reason."""

    probe_offset_m: tuple[float, float] = (0.0, 0.0)
    uncertainty_m: float = 0.0
    why_not: str = ""


def phase_slope(scan: PlanarData) -> PhaseSlope:
    if scan.polarization not in ("rhcp", "lhcp"):
        return PhaseSlope(why_not="a linear antenna's weak scan does not determine the slip")
    found, shortest = _probe_offsets(scan), wavelength(scan.near.frequency_hz[-1])
    if not found.size or found[:, 2].min() < _LEAST_COHERENCE:
        return PhaseSlope(why_not="inside the valid angle they are too unlike for a circular antenna's")
    x_m, y_m = found[:: len(_CONES), :2].mean(axis=0)
    spread = float(np.hypot(found[:, 0] - x_m, found[:, 1] - y_m).max())
    if spread > _LOOSEST_WAVELENGTHS * shortest:
        return PhaseSlope(why_not=f"the estimates of the slip differ by {mm(spread)}")
    uncertainty_m = spread + float(found[:, 3].max()) + _FLOOR_WAVELENGTHS * shortest
    return PhaseSlope((float(x_m), float(y_m)), uncertainty_m)


def aligned(scan: PlanarData) -> Probes:
    """Return the probe's models with the offset that probe.align states or asks to be found."""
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
        (x_m, y_m), doubt = slope.probe_offset_m, f" (to about {slope.uncertainty_m * 1e3:.2f} mm)"
        if math.hypot(x_m, y_m) <= 2 * slope.uncertainty_m:
            return replace(probes, notes=[*probes.notes, f"No slip was found{doubt}."])
    else:
        x_m, y_m = align[0] / 1e3, align[1] / 1e3
        if max(abs(x_m) / scan.near.size_m[0], abs(y_m) / scan.near.size_m[1]) > 0.5:
            raise InputError(
                "probe.align is more than half the scan's size. Give the slip in mm.", key="probe.align"
            )
    note = f"The y scan's slip of {x_m * 1e3:+.2f}, {y_m * 1e3:+.2f} mm{doubt} is removed."
    models = [replace(model, offset_m=(x_m, y_m)) for model in probes.models]
    return Probes(models, [*probes.notes, note], probes.warnings)


def _probe_offsets(scan: PlanarData) -> Real:
    """Return estimates as rows of x, y, coherence and bias: one for each cone, at a few frequencies."""
    near, cross, rows = scan.near, ORTHOGONAL[scan.polarization], []
    for i in near.across_the_band(_MOST_FREQUENCIES):
        probe, nothing = replace(scan.probes.models[i], offset_m=(0.0, 0.0)), np.zeros_like(near.ex[i])
        hertz, each_alone = probe.frequency_hz, ((near.ex[i], nothing), (nothing, near.ey[i]))
        for cone in _CONES:
            u, v = cosines_within(cone * math.sin(scan.valid_rad[i]), near.resolution(hertz))
            if u.size < 9:
                return np.zeros(0)
            patterns = (scan.transform.pattern(*field, hertz, probe.correction) for field in each_alone)
            from_x, from_y = (pattern(*angles(u, v)).component(cross) for pattern in patterns)
            rows.append(find_probe_offset(from_x, from_y, u, v, hertz))
    return np.array(rows)
