"""One message for a manifest that fails validation."""

import json
import re
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._formats.text import folded
from apertura.campaigns._manifest.common import Section

_MOST_PROBLEMS = 5
_WORDING = {
    "model_type": "must be a table of keys",
    "dict_type": "must be a table of keys",
    "string_type": "must be text in quotes",
    "float_parsing": "must be a number",
    "float_type": "must be a number",
    "int_parsing": "must be a whole number",
    "int_from_float": "must be a whole number",
    "tuple_type": "must be a list in square brackets",
    "too_short": "has too few values",
}


def explain(error: ValidationError, model: type[Section]) -> Iterator[tuple[list[str], str]]:
    """Yield the first few problems, as `refusal` takes them."""
    problems = error.errors()
    # A misspelt key also makes the right one missing; the misspelling is the cause.
    problems = [problem for problem in problems if problem["type"] == "extra_forbidden"] or problems
    for problem in problems[:_MOST_PROBLEMS]:
        keys = [part for part in problem["loc"] if isinstance(part, str)]
        yield keys, sentence_for(problem, ".".join(keys)[:100], model)


def refusal(path: Path, text: str, *problems: tuple[list[str], str]) -> InputError:
    """Return one error that carries its lines. A problem is the parts of a dotted key, and a sentence about it."""
    lines = {}
    for keys, sentence in problems:
        line = _line_of(text, keys)
        lines[f"{path}, line {line}: {sentence}" if line else f"{path}: {sentence}"] = line
    error = InputError("\n".join(lines))
    error._lines = tuple(filter(None, lines.values()))
    return error


def lines_of_key(key: str, text: str) -> list[int]:
    """Return the line of a dotted key, or else of its table. The list is empty if the text has neither."""
    line = _line_of(text, key.split(".")) if key else None
    return [line] if line else []


def _line_of(text: str, keys: Sequence[str]) -> int | None:
    """The line that gives most of a dotted key."""
    table: list[str] = []
    best, depth = None, 0
    for number, line in enumerate(text.split("\n"), 1):
        if heading := re.match(r"\s*\[([\w. ]+)\]", line):
            names = table = [folded(name) for name in heading[1].split(".")]
        elif "=" in line:
            names = table + [folded(name).strip("\"'") for name in line.split("=")[0].split(".")]
        else:
            continue
        if len(names) > depth and names == list(keys[: len(names)]):
            best, depth = number, len(names)
    return best


def sentence_for(problem: ErrorDetails, key: str, model: type[Section]) -> str:
    if problem["type"] == "extra_forbidden":
        return f"{key} is not a known key. Did you mean {_nearest(key, model)}?"
    if problem["type"] == "missing":
        if isinstance(problem["loc"][-1], int):
            return f"{key} has too few values. Add the missing one."
        return f"{key} is missing. Add it{': format = 1' if key == 'format' else ''}."
    if problem["type"] == "value_error":
        sentence = f"{key} {problem['ctx']['error']}".strip()
        return sentence if sentence.endswith((".", "?")) else sentence + "."
    if problem["type"] == "too_long":
        return f"{key} has too many values: the limit is {problem['ctx']['max_length']:,}. Remove some."
    rule = _WORDING.get(problem["type"]) or re.sub(r"^\w+ should", "must", problem["msg"]).replace("'", '"')
    is_in_hertz = key.endswith("_ghz") and problem["type"] == "less_than_equal"
    remedy = "Give it in GHz, not Hz." if is_in_hertz else "Correct the value."
    return f"{key} {rule}, but is {_shown(problem['input'])}. {remedy}"


def _shown(value: Any) -> str:
    text = json.dumps(value, default=str, ensure_ascii=False)
    return text if len(text) <= 40 else text[:37] + "..."


def _nearest(key: str, model: type[BaseModel]) -> str:
    known = list(known_keys(model))
    table, _, name = key.rpartition(".")
    misplaced = [other for other in known if other.rpartition(".")[2] == name]
    siblings = {other.rpartition(".")[2]: other for other in known if other.rpartition(".")[0] == table}
    beside = [siblings[near] for near in get_close_matches(name, siblings, n=1)]
    return " or ".join(misplaced[:3] or beside or get_close_matches(key, known, n=1, cutoff=0))


def known_keys(model: type[BaseModel], prefix: str = "") -> Iterator[str]:
    for name, field in model.model_fields.items():
        key = prefix + (field.alias or name)
        yield key
        for option in (field.annotation, *get_args(field.annotation)):
            if isinstance(option, type) and issubclass(option, BaseModel):
                yield from known_keys(option, key + ".")
