"""Plain text as Markdown."""

import re
from collections.abc import Iterable, Sequence

_CODE = re.compile(r"(`[^`]*`)")


def escaped(text: str) -> str:
    """Return the text with a backslash before what Markdown would act on. Code in backticks stays as it is."""
    parts = _CODE.split(text)
    parts[::2] = [re.sub(r"\*|\](?=[(\[])|(?<!\w)_", r"\\\g<0>", part) for part in parts[::2]]
    parts[::2] = [re.sub(r"<(?=[a-zA-Z/])", "&lt;", part) for part in parts[::2]]
    return "".join(parts)


def with_code(text: str, pattern: str) -> str:
    """Return the text with backticks round each match that does not have them."""
    parts = _CODE.split(text)
    parts[::2] = [re.sub(pattern, r"`\g<0>`", part) for part in parts[::2]]
    return "".join(parts)


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)


def listed(words: Sequence[str], last: str = "or") -> str:
    return words[0] if len(words) == 1 else f"{', '.join(words[:-1])} {last} {words[-1]}"
