"""The pattern of the modelled antenna."""

import math
from dataclasses import replace

import numpy as np

from apertura.campaigns._analyses.expected import prediction_analysis
from apertura.campaigns._analyses.summaries import PredictionSummary
from apertura.campaigns._core.analysis import Computed, Context, Settings
from apertura.campaigns._core.errors import counted
from apertura.campaigns._core.units import ghz
from apertura.campaigns._kinds.planar.analyses.settings import of_the_model
from apertura.campaigns._kinds.planar.manifest import PlanarManifest
from apertura.campaigns._manifest.array import ElementArray
from apertura.engine._base import Real
from apertura.engine.models._excitation import grating_lobes
from apertura.engine.patterns._directions import angles, cosines


def _compute(manifest: PlanarManifest, context: Context) -> Computed[PredictionSummary]:
    from apertura.campaigns._analyses.elements.array import element_patterns
    from apertura.campaigns._analyses.prediction import prediction
    from apertura.campaigns._kinds.planar.prepare.model import models_of, polarization_of

    keys, polarization = manifest.model, polarization_of(manifest)
    assert keys
    frequency_hz = np.array(manifest.stated_ghz(keys.frequencies_ghz)) * 1e9
    made = prediction(models_of(manifest, polarization), frequency_hz, keys, polarization, context.progress)
    array = manifest.antenna.array
    if keys.kind != "array" or array is None:
        return made
    if array.design_ghz and array.steer_deg[0] and frequency_hz.size > 1:
        first, last = (made.summary["figures"][end]["beam_theta_deg"] for end in (0, -1))
        made.summary["notes"].append(f"The beam squints from {first:.2f} to {last:.2f} deg across the band.")
    _, of_elements = element_patterns(manifest, frequency_hz, polarization, math.pi / 2)
    return replace(made, warnings=_grating_warnings(array, frequency_hz) + of_elements)


def _grating_warnings(array: ElementArray, frequency_hz: Real) -> list[str]:
    if not (array.pitch_x_mm and array.pitch_y_mm):
        return []
    pitch_x_m = array.pitch_x_mm / 1e3 if array.columns != 1 else math.inf
    pitch_y_m = array.pitch_y_mm / 1e3 if array.rows != 1 else math.inf
    for hertz in frequency_hz:
        squint = array.design_ghz * 1e9 / hertz if array.design_ghz else 1
        u, v = np.array(cosines(*np.radians(array.steer_deg))) * squint
        if (lobes := grating_lobes((pitch_x_m, pitch_y_m), (u, v), hertz)).size:
            theta, phi = np.degrees(angles(*lobes[:, np.hypot(*lobes).argmin()]))
            return [
                f"At {ghz(hertz)} the array has {counted(lobes.shape[1], 'grating lobe')}, the nearest at "
                f"theta = {theta:.1f}, phi = {phi % 360:.0f} deg. Use a finer pitch, or steer less."
            ]
    return []


def _settings(manifest: PlanarManifest) -> Settings | None:
    if not (model := manifest.model):
        return None
    return of_the_model(manifest) | {"frequencies_ghz": manifest.stated_ghz(model.frequencies_ghz)}


PREDICTION = prediction_analysis(_settings, _compute)
