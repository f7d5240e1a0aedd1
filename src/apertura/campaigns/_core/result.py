"""A stored result, as scripts and views read it."""

import copy
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from apertura import __version__
from apertura.campaigns._core.code import code_digest
from apertura.campaigns._core.errors import InputError, choose_from
from apertura.campaigns._core.views import Page, Selection, with_warning_lines

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from xarray import Dataset

_Reader = Callable[[str, int | None], NDArray[Any]]


@dataclass(frozen=True)
class Array:
    values: NDArray[Any]
    dimensions: tuple[str, ...]
    units: str


def provenance() -> dict[str, str]:
    """What made a result or a set of samples, and when."""
    now = datetime.now(UTC).isoformat(timespec="seconds")
    return {"version": __version__, "code": code_digest(), "created": now}


@dataclass(frozen=True)
class Presenter:
    """What a result needs from its campaign in order to be drawn or converted."""

    page: Callable[["Result", Selection], Page]
    figure: Callable[["Result", Selection], "Figure"]
    arrays: Callable[["Result"], dict[str, Array]]


class Result:
    """A stored result. Get one from `Campaign.result`.

    `stale` is None, or the reason why the result no longer follows from the manifest and its files. `summary` holds
    the figures, each under a key that ends in its unit. `warnings` says what to distrust. `arrays` lists the names
    that `read` takes. `settings`, `version` and `created` record how, by which release and when the result was made.
    """

    def __init__(self, name: str, stored: Mapping[str, Any], read: _Reader, stale: str | None) -> None:
        self._read = read
        self._presenter: Presenter | None = None
        self.name = name
        self.stale = stale
        attributes = copy.deepcopy(stored)
        self.summary: dict[str, Any] = attributes["summary"]
        self.warnings: list[str] = attributes["warnings"]
        self.settings: dict[str, Any] = attributes["settings"]
        self.inputs_digest: str = attributes["inputs_digest"]
        self.version: str = attributes["version"]
        self.created: str = attributes["created"]
        self.arrays: list[str] = attributes["arrays"]

    def __repr__(self) -> str:
        state = f"stale: {self.stale}" if self.stale else "current"
        arrays = ", ".join(self.arrays) or "none"
        return f"<Result {self.name}, {state}; arrays: {arrays}; warnings: {len(self.warnings)}>"

    def __str__(self) -> str:
        heading = f"The {self.name} result, made by apertura {self.version} at {self.created}"
        lines = [heading, f"Stale: {self.stale}"] if self.stale else [heading]
        lines += [f"Arrays: {', '.join(self.arrays) or 'none'}", f"Summary: {', '.join(self.summary)}"]
        return with_warning_lines(lines, self.warnings)

    def read(self, array: str, index: int | None = None) -> NDArray[Any]:
        """Return one of `arrays` in SI units and radians: all of it, or one entry along its first dimension."""
        if array not in self.arrays:
            raise InputError(
                f"The {self.name} result has no array {array}. {choose_from(array, self.arrays)}"
            )
        return self._read(array, index)

    def as_dict(self) -> dict[str, Any]:
        """Return everything but the arrays, ready for JSON."""
        keys = ("stale", "summary", "warnings", "settings", "inputs_digest", "version", "created")
        return {key: getattr(self, key) for key in keys}

    def to_xarray(self) -> "Dataset":
        """Return all arrays with their dimensions and a `units` attribute, and the entries of `as_dict` as `attrs`.

        A far field also has `co` and `cross` on (frequency, theta, phi), `cut_co` and `cut_cross` along its cuts,
        and `valid`, which is False beyond the valid angle. Angles are in radians.
        """
        import xarray  # it is slow to import

        arrays = self._presented().arrays(self)
        variables = {name: (a.dimensions, a.values, {"units": a.units}) for name, a in arrays.items()}
        return xarray.Dataset(variables, attrs={"name": self.name, **copy.deepcopy(self.as_dict())})

    def page(self, selection: Selection | None = None) -> Page:
        """Return what `apertura show` draws, as plain data. The types are in `apertura.campaigns.views`."""
        return self._presented().page(self, selection or Selection())

    def plot(
        self,
        *,
        frequency_ghz: float | None = None,
        component: str | None = None,
        range_db: float = Selection.range_db,
        **more: Any,
    ) -> "Figure":
        """Return the matplotlib figure that `Campaign.export` writes to a PNG file. It is not known to pyplot.

        `more` are other fields of `views.Selection`, such as `three_d=True`.
        """
        return self._presented().figure(self, Selection(frequency_ghz, component, range_db, **more))

    def _presented(self) -> Presenter:
        if self._presenter is None:
            raise InputError(f"This {self.name} result belongs to no campaign. Get it from Campaign.result.")
        return self._presenter
