"""The figures of one cut through a pattern, from its samples."""

import math
from dataclasses import dataclass

import numpy as np

from apertura.engine._base import Index, Mask, Real
from apertura.engine.patterns._lobes import HALF_POWER, tops_along
from apertura.engine.patterns._nulls import DEEPEST, null_of_pair

# A width is marked when the edge of a scanned plane changes it by more than this share.
WIDTH_TOLERANCE = 0.03
LOOK_AHEAD = 1.2  # of a lobe's distance from the beam


@dataclass(frozen=True)
class CutFigures:
    """The figures that `cut_figures` returns. Angles are in radians. None means not found in the samples.

    `peak_rad` is the beam's direction, and `width_rad` its half-power width (IEEE Std 145). `sidelobe` is the highest
    one, as an amplitude ratio to the peak. A difference beam has a null at `null_rad`, and `null_depth` is an amplitude
    ratio too. `width_truncated` is True if the edge of a scanned plane changes the width by more than 3 %.

    >>> import numpy as np
    >>> from apertura.engine.patterns import cut_figures
    >>> angle = np.linspace(-1, 1, 201)
    >>> found = cut_figures(angle, np.cos(angle) ** 2)
    >>> print(f"{np.degrees(found.width_rad):.1f}", found.sidelobe, found.null_rad)
    65.5 None None
    """

    peak_rad: float
    width_rad: float | None
    sidelobe: float | None
    null_rad: float | None = None
    null_depth: float | None = None
    width_truncated: bool = False


def cut_figures(angle_rad: Real, amplitude: Real, without_edge: Real | None = None) -> CutFigures:
    """Return the direction, half-power width and highest sidelobe of one cut through a pattern, as `CutFigures`.

    `angle_rad[sample]` rises. `amplitude[sample]` is real and linear, in any unit: neither dB nor power.
    `without_edge[sample]` may estimate the amplitude that a scanned plane without an edge would have given. Lobes that
    it lacks are then taken for ripple.

    The direction is the centroid of the lobe above half power, which ripple hardly moves. A sidelobe must stand 1 dB
    above the lowest level between it and the beam. The terms are those of IEEE Std 145.

    >>> import numpy as np
    >>> from apertura.engine.patterns import cut_figures
    >>> angle = np.linspace(-0.5, 0.5, 1001)
    >>> found = cut_figures(angle, abs(np.sinc(10 * (angle - 0.1))))
    >>> print(f"{found.peak_rad:.3f} rad, {found.width_rad:.4f} rad, {20 * np.log10(found.sidelobe):.1f} dB")
    0.100 rad, 0.0886 rad, -13.3 dB
    """
    top = int(amplitude.argmax())
    level = amplitude / max(amplitude[top], 1e-300)
    null = null_of_pair(angle_rad, level)
    edges, sidelobe, lobe = [], 0.0, np.zeros(level.size, bool)
    for side in (np.arange(top, -1, -1), np.arange(top, level.size)):
        below = np.flatnonzero(level[side] < HALF_POWER)
        lobe[side[: below[0] if below.size else None]] = True
        if below.size and below[0]:
            pair = side[[below[0], below[0] - 1]]
            edges.append(float(np.interp(HALF_POWER, level[pair], angle_rad[pair])))
            tops = _lobes(side[below[0] :], amplitude, without_edge)
            if null is not None:
                tops = tops[level[tops] <= HALF_POWER]
            sidelobe = max(sidelobe, float(level[tops].max(initial=0)))
    weight = (level - HALF_POWER) * lobe
    width = edges[1] - edges[0] if len(edges) == 2 else None
    return CutFigures(
        peak_rad=float(weight @ angle_rad / weight.sum()) if weight.any() else float(angle_rad[top]),
        width_rad=width,
        sidelobe=sidelobe or None,
        null_rad=None if null is None else float(angle_rad[null]),
        null_depth=None if null is None else max(float(level[null]), DEEPEST),
        width_truncated=bool(
            width and without_edge is not None and has_other_width(angle_rad, without_edge, width)
        ),
    )


def has_other_width(angle_rad: Real, amplitude: Real, width_rad: float) -> bool:
    """Return whether this cut's width differs from `width_rad` by more than the tolerance."""
    own = cut_figures(angle_rad, amplitude).width_rad
    return own is None or abs(own / width_rad - 1) > WIDTH_TOLERANCE


def is_own_lobe(measured: Real, without_edge: Real, top: int) -> Mask:
    """Return whether the lobe at sample `top` is the antenna's own. Both amplitudes are `[..., sample]`, from the beam.

    Ripple loses most of its rise, from the lowest level before it, when the plane's edge is taken away. A real
    lobe keeps its rise and its level, though its top may move outwards.
    """
    level, ahead = measured[..., top, None], slice(top, math.ceil(LOOK_AHEAD * top) + 1)
    rise = level - measured[..., : top + 1].min(axis=-1, keepdims=True)
    lowest = np.minimum.accumulate(without_edge, axis=-1)[..., ahead]
    after = without_edge[..., ahead]
    # The estimate has a ripple of its own, which grows with the change that it makes.
    doubt = np.abs(without_edge - measured)[..., math.floor(top / LOOK_AHEAD) : ahead.stop].max(
        axis=-1, keepdims=True
    )
    stands = (after - lowest > np.maximum(rise / 2, doubt)) & (after > HALF_POWER * level)
    return np.asarray(stands.any(axis=-1))


def keeps_its_level(measured: Real, without_edge: Real) -> Mask:
    """Return whether a lobe may pass `is_own_lobe`, from its amplitudes `[..., sample]` between its top and the end."""
    doubt = np.abs(without_edge - measured).max(axis=-1)
    return np.asarray(without_edge.max(axis=-1) > np.maximum(HALF_POWER * measured[..., 0], doubt))


def _lobes(outwards: Index, amplitude: Real, without_edge: Real | None) -> Index:
    tops = tops_along(amplitude[outwards])
    if without_edge is not None:
        tops = tops[[bool(is_own_lobe(amplitude[outwards], without_edge[outwards], top)) for top in tops]]
    return np.asarray(outwards[tops])
