"""What a key's value may be, in words: its type, unit, choices and bounds."""

from collections.abc import Iterator, Sequence
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from markup import listed
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from apertura.campaigns._manifest.common import FileName
from apertura.campaigns._manifest.described import as_toml

# The first ending that fits a key gives its unit.
_UNITS = {
    "_per_deg": "",
    "_mm_s": "mm/s",
    "_deg_s": "degrees/s",
    "_mm": "mm",
    "_m": "m",
    "_deg": "degrees",
    "_arcsec": "arcseconds",
    "_ghz": "GHz",
    "_hz": "Hz",
    "_db": "dB",
    "_dbi": "dBi",
    "_dbm": "dBm",
    "_s": "seconds",
    "_ns": "ns",
    "_percent": "%",
    "_wavelengths": "wavelengths",
}
_NO_BOUND = 1e9  # the models use this bound where a number has no limit of its own
_MOST_CHOICES = 12


def value_in_words(key: str, field: FieldInfo) -> str:
    unit = next((unit for ending, unit in _UNITS.items() if key.endswith(ending)), "")
    return _words(field.annotation, field.metadata, unit)


def _words(annotation: Any, metadata: Sequence[Any], unit: str, many: bool = False) -> str:
    origin, parts = get_origin(annotation), get_args(annotation)
    plural = "s" if many else ""
    if origin is Annotated:
        return _words(parts[0], [*parts[1:], *metadata], unit, many)
    if origin in (Union, UnionType):
        return ", or ".join(_words(part, metadata, unit) for part in parts if part is not NoneType)
    if origin is Literal:
        choices = [f"`{as_toml(part)}`" for part in parts]
        return f"{choices[0]} to {choices[-1]}" if len(choices) > _MOST_CHOICES else listed(choices)
    if origin is tuple and parts[-1] is ...:
        return f"list of {_length(metadata)}{_words(parts[0], (), unit, many=True)}"
    if origin is tuple:
        items = dict.fromkeys(_words(part, (), unit, many=True) for part in parts)
        if len(items) == 1:
            return f"list of {len(parts)} {next(iter(items))}"
        return "list: " + ", then ".join(f"a {_words(part, (), unit)}" for part in parts)
    if origin is dict:
        return f"table; each entry is {'' if parts[1] is str else 'a '}{_words(parts[1], (), unit)}"
    if annotation is bool:
        return "`true` or `false`"
    if annotation in (int, float):
        noun = ("whole number" if annotation is int else "number") + plural
        return ", ".join(
            filter(None, [f"{noun} in {unit}" if unit else noun, _bounds(metadata, annotation is int)])
        )
    if annotation is str:
        return ("path" if get_args(FileName)[-1] in metadata else "text") + plural
    if issubclass(annotation, BaseModel):
        return ("table" if annotation.model_fields else "empty table") + plural
    raise TypeError(f"There are no words for {annotation}. Add them here.")


def _bounds(metadata: Sequence[Any], is_whole: bool) -> str:
    bounds = {
        name: value for name, value in _limits(metadata, "gt", "ge", "lt", "le") if abs(value) < _NO_BOUND
    }
    if is_whole and "gt" in bounds:
        bounds["ge"] = bounds.pop("gt") + 1
    shown = {name: _number(value) for name, value in bounds.items()}
    if shown.keys() == {"ge", "le"}:
        return f"{shown['ge']} to {shown['le']}"
    words = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}
    return " and ".join(f"{word} {shown[name]}" for name, word in words.items() if name in shown)


def _number(value: float) -> str:
    return f"{value:,.9f}".rstrip("0").rstrip(".").replace("-", "\N{MINUS SIGN}")


def _length(metadata: Sequence[Any]) -> str:
    limits = dict(_limits(metadata, "min_length", "max_length"))
    least, most = limits.get("min_length", 0), limits.get("max_length")
    if most is None:
        return f"{least} or more " if least > 1 else ""
    return f"{least} to {most:,} " if least > 1 else f"up to {most:,} "


def _limits(metadata: Sequence[Any], *names: str) -> Iterator[tuple[str, float]]:
    """Yield the limits of these names that the metadata of a type set."""
    for each in metadata:
        if isinstance(each, FieldInfo):
            yield from _limits(each.metadata, *names)
        else:
            yield from (
                (name, getattr(each, name)) for name in names if getattr(each, name, None) is not None
            )
