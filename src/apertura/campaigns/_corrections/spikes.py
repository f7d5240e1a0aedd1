"""Finding and repairing single samples that contradict their neighbours."""

from collections.abc import Callable
from typing import NamedTuple, TypedDict

import numpy as np

from apertura.campaigns._core.errors import counted
from apertura.campaigns._core.samples import Samples, Scan, with_values
from apertura.campaigns._core.units import band
from apertura.engine._base import Index, Real, decibels, wavelength
from apertura.engine.corrections._spikes import WINDOW, find_spikes

_WIDEST_STEP_WAVELENGTHS = 0.55
_MOST_NAMED = 3


class SampleRaster(NamedTuple):
    """A scan as rows and columns on its surface. `points[row, column]` indexes its values and `places_m[point, 2]`."""

    points: Index
    steps_m: tuple[float, float]
    places_m: Real


class Spike(TypedDict):
    frequency_hz: float
    x_mm: float
    y_mm: float
    error_db: float
    orientation: str


def without_spikes(
    samples: Samples, raster_of: Callable[[Scan], SampleRaster], warnings: list[str]
) -> tuple[Samples, list[Spike]]:
    """Return the samples with each spike replaced by what its neighbours predict, and the spikes."""
    values, spikes, unchecked = {}, [], set[float]()
    for name, scan in samples.scans.items():
        points, steps_m, places_m = raster_of(scan)
        values[name] = scan.values.copy()
        for row, hertz in zip(values[name], scan.frequency_hz.tolist(), strict=True):
            if min(points.shape) < WINDOW or max(steps_m) > _WIDEST_STEP_WAVELENGTHS * wavelength(hertz):
                unchecked.add(hertz)
                continue
            found, repaired = find_spikes(row[points], steps_m, hertz)
            peak = max(np.abs(repaired).max(), 1e-300)
            for at in map(tuple, found):
                x, y = (round(float(place_m) * 1e3, 3) for place_m in places_m[points[at]])
                error = float(decibels((row[points[at]] - repaired[at]) / peak))
                spikes.append(Spike(frequency_hz=hertz, x_mm=x, y_mm=y, error_db=error, orientation=name))
            row[points] = repaired
    if unchecked:
        warnings.append(
            f"Spikes were not looked for at {band(np.array(sorted(unchecked)))}: that needs {WINDOW} x "
            f"{WINDOW} points, half a wavelength apart."
        )
    return with_values(samples, values), spikes


def spike_warning(spikes: list[Spike], *, repaired: bool) -> str:
    named = (f"{spike['orientation']} scan at {spike['x_mm']:g}, {spike['y_mm']:g} mm" for spike in spikes)
    places = list(dict.fromkeys(named))
    text = (
        f"Neighbouring samples contradict {counted(len(places), 'point')}: {'; '.join(places[:_MOST_NAMED])}"
    )
    if len(places) > _MOST_NAMED:
        text += '; the result "spikes" has all'
    if repaired:
        return f"{text}. Each was replaced by what its neighbours predict."
    return f'{text}. Measure there again, or set clean.spikes = "repair".'
