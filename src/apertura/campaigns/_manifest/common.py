"""Value types and keys that every kind of manifest shares."""

import re
from pathlib import Path
from typing import Annotated, Any, ClassVar, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PrivateAttr,
    TypeAdapter,
    model_validator,
)

from apertura.campaigns._core.errors import choose_from
from apertura.campaigns._core.samples import SampleSource
from apertura.campaigns._formats.columns import Vocabulary, understand
from apertura.campaigns._formats.geometry import FileLayout
from apertura.campaigns._formats.text import folded

FORMAT = 1

_Keys = TypeVar("_Keys", bound=BaseModel)
_Item = TypeVar("_Item")


def _not_a_switch(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("must be a number")
    return value


def _not_zero(value: float) -> float:
    if value == 0:
        raise ValueError("has a step of zero. Give the distance between neighbouring points")
    return value


class _NamedFile(str):
    """The value of a key that names a file or a folder."""


def _usable_path(value: str) -> str:
    if not value.strip():
        raise ValueError("must name a file")
    if any(character < " " for character in value):
        raise ValueError("has a backslash that TOML read as an escape. Write the path with / instead")
    return _NamedFile(value.strip())


AnyCase = BeforeValidator(lambda value: folded(value) if isinstance(value, str) else value)
AsList = BeforeValidator(lambda value: value if isinstance(value, list | tuple) else [value])
Numeric = BeforeValidator(_not_a_switch)

Number = Annotated[float, Numeric, Field(ge=-1e9, le=1e9)]
Positive = Annotated[float, Numeric, Field(gt=0, le=1e9)]
NotNegative = Annotated[float, Numeric, Field(ge=0, le=1e9)]
Count = Annotated[int, Numeric, Field(gt=0, le=10_000)]
Side = Annotated[int, Numeric, Field(ge=2, le=1_000_000)]
Step = Annotated[Number, AfterValidator(_not_zero)]
Heading = Annotated[str, Field(max_length=100), AfterValidator(str.strip)]
FileName = Annotated[str, Field(max_length=1000), AfterValidator(_usable_path)]


FileNames = Annotated[tuple[FileName, ...], AsList, Field(max_length=1000)]
Frequencies = Annotated[tuple[Positive, ...], AsList, Field(min_length=1)]
SParameter = Annotated[
    str, Field(pattern="^S[1-9][1-9]$"), BeforeValidator(lambda value: str(value).strip().upper())
]


def one_or_several(item: Any) -> BeforeValidator:
    """For a key of the type `item | tuple[item, ...]`. A list of one is its item, and a fault gets one message."""

    def checked(value: Any) -> Any:
        config = ConfigDict(allow_inf_nan=False)
        if not isinstance(value, list | tuple):
            return None if value is None else TypeAdapter(item, config=config).validate_python(value)
        several = Annotated[tuple[item, ...], Field(min_length=1, max_length=20)]
        items: tuple[Any, ...] = TypeAdapter(several, config=config).validate_python(value)
        return items if len(items) > 1 else items[0]

    return BeforeValidator(checked)


def as_tuple(value: _Item | tuple[_Item, ...] | None) -> tuple[_Item, ...]:
    return () if value is None else value if isinstance(value, tuple) else (value,)


def file_key(key: str, index: int) -> str:
    """Return the name of one file of a key's list: "x", then "x[2]" and so on."""
    return f"{key}[{index + 1}]" if index else key


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    _folder: Path = PrivateAttr(default_factory=Path)  # where its file names start from

    def start_from(self, folder: Path) -> None:
        """Say where the file names start from, here and in each table inside that has any."""
        self._folder = folder
        for _, value in self:
            if isinstance(value, Section) and value.named_files():
                value.start_from(folder)

    def named_files(self, prefix: str = "") -> dict[str, str | tuple[str, ...]]:
        """Every dotted key, here or in a table inside, that names files or folders."""
        named: dict[str, str | tuple[str, ...]] = {}
        for name, value in self:
            key = prefix + (type(self).model_fields[name].alias or name)
            if isinstance(value, Section):
                named |= value.named_files(key + ".")
            elif isinstance(value[0] if value and isinstance(value, tuple) else value, _NamedFile):
                named[key] = value
        return named


class Asked(Section):
    """A table with no keys. To have it in the manifest asks for the result."""


class ImportGrid(Section):
    """import.grid: where values lie that have no coordinates. Each kind adds its step, in its own unit."""

    points: tuple[Side, Side] | None = None

    @property
    def steps(self) -> tuple[float, float] | None:
        """The grid's two steps in SI units."""
        return None

    @property
    def fastest_axis(self) -> int | None:
        """0 or 1, if the manifest says which axis runs along a matrix's row."""
        return None


def signed_axes(names: str) -> Any:
    """The type of import.axes: two different axes of these, each with a direction, as in ["-x", "+z"]."""

    def checked(axes: tuple[str, str]) -> tuple[str, str]:
        plain = (folded(axis).replace("\N{MINUS SIGN}", "-") for axis in axes)
        first, second = (re.fullmatch(rf"([-+]?)({names})", axis) for axis in plain)
        if not (first and second) or first[2] == second[2]:
            a, b = names.split("|")[:2]
            raise ValueError(
                f'must be two different axes of {names.replace("|", ", ")}, as in ["-{a}", "+{b}"]'
            )
        return (first[1] or "+") + first[2], (second[1] or "+") + second[2]

    return AfterValidator(checked)


class ImportSection(Section):
    """The keys of [import] that do not depend on the kind."""

    vocabulary: ClassVar[Vocabulary]
    file_keys: ClassVar[tuple[str, ...]]

    columns: dict[str, str] = Field(default_factory=dict)
    conjugate: bool = False
    header: Annotated[tuple[Heading, ...], AsList, Field(min_length=1, max_length=50_000)] | None = None
    grid: ImportGrid | None = None
    axes: tuple[str, str] | None = None

    @property
    def layout(self) -> FileLayout:
        grid = self.grid or ImportGrid()
        return FileLayout(
            self.vocabulary, self.columns, self.header, grid.points, grid.steps, grid.fastest_axis
        )

    def files(self) -> dict[str, str]:
        return {
            file_key(key, index): name
            for key in self.file_keys
            for index, name in enumerate(as_tuple(getattr(self, key)))
        }

    @model_validator(mode="after")
    def _header_names_a_column(self) -> "ImportSection":
        if self.header and not any(self.header):
            raise ValueError("has a header that skips every column. Name the coordinates and the values")
        return self

    @model_validator(mode="after")
    def _columns_are_known(self) -> "ImportSection":
        roles = set()
        for name in self.columns:
            meaning = understand(name, self.vocabulary)
            if not meaning:
                known = sorted(set(self.vocabulary.values()))
                raise ValueError(f"has an unknown column, import.columns.{name}. {choose_from(name, known)}")
            if meaning[0] in roles:
                raise ValueError(f"maps {meaning[0]} twice. Remove import.columns.{name}")
            roles.add(meaning[0])
        if len({folded(heading) for heading in self.columns.values()}) < len(self.columns):
            raise ValueError("gives one heading two meanings. Name each once in import.columns")
        return self


class Manifest(Section):
    format: Annotated[int, Numeric, Field(ge=1)]
    kind: Annotated[str, AnyCase]
    title: Annotated[str, Field(max_length=1000)] = ""
    source_files: ImportSection | None = Field(default=None, alias="import")

    @property
    def names_devices(self) -> bool:
        return getattr(self, "bench", None) is not None


def imported(manifest: Manifest) -> SampleSource | None:
    section = manifest.source_files
    if section is None:
        return None
    settings = {"import": section.model_dump(mode="json", exclude_defaults=True)}
    return SampleSource("import", section.files(), settings)


def analysis_keys(manifest: Manifest, name: str, model: type[_Keys]) -> _Keys:
    """The table [analysis.NAME] of a manifest that has it."""
    keys = getattr(dict(manifest)["analysis"], name)
    assert isinstance(keys, model)
    return keys
