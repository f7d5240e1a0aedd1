"""From campaign.toml to a validated manifest."""

import re
import tomllib
import unicodedata
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, Protocol, TypeVar

from pydantic import ValidationError

from apertura.campaigns._core import limits as _limits
from apertura.campaigns._core.errors import InputError, quoted
from apertura.campaigns._formats.text import folded, read_text, uses_code_page
from apertura.campaigns._manifest.common import FORMAT, Manifest, Section
from apertura.campaigns._manifest.messages import explain, refusal

_Keys = TypeVar("_Keys", bound=Section)

_DEEPEST = 8
_HINTS = [
    (r"^\[[\w. ]+\]\s*(#.*)?$", "That table is begun above: move these keys there."),
    (r"=\s*[-+]?\d+,\d", "Write numbers with a decimal point."),
    (r"=\s*[-+]?[\d.]+\s*[A-Za-z]", "Write the number alone: the key's name gives the unit."),
    (r'"[^"]*\\', "Write paths with / instead of a backslash."),
    ("[\u2018\u2019\u201c\u201d]", 'Use straight quotes (").'),
    (r"=\s*(True|False|TRUE|FALSE)", "Write true and false in lower case."),
    (r"=\s*[A-Za-z]", "Put text in quotes."),
]


class HasManifest(Protocol):
    """A kind of campaign, as far as reading its manifest needs to know it."""

    @property
    def manifest(self) -> type[Manifest]: ...


def load_manifest(
    path: Path, kinds: Mapping[str, HasManifest], draft: str | None = None
) -> tuple[Manifest, list[str]]:
    """The manifest, and warnings about how it was read. A `draft` stands in for the file's text."""
    text, keys = _read(path, draft)
    manifest = _validated(kinds[_kind(keys, kinds, path, text)].manifest, keys, path, text)
    if draft is None and uses_code_page(path) and not str(keys).isascii():
        return manifest, [f"{path} is not Unicode and was read as Windows-1252. Save it as UTF-8 to be sure."]
    return manifest, []


def load_unchecked(path: Path, kinds: Collection[str]) -> tuple[str, dict[str, Any]]:
    """Return the manifest's kind and its tables as they are written, even if a value would be refused."""
    text, keys = _read(path)
    return _kind(keys, kinds, path, text), keys


def load_keys(path: Path, model: type[_Keys]) -> _Keys:
    """Another TOML file, read by the same rules."""
    text, keys = _read(path)
    return _validated(model, keys, path, text)


def _read(path: Path, draft: str | None = None) -> tuple[str, dict[str, Any]]:
    text = read_text(path, _limits.MANIFEST_BYTES) if draft is None else draft
    text = text.replace("\N{NO-BREAK SPACE}", " ")
    return text, _lower_keys(_parse(text, path), path)


def _kind(keys: dict[str, Any], kinds: Collection[str], path: Path, text: str) -> str:
    _check_format(keys, path, text)
    kind = folded(str(keys.get("kind", "")))
    if kind not in kinds:
        what = f"kind {quoted(kind)} is not one that this version handles" if kind else "kind is missing"
        remedy = " or ".join(f'kind = "{name}"' for name in kinds)
        raise refusal(path, text, (["kind"], f"{what}. Write {remedy}."))
    return kind


def _validated(model: type[_Keys], keys: dict[str, Any], path: Path, text: str) -> _Keys:
    try:
        return model.model_validate(keys)
    except ValidationError as error:
        raise refusal(path, text, *explain(error, model)) from None


def _parse(text: str, path: Path) -> dict[str, Any]:
    if not text.strip():
        raise InputError(f"{path} is empty. Start from a template: apertura new FOLDER --from TEMPLATE")
    try:
        return tomllib.loads(unicodedata.normalize("NFC", text))
    except tomllib.TOMLDecodeError as error:
        lines = text.split("\n")
        found = re.search(r"at line (\d+)", str(error))
        number = int(found[1]) if found else len(text.rstrip().split("\n"))
        line = lines[number - 1].strip()[:200]
        hint = next((hint for pattern, hint in _HINTS if re.search(pattern, line)), "Correct that line.")
        if not line.isascii() and uses_code_page(path):
            hint = "The file is not Unicode: save it as UTF-8."
        reason = str(error).split(" (at ")[0][:100]
        invalid = InputError(f"{path}, line {number} is not valid TOML ({reason}): {line[:80]}\n{hint}")
        invalid._lines = (number,)
        raise invalid from None
    except (RecursionError, ValueError):
        raise InputError(f"{path} has a value that is too long or too deeply nested. Remove it.") from None


def _lower_keys(table: dict[str, Any], path: Path, parents: tuple[str, ...] = ()) -> dict[str, Any]:
    if len(parents) > _DEEPEST:
        raise InputError(f"{path}: {'.'.join(parents)} is nested too deeply. Remove it.")
    lowered: dict[str, Any] = {}
    for key, value in table.items():
        name = folded(key)
        names = (*parents, name)
        if name in lowered:
            raise InputError(f"{path}: {'.'.join(names)} is given twice. Remove one.", key=".".join(names))
        if isinstance(value, list):
            value = [_lower_keys(item, path, names) if isinstance(item, dict) else item for item in value]
        lowered[name] = _lower_keys(value, path, names) if isinstance(value, dict) else value
    return lowered


def _check_format(keys: dict[str, Any], path: Path, text: str) -> None:
    """A newer manifest is refused as such, before its new keys can be called unknown."""
    number = str(keys.get("format", "")).strip()
    if re.fullmatch(r"[0-9]{1,100}(\.[0-9]+)?", number) and float(number) > FORMAT:
        sentence = f"format {number} is newer than this apertura, which reads format {FORMAT}."
        raise refusal(path, text, (["format"], f"{sentence} Upgrade apertura."))
