"""The figures of a cut that may go all the way round."""

import math
from dataclasses import dataclass

import numpy as np

from apertura.engine._base import Real
from apertura.engine.patterns._circle import arc_of, within_turn, wrapped
from apertura.engine.patterns._cuts import cut_figures
from apertura.engine.patterns._lobes import tops_along
from apertura.engine.patterns._nulls import DEEPEST

_POINTS_PER_STEP = 8
_MOST_POINTS = 100_000
_FARTHEST_NULL_RAD = math.pi / 4  # from a lobe of a difference beam


@dataclass(frozen=True)
class PolarCutFigures:
    """The figures that `polar_cut_figures` returns. Angles are in radians. None means not found in the samples.

    `peak_rad` is the beam's direction, between -pi and pi, and `width_rad` its half-power width. `sidelobe` is the
    highest lobe outside the beam, which may be the back lobe, as an amplitude ratio to the peak. `front_to_back` is the
    peak's amplitude over that in the opposite direction, and stops at 1000 (60 dB). The terms are IEEE Std 145's.

    >>> import numpy as np
    >>> from apertura.engine.patterns import polar_cut_figures
    >>> angle = np.radians(np.arange(-90, 91))
    >>> found = polar_cut_figures(angle, np.cos(angle))
    >>> print(f"{np.degrees(found.width_rad):.0f}", found.sidelobe, found.front_to_back)
    90 None None
    """

    peak_rad: float
    width_rad: float | None
    sidelobe: float | None
    front_to_back: float | None


def polar_cut_figures(angle_rad: Real, amplitude: Real) -> PolarCutFigures:
    """Return the direction, width, sidelobe and front-to-back ratio of a cut round a circle, as `PolarCutFigures`.

    `angle_rad[sample]` may be in any order, evenly spaced or not, and may cover a whole turn or a part of one. The
    beam may lie anywhere, also where the angles start again. `amplitude[sample]` is linear, in any unit: neither dB nor
    power. The cut counts as a whole turn if no gap is wider than 45 degrees, or than 2.5 times the next widest.

    The figures are those of `cut_figures`, after IEEE Std 145. No lobe is taken to be higher than its samples, so pass
    a coarse cut through `interpolate_cut` first. A cut with no width has its highest sample as its direction.

    >>> import numpy as np
    >>> from apertura.engine.patterns import polar_cut_figures
    >>> angle = np.radians(np.arange(0, 360, 2))
    >>> found = polar_cut_figures(angle, abs(0.45 + 0.55 * np.cos(angle + np.radians(10))))
    >>> print(f"{np.degrees(found.peak_rad):.0f} deg, {np.degrees(found.width_rad):.0f} deg, {found.front_to_back:.1f}")
    -10 deg, 124 deg, 10.0
    """
    from scipy.interpolate import PchipInterpolator

    if np.iscomplexobj(amplitude) or np.any(np.asarray(amplitude) < 0) or not np.any(amplitude):
        raise ValueError("amplitude must be a linear magnitude, not complex and not in dB, and not all zero")
    arc = arc_of(angle_rad, amplitude)
    sampled, values = arc.opened()
    # Even steps keep the centroid from leaning towards the denser samples. This interpolation adds no lobe.
    level_at = PchipInterpolator(sampled, values / values.max())
    steps = min(_POINTS_PER_STEP * round(np.ptp(sampled) / np.diff(sampled).min()), _MOST_POINTS)
    angle = np.linspace(sampled[0], sampled[-1], steps + 1)
    level = level_at(angle)
    found = cut_figures(angle, level)
    peak = found.peak_rad if found.width_rad else float(sampled[values.argmax()])
    sidelobe = found.sidelobe
    if found.null_rad is not None and abs(found.null_rad - peak) > _FARTHEST_NULL_RAD:
        sidelobe = _highest_other_lobe(level)  # a strong back lobe, and not the twin in a difference beam
    back = within_turn(np.array(peak + math.pi), sampled[0])
    return PolarCutFigures(
        peak_rad=wrapped(peak),
        width_rad=found.width_rad,
        sidelobe=sidelobe,
        front_to_back=1 / max(float(level_at(back)), DEEPEST) if arc.covers(back) else None,
    )


def _highest_other_lobe(level: Real) -> float | None:
    top = int(level.argmax())
    return max(float(side[tops_along(side)].max(initial=0)) for side in (level[top::-1], level[top:])) or None
