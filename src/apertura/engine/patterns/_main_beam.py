"""Which lobes are true sidelobes, and which widths are changed by the edge of a scanned plane."""

from dataclasses import dataclass

import numpy as np

from apertura.engine._base import Mask, Real
from apertura.engine.patterns._beam_cuts import BeamCut
from apertura.engine.patterns._cuts import LOOK_AHEAD, has_other_width, is_own_lobe, keeps_its_level
from apertura.engine.patterns._directions import Pattern, angles
from apertura.engine.patterns._nulls import Null, is_main_lobe, lines
from apertura.engine.patterns._polarization import Polarization

_STEPS = 100  # from the beam to a lobe
_ON_THE_WAY = np.arange(LOOK_AHEAD * _STEPS + 1) / _STEPS


@dataclass(frozen=True)
class MainBeam:
    """`centre` is u and v of the peak. `missing` estimates what truncation left out of `pattern`."""

    pattern: Pattern
    missing: Pattern | None
    polarization: Polarization
    centre: Real
    peak: float
    valid_rad: float
    null: Null | None = None

    def level_at(self, u: Real, v: Real) -> Real:
        """Return the co-polar amplitude as a ratio to the peak. It is zero beyond the valid angle."""
        theta, phi = angles(u, v)
        level = np.abs(self.pattern(theta, phi).component(self.polarization)) / self.peak
        return np.where(theta <= self.valid_rad, level, 0)

    def is_sidelobe(self, tops: Real) -> Mask:
        """Return which of the lobes at `tops[2, n]`, as u and v, are sidelobes of the antenna."""
        real = np.ones(tops.shape[1], bool)
        if self.null:
            real &= ~is_main_lobe(self.level_at, self.null, tops)
        # Most ripple fails on the last stretch of the way alone, which spares the rest.
        if self.missing and real.any():
            real[real] = keeps_its_level(*self._on_the_way(tops[:, real], _ON_THE_WAY[_STEPS:]))
        if self.missing and real.any():
            real[real] = is_own_lobe(*self._on_the_way(tops[:, real], _ON_THE_WAY), _STEPS)
        return real

    def _on_the_way(self, tops: Real, shares: Real) -> tuple[Real, Real]:
        """Return the amplitude from the beam to each top, `[n, share]`, with and without the plane's edge."""
        assert self.missing
        way = angles(*lines(self.centre, tops, shares))
        field, missing = (part(*way).component(self.polarization) for part in (self.pattern, self.missing))
        return np.abs(field), np.abs(field + missing)

    def truncated(self, cuts: list[BeamCut], widths_rad: list[float | None]) -> list[bool]:
        """Return, for each cut, whether putting the missing field back changes its width."""
        widest_rad = max(width or 0 for width in widths_rad)
        if not self.missing or not widest_rad:
            return [False for _ in cuts]
        offset_rad = cuts[0].offset_rad
        near = np.abs(offset_rad) < 1.2 * widest_rad
        theta, phi = np.array([[cut.theta_rad[near] for cut in cuts], [cut.phi_rad[near] for cut in cuts]])
        missing = self.missing(theta, phi).component(self.polarization)
        changed = []
        for cut, part, width_rad in zip(cuts, missing, widths_rad, strict=True):
            own = np.abs(offset_rad[near]) < 1.2 * (width_rad or 0)
            level = np.abs(cut.field[near] + part)[own]
            changed.append(width_rad is not None and has_other_width(offset_rad[near][own], level, width_rad))
        return changed
