"""A result as a file, a figure or labelled arrays. A file appears whole or not at all."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from apertura.campaigns._analyses import stored
from apertura.campaigns._core.analysis import Output
from apertura.campaigns._core.errors import InputError, StoreError
from apertura.campaigns._core.progress import Progress
from apertura.campaigns._core.result import Array, Presenter, Result
from apertura.campaigns._core.views import Page, Selection
from apertura.campaigns._formats.csv_out import write_csv
from apertura.campaigns._store.durable import replacing
from apertura.engine.patterns._polarization import FarField

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FIGURES = (".png", ".svg", ".pdf")


def presented(
    result: Result,
    page: Callable[[Result, Selection], Page],
    title: Callable[[], str],
    array: Callable[[str], Array],
) -> Result:
    """Let a result be drawn and converted. `title` gives its campaign's title, and `array` reads an array by name."""
    result._presenter = Presenter(page, partial(_figure, title), partial(_arrays, array))
    return result


def _figure(title: Callable[[], str], result: Result, selection: Selection) -> "Figure":
    from apertura.campaigns._formats.figure import page_figure, styled  # matplotlib is slow to import

    with styled():
        return page_figure(result.page(selection), *_captions(result, title()))


def _arrays(array: Callable[[str], Array], result: Result) -> dict[str, Array]:
    arrays = {name: array(name) for name in result.arrays}
    return arrays | _polarized(result, arrays) if "cut_e_theta" in arrays else arrays


def _polarized(result: Result, arrays: dict[str, Array]) -> dict[str, Array]:
    """Return a far field's co- and cross-polar parts, on the grid and along the cuts, and where it is valid."""
    theta, phi_rad, count = (
        arrays["theta"].values[:, None],
        arrays["phi"].values,
        arrays["frequency"].values.size,
    )
    valid = np.array([stored.is_valid(result, index, theta, phi_rad) for index in range(count)])
    if stored.is_band(result):
        added = {"valid": Array(valid, ("frequency", "theta", "phi"), "1")}
    else:
        added = {"valid": Array(valid[..., 0], ("frequency", "theta"), "1")}
    for prefix in ("", "cut_"):
        e_theta, e_phi, phi = (arrays[prefix + name] for name in ("e_theta", "e_phi", "phi"))
        co, cross = stored.co_and_cross(result, FarField(e_theta.values, e_phi.values, phi.values))
        added[f"{prefix}co"] = Array(co, e_theta.dimensions, e_theta.units)
        added[f"{prefix}cross"] = Array(cross, e_theta.dimensions, e_theta.units)
    return added


def _remarks(result: Result) -> tuple[list[str], str, list[str]]:
    """Return the lines that say whether the result is stale, what made it, and its warnings."""
    stale = [f"STALE: {result.stale}"] if result.stale else []
    origin = f"apertura {result.version}, {result.created}, samples {result.inputs_digest[:12]}"
    return stale, origin, [f"Warning: {text}" for text in result.warnings]


def _captions(result: Result, title: str) -> tuple[str, list[str]]:
    """Return a figure's heading, and the lines at its foot."""
    stale, origin, warnings = _remarks(result)
    return " - ".join([*stale, title]), [*warnings, origin]


def export(
    target: Path,
    output: Output,
    result: Result,
    selection: Selection,
    title: str,
    progress: Progress,
    page: Page | None = None,
) -> None:
    """Write a result in the format of the file's extension. A figure draws `page`, if given, in place of its own."""
    suffix = target.suffix.lower()
    stale, origin, warnings = _remarks(result)
    comments = [f"Campaign: {title}", *stale, origin, *result.summary["notes"], *warnings]
    with writing(target, list(dict.fromkeys([".csv", *FIGURES, *output.writers]))) as scratch:
        if suffix in output.writers:
            output.writers[suffix](scratch, result, selection, comments)
        elif suffix == ".csv":
            write_csv(scratch, output.sheet(result, selection), comments, progress)
        else:
            from apertura.campaigns._formats.figure import write_figure  # matplotlib is slow to import

            write_figure(scratch, suffix[1:], page or result.page(selection), *_captions(result, title))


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
