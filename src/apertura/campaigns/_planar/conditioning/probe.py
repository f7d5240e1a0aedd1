"""The manifest's probe: its pattern, and its slip between the two scans."""

import hashlib
import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from apertura.campaigns import _limits
from apertura.campaigns._errors import InputError
from apertura.campaigns._formats.cst import read_cst
from apertura.campaigns._formats.text import locate
from apertura.campaigns._planar.conditioning.field import NearField
from apertura.campaigns._planar.manifest import PlanarManifest
from apertura.campaigns._units import ghz, mm
from apertura.engine._base import SPEED_OF_LIGHT_M_S, Real, wavelength
from apertura.engine.patterns._directions import Pattern, angles, cosines_within
from apertura.engine.patterns._polarization import ORTHOGONAL, Polarization
from apertura.engine.patterns._sampled import sampled_pattern
from apertura.engine.planar._alignment import find_slip
from apertura.engine.planar._probe import ProbeModel, waveguide_pattern
from apertura.engine.planar._transform import PlanarTransform

_WIDEST_BAND = 1.1
_LEAST_COHERENCE = 0.9
_LOOSEST_WAVELENGTHS = 0.05
_MOST_FREQUENCIES = 5
_CONES = (1.0, 0.6)  # of the valid angle's sine: a true slip is the same in both


@dataclass(frozen=True)
class Probes:
    """One model for each frequency."""

    models: list[ProbeModel]
    notes: list[str]
    warnings: list[str]

    def sight_rad(self) -> Real:
        """It depends on the pattern alone, and a file's pattern serves every frequency."""
        distinct = {model.pattern: model for model in self.models}
        found = {pattern: model.sight_rad() for pattern, model in distinct.items()}
        return np.array([found[model.pattern] for model in self.models])


def file_digest(manifest: PlanarManifest) -> str | None:
    """So that results go stale when the pattern's file changes."""
    with suppress(OSError, InputError, ValueError):
        path = locate(manifest._folder, manifest.probe.file or "")
        if path.is_file() and path.stat().st_size <= _limits.PATTERN_BYTES:
            return hashlib.sha256(path.read_bytes()).hexdigest()
    return None


def probes_for(manifest: PlanarManifest, frequency_hz: Real, measured: list[str]) -> Probes:
    keys, warnings = manifest.probe, []
    patterns: list[Pattern | None] = [None] * frequency_hz.size
    note = "Ideal probe."
    if keys.file:
        patterns, note = [_from_file(manifest)] * frequency_hz.size, "Corrected for the probe's pattern."
        if frequency_hz[-1] > _WIDEST_BAND * frequency_hz[0]:
            warnings.append(
                f"One probe pattern serves from {ghz(frequency_hz[0])} to {ghz(frequency_hz[-1])}. Choose "
                "analysis.frequencies_ghz near the one that it was made at."
            )
    elif sides := keys.guide_m:
        if frequency_hz[0] <= (cut_off := SPEED_OF_LIGHT_M_S / (2 * sides[0])):
            raise InputError(
                f"the probe's waveguide is cut off below {ghz(cut_off)}, and the scan has {ghz(frequency_hz[0])}. "
                "Correct its size, or choose analysis.frequencies_ghz."
            )
        patterns = [waveguide_pattern(*sides, float(hertz)) for hertz in frequency_hz]
        note = "Corrected for an open waveguide probe."
    if keys.model != "ideal" and len(measured) == 1:
        note += " With one orientation, its cross-polar response stays in."
    models = [
        ProbeModel(pattern, float(hertz), math.radians(keys.turn_deg), "".join(measured))
        for pattern, hertz in zip(patterns, frequency_hz, strict=True)
    ]
    return Probes(models, [note], warnings)


def aligned(
    probes: Probes, manifest: PlanarManifest, near: NearField, polarization: Polarization, valid_rad: Real
) -> Probes:
    def refused(why: str) -> Probes:
        warning = (
            f"The two scans were not aligned: {why}. If you know the slip, give it as probe.align = [x, y]."
        )
        return replace(probes, warnings=[*probes.warnings, warning])

    align, doubt = manifest.probe.align, ""
    if align is None:
        return probes
    if len(near.measured) == 1:
        return replace(probes, warnings=[*probes.warnings, "probe.align needs both orientations. Remove it."])
    if isinstance(align, str):
        if polarization not in ("rhcp", "lhcp"):
            return refused("a linear antenna's weak scan does not determine the slip")
        found = _slips(probes, near, polarization, valid_rad)
        if not found.size or found[:, 2].min() < _LEAST_COHERENCE:
            return refused("inside the valid angle they are too unlike for a circular antenna's")
        x_m, y_m = found[:: len(_CONES), :2].mean(axis=0)
        spread = float(np.hypot(found[:, 0] - x_m, found[:, 1] - y_m).max())
        if spread > _LOOSEST_WAVELENGTHS * wavelength(near.frequency_hz[-1]):
            return refused(f"the estimates of the slip differ by {mm(spread)}")
        uncertainty = spread + float(found[:, 3].max())
        doubt = f" (to about {uncertainty * 1e3:.2f} mm)"
        if math.hypot(x_m, y_m) <= 2 * uncertainty:
            return replace(probes, notes=[*probes.notes, f"No slip was found{doubt}."])
    else:
        x_m, y_m = align[0] / 1e3, align[1] / 1e3
    note = f"The y scan's slip of {x_m * 1e3:+.2f}, {y_m * 1e3:+.2f} mm{doubt} is removed."
    models = [replace(model, slip_m=(float(x_m), float(y_m))) for model in probes.models]
    return Probes(models, [*probes.notes, note], probes.warnings)


def _slips(probes: Probes, near: NearField, polarization: Polarization, valid_rad: Real) -> Real:
    """Rows of x, y, coherence and bias, for each cone at some of the frequencies."""
    transform, rows = PlanarTransform(near.x_m, near.y_m, near.distance_m), []
    for i in np.unique(np.linspace(0, near.frequency_hz.size - 1, _MOST_FREQUENCIES).round().astype(int)):
        hertz, nothing = float(near.frequency_hz[i]), np.zeros_like(near.ex[i])
        for cone in _CONES:
            u, v = cosines_within(cone * math.sin(valid_rad[i]), near.resolution(hertz))
            if u.size < 9:
                return np.zeros(0)
            from_x, from_y = (
                transform.pattern(ex, ey, hertz, probes.models[i].correction)(*angles(u, v)).component(
                    ORTHOGONAL[polarization]
                )
                for ex, ey in ((near.ex[i], nothing), (nothing, near.ey[i]))
            )
            slip = find_slip(from_x, from_y, u, v, hertz)
            rows.append([slip.x_m, slip.y_m, slip.coherence, slip.bias_m])
    return np.array(rows)


def _from_file(manifest: PlanarManifest) -> Pattern:
    path = locate(manifest._folder, manifest.probe.file or "")
    theta, phi, ludwig = read_cst(path)
    along_x, along_y = np.abs(ludwig[:, 0, 0])
    if along_x <= max(along_y, np.abs(ludwig).max() / 4):
        raise InputError(
            f"{path} is not a probe that looks along z and is polarised along x. Turn its axes so."
        )
    return sampled_pattern(theta, phi, ludwig)
