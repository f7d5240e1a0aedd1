"""The mode spectrum of a scan, its noise floor, and what it shows of the stated radius and the steps."""

from dataclasses import dataclass

import numpy as np

from apertura.engine._base import Real

_MATTERS = 1e-4  # of the whole power
_FILLED = 0.1  # of the mean degree's power: more than noise leaves in a usable scan
_ABOVE_NOISE = 4.0
_FLOOR_DEGREES = 3


@dataclass(frozen=True, eq=False)
class ModeSpectrum:
    """Shares of the power that the probe read, `by_degree[n]` and `by_order[|m|]`, as far as the grid resolves them.

    At the probe, noise is about the same in every mode; in the far field it is not. `wanted` is the degree that the
    antenna's radius calls for. `has_edge` marks a gap filled with zeros, whose edge spreads power over all degrees.
    """

    by_degree: Real
    by_order: Real
    wanted: int
    has_edge: bool

    @property
    def kept(self) -> int:
        """The highest degree that is kept: the wanted one, or the last that the step in theta resolves."""
        return min(self.wanted, self.by_degree.size - 1)

    @property
    def removed(self) -> float:
        """The share of the power that lay beyond the antenna's modes: noise, echoes, and the edge of a gap."""
        return float(self.by_degree[self.kept + 1 :].sum())

    @property
    def floor(self) -> float | None:
        """The noise's share in one of the last degrees. None if the grid has too few degrees to spare."""
        spare = self.by_degree[self.wanted + 1 :]
        if self.has_edge or spare.size < _FLOOR_DEGREES:
            return None
        return float(np.median(spare[-max(_FLOOR_DEGREES, spare.size // 3) :]))

    @property
    def above_noise(self) -> int | None:
        """The last degree before the spectrum sinks into its floor, or None if it has no floor."""
        if (floor := self.floor) is None:
            return None
        is_quiet = np.append(self.by_degree <= _ABOVE_NOISE * floor, [True, True])
        ends = np.flatnonzero(is_quiet[:-1] & is_quiet[1:])
        return max(int(ends[ends > self.by_degree.argmax()][0]) - 1, 1)

    @property
    def radius_is_small(self) -> bool:
        """Whether the field goes on beyond the antenna's modes: it is larger than stated, or there is an echo."""
        shares = self.by_order if self.has_edge else self.by_degree
        spare = shares[self.wanted + 1 :]
        if not spare.size:
            return False
        stands_out = spare[:2].mean() > _ABOVE_NOISE * np.median(spare[-_FLOOR_DEGREES:])
        return bool(spare.sum() > _MATTERS and (stands_out or _is_filled(shares)))

    @property
    def theta_is_coarse(self) -> bool:
        """Whether the field has more degrees than the step in theta resolves."""
        if self.has_edge:  # a field has at least as many degrees as orders
            return self.by_order.size >= self.by_degree.size and self._runs_out(self.by_order)
        return self._runs_out(self.by_degree)

    @property
    def phi_is_coarse(self) -> bool:
        """Whether the field has more orders than the step in phi resolves."""
        return self._runs_out(self.by_order)

    def _runs_out(self, shares: Real) -> bool:
        """Where the antenna can reach the grid's end, a little power there is enough. Elsewhere it may be noise."""
        if shares.size - 1 < self.wanted:
            return bool(shares[-2:].mean() > _MATTERS)
        return _is_filled(shares)


def _is_filled(shares: Real) -> bool:
    return bool(shares[-2:].mean() > _FILLED / shares.size)
