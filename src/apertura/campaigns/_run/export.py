"""Writing a result to a file, which appears whole or not at all."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from apertura.campaigns._core.analysis import Output
from apertura.campaigns._core.errors import InputError, StoreError
from apertura.campaigns._core.progress import Progress
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.views import Selection
from apertura.campaigns._formats.csv_out import write_csv
from apertura.campaigns._store.durable import replacing

_FIGURES = (".png", ".svg", ".pdf")


def export(
    target: Path, output: Output, result: Result, selection: Selection, title: str, progress: Progress
) -> None:
    suffix = target.suffix.lower()
    stale = [f"STALE: {result.stale}"] if result.stale else []
    origin = f"apertura {result.version}, {result.created}, samples {result.inputs_digest[:12]}"
    warnings = [f"Warning: {text}" for text in result.warnings]
    comments = [f"Campaign: {title}", *stale, origin, *result.summary["notes"], *warnings]
    with writing(target, list(dict.fromkeys([".csv", *_FIGURES, *output.writers]))) as scratch:
        if suffix in output.writers:
            output.writers[suffix](scratch, result, selection, comments)
        elif suffix == ".csv":
            write_csv(scratch, output.sheet(result, selection), comments, progress)
        else:
            from apertura.campaigns._formats.figure import write_figure  # matplotlib is slow to import

            page = output.page(result, selection)
            write_figure(scratch, suffix[1:], page, " - ".join([*stale, title]), [*warnings, origin])


@contextmanager
def writing(target: Path, suffixes: Sequence[str]) -> Iterator[Path]:
    if target.suffix.lower() not in suffixes:
        raise InputError(f"{target}: the extension picks the format. End the name in {', '.join(suffixes)}.")
    if not target.parent.is_dir() or target.is_dir():
        raise InputError(f"{target} is not a file in an existing folder. Create the folder, or name another.")
    try:
        with replacing(target) as scratch:
            yield scratch
    except OSError as error:
        raise StoreError(
            f"Cannot write {target}: {error.strerror or error}. Free some space, or name another place."
        ) from error
