"""One beam map from those of neighbouring channels."""

import numpy as np

from apertura.engine._base import Complex, Real

_ROUNDS = 3


def channel_mean(values: Complex, weights: Real) -> tuple[Complex, Real]:
    """Return the weighted mean of `values[sample, channel]` over the channels, and its weight.

    Each channel may have a complex gain of its own, which is fitted and removed. Without that, a delay left by the
    calibration would cancel the signal, and a channel flagged for a while would change the map's gain for that while.
    A sample with no weight comes back as zero.
    """
    strongest = (weights * np.abs(values) ** 2).sum(axis=0).argmax()
    mean, total = values[:, strongest], weights[:, strongest]
    for _ in range(_ROUNDS):
        gains = _ratio(mean.conj() @ (weights * values), np.abs(mean) ** 2 @ weights)
        total = weights @ np.abs(gains) ** 2
        mean = _ratio((weights * values) @ gains.conj(), total)
    return mean, total


def _ratio(above: Complex, below: Real) -> Complex:
    return np.asarray(above / np.where(below > 0, below, np.inf))
