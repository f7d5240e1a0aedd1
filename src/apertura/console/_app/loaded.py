"""A result as the Results tab holds it: read from the store, with any overlay."""

from dataclasses import dataclass, replace
from pathlib import Path

from apertura.campaigns import Campaign
from apertura.campaigns._core.views import Page, Selection, TableView

PREDICTION = Path("prediction")  # as an overlay; campaigns go by their whole paths


@dataclass(frozen=True)
class Loaded:
    name: str
    names: list[str]
    components: tuple[str, ...]
    frequencies_ghz: list[float]
    page: Page
    other: Page | None
    stale: str | None
    warnings: list[str]
    has_prediction: bool  # of what the page shows


def load(campaign: Campaign, name: str, selection: Selection, other: Path | None) -> Loaded:
    names = campaign.outputs() or campaign._tour(None)
    name = name if name in names else names[min(1, len(names) - 1) if campaign._has_measured_results() else 0]
    result, output = campaign.result(name), campaign._output(name)
    ghz = (result.read("frequency") / 1e9).tolist() if output.by_frequency else []
    frequency = selection.frequency_ghz if selection.frequency_ghz in ghz else None
    page = result.page(replace(selection, frequency_ghz=frequency))
    second, has_prediction = None, output.result == "farfield" and "prediction" in names
    if other:
        shown = frequency or (
            ghz[len(ghz) // 2] if ghz and not isinstance(page.views[0], TableView) else None
        )
        if other != PREDICTION:
            second = Campaign(other).result(name).page(replace(selection, frequency_ghz=shown))
        elif has_prediction:
            second = output.page(campaign.result("prediction"), replace(selection, frequency_ghz=shown))
    return Loaded(
        name, names, output.components, ghz, page, second, result.stale, result.warnings, has_prediction
    )


def table_of(loaded: Loaded, other_name: str) -> TableView | None:
    own, other = (
        next((v for v in page.views if isinstance(v, TableView)), None) if page else None
        for page in (loaded.page, loaded.other)
    )
    if own and other and own.places is None and own.headings == other.headings:
        rows = [*([*row, ""] for row in own.rows), *([*row, other_name] for row in other.rows)]
        return TableView([*own.headings, "overlay"], rows)
    return own


def heading_of(loaded: Loaded, zoom: int, other: str) -> str:
    parts = [
        f"STALE ({loaded.stale}); r renews it" * bool(loaded.stale),
        f"{loaded.name} {loaded.names.index(loaded.name) + 1}/{len(loaded.names)}: {loaded.page.title}",
        f"x{zoom}" * (zoom > 1),
        f"over {other}" * bool(loaded.other),
        f"{len(loaded.warnings)} warning(s): i" * bool(loaded.warnings),
    ]
    return "  ".join(filter(None, parts))
