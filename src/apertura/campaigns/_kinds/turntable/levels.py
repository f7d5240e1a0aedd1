"""A cut that was recorded as levels, with no phase."""

from dataclasses import replace

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.samples import Samples
from apertura.campaigns._kinds.turntable.manifest import TurntableManifest
from apertura.campaigns._round.coordinates import TURN
from apertura.engine._base import Real

NOTE = "The data have no phase, so there is no phase centre, gating, axial ratio or circular component."


def refuse_what_needs_phase(manifest: TurntableManifest, orientations: int) -> None:
    if refusal := what_needs_phase(manifest, orientations, "export the phase too"):
        raise refusal


def what_needs_phase(manifest: TurntableManifest, orientations: int, get_phase: str) -> InputError | None:
    """Return an error on the first key that levels cannot serve, if there is one. `get_phase` is the other remedy."""
    for key, asked in (("clean.gate", manifest.clean.gate), ("clean.leakage", manifest.clean.leakage)):
        if asked:
            return InputError(
                f"{key} needs phase, and the data are levels alone. Remove it, or {get_phase}.", key=key
            )
    if manifest.antenna.polarization in ("rhcp", "lhcp"):
        return InputError(
            f'antenna.polarization = "{manifest.antenna.polarization}" needs phase, and the data are levels alone. '
            f"Remove that key to see the levels as they were read, or {get_phase}.",
            key="antenna.polarization",
        )
    if orientations == 2 and manifest.scan.cut_deg % 90:
        return InputError(
            f"in the plane scan.cut_deg = {manifest.scan.cut_deg:g}, co- and cross-polar are sums of the two "
            "orientations, which need phase, and the data are levels alone. Set it to 0 to see them "
            "as they were read.",
            key="scan.cut_deg",
        )
    return None


def as_levels(samples: Samples) -> Samples:
    scans = {name: replace(scan, values=np.abs(scan.values) + 0j) for name, scan in samples.scans.items()}
    return replace(samples, scans=scans)


def level_between(angles: Real, level: Real, at_rad: Real) -> Real:
    """Return levels between samples that rise through at most a turn. No lobe or null is added."""
    from scipy.interpolate import PchipInterpolator

    curve = PchipInterpolator(np.concatenate([angles - TURN, angles, angles + TURN]), np.tile(level, 3))
    return np.asarray(curve((at_rad + TURN / 2) % TURN - TURN / 2))
