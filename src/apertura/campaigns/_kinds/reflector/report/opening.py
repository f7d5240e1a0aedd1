"""The opening of a dish's report: the surface's rms, and the work that it needs."""

from collections.abc import Mapping

from apertura.campaigns._analyses.report_opening import prediction_opening
from apertura.campaigns._core.report_parts import KeyFigure, Opening
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.units import ghz
from apertura.campaigns._core.views import Selection
from apertura.campaigns._kinds.reflector.analyses.gravity import pages as gravity
from apertura.campaigns._kinds.reflector.analyses.surface import stored, worklist

_FIRST_PANELS = 3
_NO_SURFACE = "The beam map is stored, but no surface. Add [analysis.surface] to the manifest for one."


def opening(results: Mapping[str, Result], selection: Selection) -> Opening | None:
    if "surface" in results:
        return _of_the_surface(results["surface"])
    if "gravity" in results:
        return gravity.opening(results["gravity"])
    if "beam" in results:
        return Opening(_NO_SURFACE, "beam")
    return prediction_opening(results["prediction"], selection) if "prediction" in results else None


def _of_the_surface(result: Result) -> Opening:
    against = "the reference map" if result.summary["reference"] else "its nominal shape"
    sentence = f"The surface differs from {against} by {result.summary['figures']['rms_mm']:.3g} mm rms"
    if not stored.has_worklist(result):
        return Opening(f"{sentence}.", "surface", _figures(result))
    if not (listed := result.summary["worklist"]["panels"]):
        return Opening(f"{sentence}, and no panel is on the work list.", "surface", _figures(result))
    work = f"{worklist.count(result)} {'is' if listed == 1 else 'are'} worth adjusting"
    return Opening(
        f"{sentence}, and {work}.", "surface", _figures(result), [_first(result), worklist.gains(result)]
    )


def _first(result: Result) -> str:
    """Name the panels at the top of the work list."""
    layout, first = stored.layout(result), worklist.panels(result)[:_FIRST_PANELS]
    panels = zip(layout.ring[first] + 1, layout.number[first] + 1, strict=True)
    return f"Begin with {', then '.join(f'ring {ring} panel {panel}' for ring, panel in panels)}."


def _figures(result: Result) -> list[KeyFigure]:
    found, at = result.summary["figures"], ghz(result.settings["source"]["frequency_ghz"] * 1e9)
    figures = [
        KeyFigure("Surface rms", f"{found['rms_mm']:.3g} mm", f"weighted: {found['weighted_rms_mm']:.3g} mm"),
        KeyFigure("Ruze efficiency", f"{found['ruze_efficiency_percent']:.1f} %", f"at {at}"),
        KeyFigure("Gain", f"{found['gain_dbi']:.2f} dBi", "without spillover or ohmic loss"),
        KeyFigure("Noise in the map", f"{found['noise_rms_mm']:.2g} mm", "rms"),
        KeyFigure("Resolution", f"{found['resolution_m']:.3g} m", "on the dish"),
    ]
    if stored.has_worklist(result):
        undetermined = found["undetermined_panels"]
        unjudged = f"; {undetermined:,} not judged" if undetermined else ""
        listed, total = result.summary["worklist"]["panels"], len(stored.layout(result))
        figures.insert(1, KeyFigure("Panels to adjust", f"{listed:,}", f"of {total:,}{unjudged}"))
    return figures
