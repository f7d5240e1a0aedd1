"""Why a surface is refused or doubted, in the manifest's terms."""

import math

import numpy as np

from apertura.engine.reflector._layout import Layout
from apertura.engine.reflector._nominal import FEED
from apertura.engine.reflector._performance import Performance
from apertura.engine.reflector._retrieval import Surface
from apertura.engine.reflector._trust import Untrustworthy

_SCALE = "dish.diameter_m and source.frequency_ghz"
_FOCUS = "source.range_m, dish.refocus_mm and import.conjugate"
_OTHER = (
    "import.reference was taken with another geometry: {}. "
    "Use one of the same range, frequency and feed, or remove it."
)

_FAR_FEED_WAVELENGTHS = 1.5
_DEEPEST_TAPER = 10 ** (-25 / 20)
_MOST_UNSEEN = 0.05
_UNEXPLAINED = 0.2
_SNR_SLACK = 1.5
# In wavelengths of path, between neighbours: past this a step could as well be a whole turn less.
_AMBIGUOUS_STEP = 0.4


def refusal(failure: Untrustworthy) -> str:
    key, value = ("import.beam", "import.reference")[failure.which], failure.value
    other = _OTHER.format if failure.which else None
    match failure.cause:
        case "noise":
            return (
                f"{key} has no signal from this dish: {value:.0%} of its power is noise, or comes from outside "
                f"the rim. Check the source, the receiver and the phase column, then {_SCALE}."
            )
        case "larger" | "smaller":
            size = f"shows a dish {failure.cause} than stated"
            return other(f"it {size}") if other else f"{key} {size}. Check {_SCALE}, and the angles' unit."
        case "out of focus":
            return (
                other(f"its focus differs from the stated one by {abs(value) * 1e3:.0f} mm")
                if other
                else f"{key} shows the feed {value * 1e3:+.1f} mm out of focus. Check {_FOCUS}; if the feed really is "
                "there, add that to dish.refocus_mm."
            )
        case "unseen":
            return (
                f"{key} sees only {value:.0%} of the dish; the rest radiates past the map's edge. Check {_FOCUS}, "
                "or measure a wider map."
            )
        case "incoherent":
            return (
                f"{key} gives a phase across the dish that is not smooth (coherence {value:.2f}): it is too "
                f"noisy, or drifts, or the geometry is wrong. Check {_FOCUS}, and the columns' units."
            )
        case "other focus":
            return _OTHER.format(f"its focus differs from the beam's by {value * 1e3:.0f} mm")
        case "other illumination":
            return _OTHER.format(f"its illumination differs from the beam's by {value:.0%}")


def surface_warnings(
    surface: Surface, merit: Performance, layout: Layout | None, snr_db: float | None
) -> list[str]:
    wavelength_m, warnings = surface.nominal.kernel.source.wavelength_m, []
    if abs(focus := surface.nominal.optics[FEED][2]) > _FAR_FEED_WAVELENGTHS * wavelength_m:
        warnings.append(
            f"The feed seems {focus * 1e3:+.1f} mm out of focus, {abs(focus) / wavelength_m:.1f} wavelengths. If it is "
            f"not, the map is wrong, perhaps in sign: check {_FOCUS}."
        )
    if merit.edge_taper < _DEEPEST_TAPER:
        warnings.append(
            f"The rim is lit {-20 * math.log10(merit.edge_taper):.0f} dB below the peak, as if the dish were smaller "
            f"than stated. Check {_SCALE}."
        )
    if (unseen := 1 - surface.valid.sum() / surface.grid.lit.sum()) > _MOST_UNSEEN:
        warnings.append(
            f"{unseen:.0%} of the dish is dark or radiates past the map's edge, and is marked as not valid. "
            "List any struts in the manifest; else measure a wider map, or refocus the feed."
        )
    if snr_db is not None and surface.sigmas[0] > _SNR_SLACK * 10 ** (-snr_db / 20):
        warnings.append(
            f"source.snr_db is {snr_db:g}, but the data show {-20 * math.log10(surface.sigmas[0]):.0f} dB. "
            "Remove the key to use that."
        )
    if layout and (panels := surface.panels):
        if not panels.converged:
            warnings.append(
                "The panel fit did not settle, so do not move screws on it. Check the rings, the panel counts "
                "and dish.first_panel_deg against the surface map."
            )
        if merit.unexplained_m > max(_UNEXPLAINED * merit.now_m, merit.noise_rms_m / 2, wavelength_m / 500):
            warnings.append(
                f"{merit.unexplained_m * 1e3:.2g} mm of the {merit.now_m * 1e3:.2g} mm half-path error is no piston or "
                "tilt of these panels, so screws cannot remove it. Unless the panels are bent, check "
                "dish.first_panel_deg, the rings and the struts against the surface map."
            )
        if not panels.determined.all():
            first = int(panels.determined.argmin())
            warnings.append(
                f"The data cannot determine {(~panels.determined).sum()} panel(s), the first being ring "
                f"{layout.ring[first] + 1}, panel {layout.number[first] + 1}; their screws are given no move. "
                "Unless they lie in a shadow, measure a wider or quieter map."
            )
        if (step := _largest_step(layout, surface) / wavelength_m) > _AMBIGUOUS_STEP:
            warnings.append(
                f"Neighbouring panels differ by up to {step:.2f} wavelengths of path, where a phase can be a whole "
                "turn off. Check the worst panels mechanically, or at a lower frequency, before moving them."
            )
    return warnings


def _largest_step(layout: Layout, surface: Surface) -> float:
    """The largest jump in path across the middle of an edge between two determined panels."""
    assert surface.panels
    planes, known, each = surface.panels.planes, surface.panels.determined, np.arange(len(layout))
    largest = 0.0
    for s, t in ((1.001, 0.0), (0.0, 1.001)):
        x, y = layout.position(each, s, t)
        jump = layout.axial(planes, x, y) - planes @ [1, s, t]
        path = np.abs(jump) * surface.nominal.kernel.dish.path_per_axial(np.hypot(x, y))
        largest = max(largest, float((path * (known & known[layout.panel_at(x, y)])).max()))
    return largest
