"""A dish's prediction, and a beam map against it."""

import math

import numpy as np

from apertura.campaigns._analyses.comparison.compute import stored_comparison
from apertura.campaigns._analyses.comparison.difference import difference
from apertura.campaigns._analyses.comparison.references import ReferencePattern
from apertura.campaigns._analyses.keys import ComparisonKeys
from apertura.campaigns._analyses.prediction import from_aperture, prediction
from apertura.campaigns._analyses.summaries import ComparisonSummary, PredictionSummary
from apertura.campaigns._core.analysis import Computed
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.progress import Progress
from apertura.campaigns._kinds.reflector.analyses.prediction.optics import aperture_of
from apertura.campaigns._kinds.reflector.manifest import ReflectorManifest
from apertura.engine._base import Complex, Real
from apertura.engine.patterns._difference import Track
from apertura.engine.patterns._directions import angles


def compute_prediction(manifest: ReflectorManifest, progress: Progress) -> Computed[PredictionSummary]:
    """Predict the dish's far field, with the feed where [model] puts it."""
    keys = manifest.model
    assert keys
    frequency_hz = np.array([manifest.source.frequency_ghz * 1e9])
    model = from_aperture(aperture_of(manifest, keys, None), keys, keys.polarization)
    return prediction(lambda hertz: model, frequency_hz, keys, keys.polarization, progress)


def against_prediction(
    manifest: ReflectorManifest, u: Real, v: Real, values: Complex, spacing: float, keys: ComparisonKeys
) -> Computed[ComparisonSummary]:
    """Compare a beam map with the model, at the source's range and with the feed refocused."""
    optics = manifest.model
    if optics is None or keys.against:
        raise InputError(
            "a dish is compared with another campaign on it, or with its [model]. Name one, or add that table."
        )
    aperture = aperture_of(manifest, optics, float(np.hypot(u, v).max()) * 1.2)
    own = from_aperture(aperture, optics, optics.polarization).beam
    cuts = []
    for phi in np.radians(keys.cut_deg or (0, 90)):
        along, across = u * math.cos(phi) + v * math.sin(phi), v * math.cos(phi) - u * math.sin(phi)
        angle = np.arange(math.ceil(along.min() / spacing * 4), along.max() / spacing * 4) * spacing / 4
        near = np.abs(across) < 8 * spacing
        # The map is band-limited, so a windowed sinc gives it along the cut.
        du, dv = (
            np.outer(angle, [math.cos(phi), math.sin(phi)]).T[:, :, None] - np.array([u, v])[:, None, near]
        ) / spacing
        kernel = np.sinc(du) * np.sinc(dv) * np.exp(-(du**2 + dv**2) / 18)
        inside = np.abs(kernel.sum(axis=1) - 1) < 0.05
        cuts.append(
            Track(np.arcsin(angle[inside]), np.full(inside.sum(), phi), (kernel @ values[near])[inside])
        )
    if min(cut.co.size for cut in cuts) < 5:
        raise InputError(
            f"the map's samples are too uneven for a cut at {keys.named('cut_deg')}. Give another."
        )
    reference = ReferencePattern(cuts, Track(*angles(u, v), values))
    found = difference(own, reference, optics.polarization, align_peaks=keys.align_peaks, both=False)
    # The phases cannot be compared: the map's refers to the pivot, and the model's to its aperture.
    found.facts["complex_error_db"] = None
    return stored_comparison([found], "the prediction", "the beam map", [])
