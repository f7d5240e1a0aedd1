"""Checks that refuse a beam map which would give a plausible but wrong surface."""

import math
from typing import Literal, TypeAlias

import numpy as np

from apertura.engine.reflector._beam import BeamModel, PathMap, SampledBeam
from apertura.engine.reflector._geometry import MapGrid
from apertura.engine.reflector._nominal import FEED, Nominal

Cause: TypeAlias = Literal[
    "noise", "larger", "smaller", "out of focus", "unseen", "incoherent", "other focus", "other illumination"
]

# What a beam map must meet. A beamwidth is wavelength / diameter.
WIDEST_RAD = math.radians(35)
NARROWEST_BEAMS = 6
NYQUIST = 1.01  # the widest step, in beamwidths
HOLES_WARNING, HOLES_REFUSED = 0.02, 0.25  # the share of the map that lies in gaps
BARELY_RESOLVED = 0.6  # the resolution over the side of a panel

_MOST_NOISE = 0.5
_MOST_OVERSPILL = 0.2
_DEEPEST_TAPER = 0.01
_DARKEST_RIM = 0.005  # in power, against the mean; a 30 dB taper leaves more
_DIM_RIM = 0.03  # in the same unit; a dish that spills over its rim lights it more brightly
_MOST_DEFOCUS_WAVELENGTHS = 4.0
_LEAST_SEEN = 0.6
_LEAST_COHERENCE = 0.6
_MOST_FOCUS_WAVELENGTHS = 2.0
_MOST_ILLUMINATION_CHANGE = 0.15


class Untrustworthy(Exception):
    """`which` is 0 for the beam map and 1 for the reference; `value` is the figure that failed."""

    def __init__(self, cause: Cause, which: int, value: float) -> None:
        super().__init__(cause, which, value)
        self.cause, self.which, self.value = cause, which, value


def check_signal(beam: SampledBeam, which: int) -> None:
    if (share := beam.noise_share()) > _MOST_NOISE:
        raise Untrustworthy("noise", which, min(share, 1.0))


def check_model(model: BeamModel, which: int) -> None:
    """A wrong range or time convention looks like a far defocus; a wrong frequency, like another diameter."""
    nominal = model.nominal
    focus = float(nominal.optics[FEED][2])
    if abs(focus) > _MOST_DEFOCUS_WAVELENGTHS * nominal.kernel.source.wavelength_m:
        raise Untrustworthy("out of focus", which, focus)
    if (taper := nominal.edge_taper()) < _DEEPEST_TAPER:
        raise Untrustworthy("smaller", which, taper)
    if (overspill := model.overspill()) > _MOST_OVERSPILL:
        # A smaller dish is dark on both sides of the stated rim, so its overspill can have any value.
        raise Untrustworthy("larger" if model.rim_power > _DIM_RIM else "smaller", which, overspill)


def check_map(model: BeamModel, path: PathMap, grid: MapGrid, which: int) -> None:
    if (seen := path.seen.sum() / grid.lit.sum()) < _LEAST_SEEN:
        raise Untrustworthy("unseen", which, float(seen))
    # The SVD method can brighten a dark rim, so the model's plain Fourier transform is asked too.
    if (rim := min(grid.rim_power(path.field), model.rim_power)) < _DARKEST_RIM:
        raise Untrustworthy("smaller", which, rim)
    if path.coherence < _LEAST_COHERENCE:
        raise Untrustworthy("incoherent", which, path.coherence)


def check_alike(beam: Nominal, reference: Nominal, grid: MapGrid) -> None:
    """Another range looks like another focus; another frequency or dish, like another illumination."""
    shift = abs(float((beam.optics - reference.optics)[FEED][2]))
    if shift > _MOST_FOCUS_WAVELENGTHS * beam.kernel.source.wavelength_m:
        raise Untrustworthy("other focus", 1, shift)
    a, b = (nominal.amplitude(grid.x_m[grid.lit], grid.y_m[grid.lit]) for nominal in (beam, reference))
    change = float(np.linalg.norm(a / np.linalg.norm(a) - b / np.linalg.norm(b)))
    if change > _MOST_ILLUMINATION_CHANGE:
        raise Untrustworthy("other illumination", 1, change)
