"""What a result looks like, as plain data that the terminal and the figure writer both draw."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from apertura.engine._base import Mask, Real
from apertura.engine.patterns._directions import unit_vectors

Palette: TypeAlias = Literal["level", "phase", "signed"]
"""The colours of a map: for levels, for phases, or for values of both signs."""

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Return a user's text on one line, with control codes spelled out so that nothing acts on them."""
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def printable_lines(text: str) -> str:
    """Return the text as `printable` does, but keep its line breaks."""
    return "\n".join(map(printable, text.split("\n")))


def with_warning_lines(lines: Sequence[str], warnings: Sequence[str]) -> str:
    """Return the lines and then one line for each warning, as text that is safe to print."""
    return "\n".join(map(printable, [*lines, *(f"Warning: {text}" for text in warnings)]))


@dataclass(frozen=True)
class Mark:
    """A point of a plot with a few words. With `to_x` it is a level bar from `x` to there, such as a beam's width."""

    x: float
    y: float
    text: str
    to_x: float | None = None


@dataclass(frozen=True)
class MapView:
    """A map of `values[y, x]` on evenly spaced, rising axes. NaN is drawn blank.

    `outlines` (x and y of each line) and `labels` (x, y, text) are drawn where there is room: in figures.
    `place(x, y)` names a point in words, where x and y alone would not. Where several samples of a level share a pixel,
    it shows the highest, or with `keeps="dips"` the lowest. `gaps` says in a sentence or two why parts of the map are
    blank or hatched.
    """

    title: str
    x_label: str
    y_label: str
    x: Real
    y: Real
    values: Real
    unit: str
    limits: tuple[float, float]
    palette: Palette = "level"
    trusted: Mask | None = None
    untrusted_label: str = ""
    outlines: list[tuple[Real, Real]] = field(default_factory=list)
    labels: list[tuple[float, float, str]] = field(default_factory=list)
    place: Callable[[float, float], str] | None = None
    keeps: Literal["peaks", "dips"] = "peaks"
    markers: list[Mark] = field(default_factory=list)
    gaps: str = ""
    to_scale: bool = True  # False if the axes have different units


class CutKey(NamedTuple):
    """Which cut through a pattern a curve is. A file may not say its frequency or its plane."""

    frequency_hz: float | None
    cut_deg: float | None
    component: str


@dataclass(frozen=True)
class Curve:
    """One line of a plot. Its `x` rises.

    `marks` show the curve's own figures on the plot, such as its half-power width. `figures` gives them in words.
    """

    label: str
    x: Real
    y: Real
    trusted: Mask
    band: tuple[Real, Real] | None = None  # its lower and upper edge
    dashed: bool = False
    marks: list[Mark] = field(default_factory=list)
    figures: str = ""
    cut: CutKey | None = None

    def in_small_steps(self) -> tuple[Real, Real]:
        """Return x and y of many points along the straight lines between the curve's own, for a plot that bends."""
        corner = np.arange(self.x.size)
        along = np.linspace(0, corner[-1], 60 * corner[-1] + 1)
        return np.interp(along, corner, self.x), np.interp(along, corner, self.y)


@dataclass(frozen=True)
class CurveView:
    """A plot of curves.

    `limits` are those of y. `span` gives those of x, if not all of it is shown. `masks` are lines that the curves
    should not cross. Only the `active` curve has its marks drawn. A phase is not joined where it wraps. A polar plot
    has x in degrees.
    """

    title: str
    x_label: str
    y_label: str
    curves: list[Curve]
    limits: tuple[float, float]
    untrusted_label: str = ""
    span: tuple[float, float] | None = None
    masks: list[Curve] = field(default_factory=list)
    markers: list[Mark] = field(default_factory=list)
    active: int = 0
    is_phase: bool = False
    is_polar: bool = False

    @property
    def x_limits(self) -> tuple[float, float]:
        """The span, or else all that the curves cover."""
        low, high = self.span or (min(c.x[0] for c in self.curves), max(c.x[-1] for c in self.curves))
        return (float(low), float(high)) if high > low else (float(low) - 0.5, float(high) + 0.5)


@dataclass(frozen=True)
class LobesView:
    """A pattern in three dimensions. `level_db[theta, phi]` is the distance from the centre, which is `limits[0]`."""

    title: str
    theta_rad: Real
    phi_rad: Real
    level_db: Real
    limits: tuple[float, float]
    trusted: Mask
    untrusted_label: str = ""

    # Where the eye is.
    AZIMUTH_DEG: ClassVar[float] = -60
    ELEVATION_DEG: ClassVar[float] = 25

    def points(self) -> Real:
        """Return x, y and z of the surface, as [3, theta, phi]. The upper limit lies at a distance of 1."""
        radius = np.clip((self.level_db - self.limits[0]) / (self.limits[1] - self.limits[0]), 0, 1)
        return np.asarray(radius * unit_vectors(self.theta_rad[:, None], self.phi_rad))


def curve_view(
    title: str, x_label: str, y_label: str, x: Real, ys: Mapping[str, Real], limits: tuple[float, float]
) -> CurveView:
    """Return a curve over `x` for each label in `ys`. All of their points are trusted."""
    curves = [Curve(label, x, y, np.ones(x.size, bool)) for label, y in ys.items()]
    return CurveView(title, x_label, y_label, curves, limits)


@dataclass(frozen=True)
class TableView:
    """A table. A heading may have a second line, for the unit.

    `places[row, 2]` ties the rows to the page's map. Where there is no room to scroll, only the first `brief` rows
    are shown.
    """

    headings: list[str]
    rows: list[list[str]]
    places: Real | None = None
    brief: int | None = None

    @property
    def heading_rows(self) -> list[list[str]]:
        """The names, then the units."""
        return [[heading.partition("\n")[part] for heading in self.headings] for part in (0, 2)]


Plot: TypeAlias = MapView | CurveView | LobesView
"""Any view that is drawn as a picture."""
View: TypeAlias = Plot | TableView
"""Anything that a `Page` can hold."""


@dataclass(frozen=True)
class Page:
    """What is shown of one result: a title, its plots and tables, and notes to print with them."""

    title: str
    views: list[View]
    notes: list[str] = field(default_factory=list)

    @property
    def plots(self) -> list[Plot]:
        """The views that are not tables."""
        return [view for view in self.views if not isinstance(view, TableView)]

    @property
    def tables(self) -> list[TableView]:
        """The views that are tables."""
        return [view for view in self.views if isinstance(view, TableView)]


def with_gaps(view: MapView, *, blank: str = "", hatched: str = "") -> MapView:
    """Return the map with a reason for its blank parts and one for its hatched parts, if it has such parts."""
    is_known, said = np.isfinite(view.values), []
    if blank and not is_known.all():
        said.append(f"Blank: {blank}.")
    if hatched and view.trusted is not None and (is_known & ~view.trusted).any():
        said.append(f"Hatched: {hatched}.")
    return replace(view, gaps=" ".join(said))


def gap_notes(views: Sequence[View]) -> list[str]:
    """Return what the maps say of their gaps, for the notes of their page."""
    return list(dict.fromkeys(view.gaps for view in views if isinstance(view, MapView) and view.gaps))


@dataclass(frozen=True)
class Selection:
    """The part of a result to look at, and how; None leaves the choice to the result.

    Cuts through a pattern can lie in the planes phi = `cut_deg`, have the frequencies `with_ghz` laid over them, and
    be `polar`. A pattern can show its `phase`, and its map can be `three_d`.

    Any plot can be zoomed to a `span`: the lowest and highest x, and for a map then those of y if they differ. Up to
    two `markers` are read out: each is (x,) on curves, or (x, y) on a map.
    """

    frequency_ghz: float | None = None
    component: str | None = None
    range_db: float = 50.0
    cut_deg: Sequence[float] = ()
    with_ghz: Sequence[float] = ()
    phase: bool = False
    polar: bool = False
    three_d: bool = False
    span: Sequence[float] = ()
    markers: Sequence[Sequence[float]] = ()


@dataclass(frozen=True)
class CsvTable:
    """Numbers for a CSV file, a block at a time. A block's columns broadcast against each other.

    `comments` is None for a layout that other programs read, which allows no comment lines. `labels` are words for a
    last column, one for each row of a block.
    """

    columns: list[str]
    blocks: int
    block: Callable[[int], Sequence[ArrayLike]]
    comments: list[str] | None
    labels: Sequence[str] = ()


def row_table(rows: Sequence[Mapping[str, float | None]], comments: list[str]) -> CsvTable:
    """Rows with the same keys; None is an empty cell."""
    table = np.array([list(row.values()) for row in rows], dtype=float)
    return CsvTable(list(rows[0]), 1, lambda _: list(table.T), comments)


def aligned(rows: list[list[str]]) -> list[str]:
    """Return a line of text for each row, with its columns flush right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.rjust, row, widths)) for row in rows]


def cell(value: float | None, decimals: int) -> str:
    return "-" if value is None else f"{round(value, decimals) + 0.0:.{decimals}f}"
