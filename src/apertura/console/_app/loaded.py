"""What the Results tab shows of a result: its pages with any overlay, its table and its heading."""

from pathlib import Path

from apertura.campaigns import Campaign, InputError, NoResultsError
from apertura.campaigns.views import ResultView, Selection, TableView, browse
from apertura.console._report import count_of

PREDICTION = Path("prediction")  # as an overlay; a campaign is named by its whole path


def load(campaign: Campaign, name: str, selection: Selection, other: Path | None) -> ResultView:
    try:
        if other == PREDICTION:
            return browse(campaign, name, selection, "prediction")
        return browse(campaign, name, selection, Campaign(other) if other else None)
    except NoResultsError as error:
        raise InputError(f"{error.folder} has no results yet. Press r to run.") from None


def table_of(loaded: ResultView, other_name: str) -> TableView | None:
    own, other = (
        next((v for v in page.views if isinstance(v, TableView)), None) if page else None
        for page in (loaded.page, loaded.overlay)
    )
    if own and other and own.places is None and own.headings == other.headings:
        rows = [*([*row, ""] for row in own.rows), *([*row, other_name] for row in other.rows)]
        return TableView([*own.headings, "overlay"], rows)
    return own


def heading_of(loaded: ResultView, zoom: int, other: str) -> str:
    parts = [
        f"STALE ({loaded.stale}); r renews it" if loaded.stale else "",
        f"{loaded.name} {loaded.names.index(loaded.name) + 1}/{len(loaded.names)}: {loaded.page.title}",
        f"x{zoom}" if zoom > 1 else "",
        f"over {other}" if loaded.overlay else "",
        f"{count_of(loaded.warnings)}: i" if loaded.warnings else "",
    ]
    return "  ".join(filter(None, parts))
