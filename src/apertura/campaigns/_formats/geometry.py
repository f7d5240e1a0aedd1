"""What a kind of campaign looks for in a file of samples."""

from collections.abc import Mapping, Set
from dataclasses import dataclass
from typing import ClassVar, Protocol


@dataclass(frozen=True)
class Geometry:
    """`planes` are the pairs of roles that can place a sample, and `grid_axes` the pair that import.grid gives."""

    planes: tuple[tuple[str, str], ...]
    grid_axes: tuple[str, str]
    others: tuple[str, ...]  # roles that are read if the file has them
    signals: tuple[str, ...]  # the prefix of each complex quantity's roles
    most_rows: int
    grid_unit: str | None  # of the coordinates that import.grid gives
    step_key: str
    step_example: str
    coordinates: str  # in words
    coordinate_headings: tuple[str, str]  # as an example
    other_kind: tuple[str, str]  # headings that mean another kind of campaign, as a pattern, and what to say

    def plane_in(self, roles: Set[str]) -> tuple[str, str] | None:
        return next((pair for pair in self.planes if roles >= set(pair)), None)


class Grid(Protocol):
    """import.grid, with its steps in SI units. `fastest_axis` is 0 or 1, if it is given."""

    @property
    def points(self) -> tuple[int, int] | None: ...

    @property
    def steps(self) -> tuple[float, float] | None: ...

    @property
    def fastest_axis(self) -> int | None: ...


class TableKeys(Protocol):
    """What a manifest's [import] says about the layout of its files."""

    vocabulary: ClassVar[Mapping[str, str]]

    @property
    def columns(self) -> Mapping[str, str]: ...

    @property
    def header(self) -> tuple[str, ...] | None: ...

    @property
    def grid(self) -> Grid | None: ...
