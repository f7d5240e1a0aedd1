"""The manifest's keys as tables, from the models and from meanings.toml."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from types import NoneType
from typing import NamedTuple

from key_values import value_in_words
from markup import escaped, listed, table, with_code

from apertura.campaigns._manifest.described import Key, described_fields
from apertura.campaigns._run.kinds import KINDS

# A dotted key, a [table], a TOML example or a quoted word.
_CODE = r'\b[a-z]{4,}(?:\.[a-z_]+)+|\[[a-z.]+\](?=[ .,])|\{.*?\}|\["[^\]]*\]|"[^"]*"'


class Row(NamedTuple):
    key: str
    value: str
    default: str
    meaning: str


def key_table(name: str, all_names: Sequence[str]) -> str:
    """Return the rows of the TOML table `name`, without those of the tables inside it that are in `all_names`."""
    rows = {row: kinds for row, kinds in _rows().items() if _home(row.key, all_names) == name}
    if not rows:
        raise ValueError(f"The manifest has no table [{name}].")
    headings = ["Key", "Meaning", "Value", "Default"]
    cells = [[f"`{row.key}`", row.meaning, row.value, row.default] for row in rows]
    kinds = list(rows.values())
    if all(each == kinds[0] for each in kinds):
        which = "every kind" if len(kinds[0]) == len(KINDS) else f"{listed(kinds[0], 'and')} campaigns"
        return f"These keys are for {which}.\n\n{table(headings, cells)}"
    words = ["all" if len(each) == len(KINDS) else ", ".join(each) for each in kinds]
    return table([*headings, "Kinds"], [[*line, each] for line, each in zip(cells, words, strict=True)])


def _home(key: str, names: Sequence[str]) -> str:
    """Return the innermost of these tables that holds the key, or "" for the top of the manifest."""
    return max((name for name in names if f"{key}.".startswith(f"{name}.")), key=len, default="")


@cache
def _rows() -> dict[Row, list[str]]:
    """Map each row to its kinds. A key has several rows if it differs between kinds."""
    kinds_of = defaultdict(list)
    for kind in KINDS:
        for row in _rows_of(kind):
            kinds_of[row].append(kind)
    order = list(dict.fromkeys(row.key for row in kinds_of))

    def place(row: Row) -> list[int]:
        parts = row.key.split(".")
        return [order.index(".".join(parts[: depth + 1])) for depth in range(len(parts))]

    return {row: kinds_of[row] for row in sorted(kinds_of, key=place)}


def _rows_of(kind: str) -> Iterator[Row]:
    for key, field in described_fields(KINDS[kind].manifest, kind, {}):
        if field.annotation is NoneType:  # this kind refuses the key
            continue
        value = (
            listed([f'`"{name}"`' for name in KINDS])
            if key.name == "kind"
            else value_in_words(key.name, field)
        )
        yield Row(key.name, value, _default(key), escaped(with_code(key.meaning, _CODE)))


def _default(key: Key) -> str:
    if key.is_required:
        return "required"
    return f"`{key.default}`" if key.default else ""
