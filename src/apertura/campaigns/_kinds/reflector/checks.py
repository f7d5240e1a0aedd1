"""Why a surface is refused or doubted, in the manifest's terms."""

import math

from apertura.campaigns._core.errors import counted
from apertura.campaigns._kinds.reflector.manifest import ReflectorManifest
from apertura.campaigns._kinds.reflector.map_names import map_name
from apertura.campaigns._kinds.reflector.prepare.beam_map import BeamMap
from apertura.engine.reflector._doubts import Doubts, slide_in_words
from apertura.engine.reflector._geometry import Dish
from apertura.engine.reflector._layout import Layout
from apertura.engine.reflector._nominal import FEED
from apertura.engine.reflector._performance import Performance
from apertura.engine.reflector._retrieval import Surface
from apertura.engine.reflector._rings import RingLayout
from apertura.engine.reflector._trust import Untrustworthy

_SCALE = "dish.diameter_m and source.frequency_ghz"
_OTHER = (
    "import.reference was taken with another geometry: {}. "
    "Use one of the same range, frequency and feed, or remove it."
)
_MISFIT_CAUSES = {
    "struts": "along the struts. They probably scatter, or are wider than dish.struts says",
    "rim": f"at the rim. Check {_SCALE}, to a per cent",
    "panels": "across the dish. Panels may be bent, or a shadow not listed: check {panels}, "
    "dish.struts and source.frequency_ghz",
}

_SNR_SLACK_DB = 3.5, 10  # below and above the stated figure


def refusal(failure: Untrustworthy, dish: Dish, manifest: ReflectorManifest) -> str:
    cause = _cause(failure, dish.moving_part, manifest)
    if dish.is_centred or failure.which:
        return cause
    return f"{cause} Check dish.offset_m too, and dish.pivot_m as [x, y, z] from the vertex."


def _focus_keys(manifest: ReflectorManifest) -> str:
    """Only a file can have the other time convention."""
    if manifest.source_files:
        return "source.range_m, dish.refocus_mm and import.conjugate"
    return "source.range_m, and dish.refocus_mm with its sign"


def _cause(failure: Untrustworthy, part: str, manifest: ReflectorManifest) -> str:
    """`part` is what is moved to focus the dish."""
    key, value, focus_keys = map_name(manifest, failure.which), failure.value, _focus_keys(manifest)
    units = " Check the units of the file's columns too." if manifest.source_files else ""
    match failure.cause:
        case "noise":
            return (
                f"{key} has no signal from this dish: {value:.0%} of its power is noise, or comes from outside "
                f"the rim. Check the source and the receiver, then {_SCALE}.{units}"
            )
        case "larger" | "smaller":
            size = f"shows a dish {failure.cause} than stated"
            if failure.which:
                return _OTHER.format(f"it {size}")
            has_hole = (
                manifest.dish.blockage_diameter_m or manifest.dish.ring_radii_m or manifest.dish.offset_m
            )
            hole = "" if has_hole else " If the middle is a hole or a shadow, give dish.blockage_diameter_m."
            return f"{key} {size}. Check {_SCALE}.{units}{hole}"
        case "out of focus":
            if failure.which:
                return _OTHER.format(f"its focus differs from the stated one by {abs(value) * 1e3:.0f} mm")
            return (
                f"{key} shows the {part} {value * 1e3:+.1f} mm out of focus. Check {focus_keys}; if the {part} "
                "really is there, add that to dish.refocus_mm."
            )
        case "unseen":
            return (
                f"{key} sees only {value:.0%} of the dish; the rest radiates past the map's edge. Check {focus_keys}, "
                "or measure a wider map."
            )
        case "incoherent":
            return (
                f"{key} gives a phase across the dish that is not smooth (coherence {value:.2f}): it is too "
                f"noisy, or drifts, or the geometry is wrong. Check {focus_keys}.{units}"
            )
        case "other focus":
            return _OTHER.format(f"its focus differs from the beam's by {value * 1e3:.0f} mm")
        case "other illumination":
            return _OTHER.format(f"its illumination differs from the beam's by {value:.0%}")


def surface_warnings(
    surface: Surface,
    merit: Performance,
    layout: Layout | None,
    manifest: ReflectorManifest,
    maps: list[BeamMap],
) -> list[str]:
    doubt = Doubts(surface, merit, layout)
    of_focus = _focus_warnings(surface, doubt, manifest, len(maps) == 2)
    warnings = of_focus + _noise_warnings(surface, doubt, manifest.source.snr_db, maps)
    if slide := surface.slide_m:
        warnings.insert(0, slide_in_words(slide, "dish.pivot_m", "dish.offset_m"))
    if doubt.dark_rim:
        warnings.append(rim_warning(-20 * math.log10(merit.edge_taper)))
    if doubt.dark_middle:
        warnings.append(
            "The middle of the dish is dark, as in a hole or a shadow. Give its width as dish.blockage_diameter_m. "
            "Without it, the surface there and the rms may be wrong."
        )
    if unseen := doubt.unseen:
        warnings.append(
            f"{unseen:.0%} of the dish is dark or radiates past the map's edge, and is marked as not valid. "
            f"List any struts in the manifest; else measure a wider map, or refocus the "
            f"{surface.nominal.kernel.dish.moving_part}."
        )
    if (misfit := surface.misfit) and not (of_focus or unseen or slide):  # which would be its cause
        cause = _MISFIT_CAUSES[misfit.place].format(panels=_panel_keys(surface, layout))
        warnings.append(
            f"The fitted panels miss the data by {misfit.times_noise:.1f} times the noise "
            f"{cause}. The standard deviations of the panels there were widened."
        )
    return warnings + (panel_warnings(surface, doubt, merit, layout) if layout else [])


def rim_warning(taper_db: float) -> str:
    return f"The rim is lit {taper_db:.0f} dB below the peak, as if the dish were smaller than stated. Check {_SCALE}."


def _panel_keys(surface: Surface, layout: Layout | None) -> str:
    """Name what puts the panels on the map."""
    keys = "the rings, dish.first_panel_deg" if isinstance(layout, RingLayout) else "dish.panels_file"
    return keys if surface.nominal.kernel.dish.is_centred else f"{keys}, dish.pivot_m"


def _focus_warnings(
    surface: Surface, doubt: Doubts, manifest: ReflectorManifest, has_reference: bool
) -> list[str]:
    kernel, change = surface.nominal.kernel, surface.optics[FEED][2]
    focus, wavelength_m = change + surface.reference_focus_m, kernel.source.wavelength_m
    warnings, part = [], kernel.dish.moving_part
    if doubt.conjugated and manifest.source_files:
        warnings.append(
            f"The {part} seems {focus * 1e3:+.1f} mm out of focus, just as the other time convention would make it. "
            "If so, every sign is wrong: try import.conjugate."
        )
    elif doubt.conjugated or doubt.out_of_focus:
        warnings.append(
            f"The {part} seems {focus * 1e3:+.1f} mm out of focus, {abs(focus) / wavelength_m:.1f} wavelengths. If it "
            f"is not, the map is wrong, perhaps in sign: check {_focus_keys(manifest)}."
        )
    if has_reference and doubt.focus_changed:
        warnings.append(
            f"The focus of import.beam and import.reference differs by {change * 1e3:+.1f} mm. Unless the {part} was "
            "moved, the reference was taken at another range and the surface is wrong: remove it."
        )
    return warnings


def _noise_warnings(surface: Surface, doubt: Doubts, snr_db: float | None, maps: list[BeamMap]) -> list[str]:
    warnings, shown_db = [], -20 * math.log10(surface.sigmas[0])
    if snr_db is not None and not -_SNR_SLACK_DB[0] < shown_db - snr_db < _SNR_SLACK_DB[1]:
        warnings.append(
            f"source.snr_db is {snr_db:g}, but the data show {shown_db:.0f} dB. Remove the key, so that the "
            "noise in the data is used."
        )
    for name, worst, beam_map in zip(("beam", "reference"), surface.worst_samples, maps, strict=False):
        if worst is not None:
            warnings.append(
                f"The errors of the {name} map gather in a few samples, most in sample {beam_map.numbers[worst]:,}, so "
                "the standard deviations may be too small. Look there for a dropout or a spike; near the peak, "
                "for jitter in the gain, the phase or the pointing."
            )
    if doubt.few_harmonics:
        warnings.append(
            f"The noise filter left only {surface.orders.size} harmonics, so the map and its rms miss most of the "
            "surface. Measure with less noise, or set analysis.surface.noisy_harmonic_percent = 100."
        )
    return warnings


def panel_warnings(surface: Surface, doubt: Doubts, merit: Performance, layout: Layout) -> list[str]:
    panels, warnings = surface.panels, []
    assert panels
    if doubt.noisier_than_the_error:
        warnings.append(
            "The panels' uncertainty exceeds their error, so adjusting all of them would make the dish worse. "
            "Move only those on the work list, or measure with less noise."
        )
    if not panels.converged:
        warnings.append(
            "The panel fit did not settle, so do not turn any screws yet. Check "
            f"{_panel_keys(surface, layout)} and the number of panels against the surface map."
        )
    if doubt.unexplained:
        cause = f" Unless the panels are bent, check {_panel_keys(surface, layout)} and the struts against the map."
        warnings.append(
            f"{merit.unexplained_m * 1e3:.2g} mm of the {merit.now_m * 1e3:.2g} mm half-path error is not a piston "
            f"or a tilt of these panels, so screws cannot remove it.{'' if surface.misfit else cause}"
        )
    if not panels.determined.all():
        first = int(panels.determined.argmin())
        warnings.append(
            f"The data cannot determine {counted((~panels.determined).sum(), 'panel')}, the first being ring "
            f"{layout.ring[first] + 1}, panel {layout.number[first] + 1}; their screws are given no move. "
            "Unless they are dark or in a shadow, measure a wider or quieter map."
        )
    if step := doubt.ambiguous_step:
        warnings.append(
            f"Neighbouring panels differ by up to {step:.2f} wavelengths of path, where a phase can be a whole "
            "turn off. Check the worst panels mechanically, or at a lower frequency, before moving them."
        )
    return warnings
