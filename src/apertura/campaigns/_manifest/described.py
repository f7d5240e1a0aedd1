"""Each key of a manifest with its meaning, choices, default and present value."""

import json
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from importlib import resources
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from apertura.campaigns._manifest.common import FileName


@dataclass(frozen=True)
class Key:
    """A dotted key. `choices`, `default` and `value` are written as in TOML, and the last two are "" if there is none.

    With `only_choices`, no other value is allowed. A table holds other keys, and its `value` is "{}" if it is there.
    """

    name: str
    meaning: str
    choices: tuple[str, ...]
    only_choices: bool
    default: str
    value: str
    is_required: bool
    is_table: bool
    names_file: bool


@cache
def meanings(kind: str) -> dict[str, str]:
    text = (resources.files("apertura.campaigns._manifest") / "meanings.toml").read_text("utf-8")
    tables = tomllib.loads(text)
    return dict(tables["every"] | tables.get(kind, {}))


def described_keys(model: type[BaseModel], kind: str, written: Mapping[str, Any]) -> Iterator[Key]:
    """Yield the model's keys in order, each table before its own. `written` is the parsed manifest."""
    return (key for key, _ in described_fields(model, kind, written))


def described_fields(
    model: type[BaseModel], kind: str, written: Mapping[str, Any], prefix: str = ""
) -> Iterator[tuple[Key, FieldInfo]]:
    """Yield each key with the model's field, from which the reference takes its type and bounds."""
    for attribute, field in model.model_fields.items():
        name = field.alias or attribute
        value, parts = written.get(name), [*field.metadata, *_parts(field.annotation)]
        tables = [part for part in parts if isinstance(part, type) and issubclass(part, BaseModel)]
        literals = [part for part in parts if get_origin(part) is Literal]
        choices = (
            [True, False] if field.annotation is bool else [c for each in literals for c in get_args(each)]
        )
        is_mapping = get_origin(field.annotation) is dict  # its literals are its keys
        has_more = any(get_origin(part) is tuple for part in parts)
        key = Key(
            name=prefix + name,
            meaning=meanings(kind).get(prefix + name, ""),
            choices=() if is_mapping else tuple(map(as_toml, choices)),
            only_choices=bool(choices) and not (is_mapping or has_more),
            default="" if tables else _default(field),
            value="" if value is None else "{}" if tables else as_toml(value),
            is_required=field.is_required(),
            is_table=bool(tables),
            names_file=get_args(FileName)[-1] in parts,
        )
        yield key, field
        for table in tables:
            yield from described_fields(
                table, kind, value if isinstance(value, dict) else {}, f"{prefix}{name}."
            )


def as_toml(value: object) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(as_toml, value))}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{as_toml(key)} = {as_toml(item)}" for key, item in value.items()) + "}"
    return json.dumps(value, default=str, ensure_ascii=False)


def _default(field: FieldInfo) -> str:
    default = None if field.is_required() else field.get_default(call_default_factory=True)
    return "" if default in (None, "", (), {}) else as_toml(default)


def _parts(annotation: object) -> Iterator[object]:
    """Yield a type, and all that it is made of."""
    yield annotation
    for part in get_args(annotation):
        yield from _parts(part)
