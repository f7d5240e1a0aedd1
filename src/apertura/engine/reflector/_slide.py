"""Whether the rim lies where it should on the map. A pivot that is stated too far to one side slides it that way."""

import math

import numpy as np

from apertura.engine.reflector._beam import BeamModel
from apertura.engine.reflector._layout import Layout
from apertura.engine.reflector._nominal import weighted_fit
from apertura.engine.reflector._radiation import DishRadiation

_SPOKES = 180
_EDGE_SLOPE = 0.85  # what a blurred edge loses in one resolution cell, of the amplitude a cell inside
_DARK = 0.3  # of a well-lit part
_LEAST_RIM = 0.75  # of its length, to tell a slide from another size
# Of the resolution. A large slide passes for noise, so the second counts whatever the noise seems to be.
_NOTABLE, _BEYOND_NOISE = 0.15, 0.5


def rim_slide(model: BeamModel, layout: Layout | None) -> complex | None:
    """Return the slide as x + jy in metres, or None unless it is clear. One of a cell or more reads too small.

    The rim is then brighter on one side and dimmer on the other, against the dish just inside it. The fitted
    perfect dish is of no use here, since its illumination takes up the slide.
    """
    beam, dish = model.beam, model.beam.kernel.dish
    if dish.is_centred:
        return None
    x, y = dish.circles(dish.radius_m - beam.resolution_m * np.array([0.0, 1.0]), _SPOKES)
    # The samples are summed as they are, since their band-limited pattern is confined to the stated rim.
    radiation = DishRadiation(beam.kernel, beam.coverage.u, beam.coverage.v, x.ravel(), y.ravel())
    rim, inner = np.abs(radiation.adjoint(beam.weights * beam.samples)).reshape(x.shape)
    noise = model.estimated_sigma * np.linalg.norm(beam.weights)
    is_seen = beam.coverage.depth(*model.nominal.rays(x[0], y[0])) > 0
    if layout:
        is_seen &= layout.covers(0.8 * x[0] + 0.2 * x[1], 0.8 * y[0] + 0.2 * y[1])
    if is_seen.mean() < _LEAST_RIM:
        return None
    dark = _DARK * np.quantile(inner, 0.75)
    # A slide of more than a cell darkens the inner circle too.
    brightness = np.where(inner > dark, np.minimum(rim / np.maximum(inner, dark), 1), -1)
    basis = np.column_stack([np.ones(_SPOKES), *dish.on_disc(x[0], y[0])])
    cells = complex(*weighted_fit(basis, brightness, is_seen.astype(float))[1:]) / _EDGE_SLOPE
    independent = 2 * math.pi * dish.radius_m / beam.resolution_m
    sigma = 2 * noise / inner.mean() / math.sqrt(independent)
    return cells * beam.resolution_m if abs(cells) > np.clip(4 * sigma, _NOTABLE, _BEYOND_NOISE) else None
