"""A list of files to choose from."""

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from textual.widgets import Input

from apertura.console._app.dialogs import MOST_ROWS, Choose, filtered


class ChooseFile(Choose):
    """The answer is a path from `base`, or one of `offers`, which stand first with their meanings.

    What is typed is a path: its folder is listed, and its last part filters. Enter on a folder opens it, and its
    first row then chooses the folder itself.
    """

    def __init__(self, question: str, base: Path, offers: Mapping[str, str] | None = None) -> None:
        super().__init__(question, {}, takes_text=True)
        self._base, self._offers = base, offers or {}
        self._contents: dict[str, dict[str, str]] = {}

    def matching(self, typed: str) -> dict[str, str]:
        start = typed[: max(typed.rfind("/"), typed.rfind(os.sep)) + 1]
        if start not in self._contents:
            self._contents[start] = _contents(self._base / os.path.expanduser(start))  # noqa: PTH111 - Path's raises
        inside = self._contents[start]
        names = filtered({name: name for name in inside}, {}, typed.removeprefix(start))
        offers = filtered({name: name for name in self._offers}, self._offers, typed)
        self._meanings = {start + name: inside[name] for name in names} | dict(self._offers)
        labels = offers | {start + name: name for name in names if start + name not in offers}
        if typed and typed == start:
            self._meanings[typed] = "Choose this whole folder."
            return {typed: typed} | labels
        if typed in labels:
            return {typed: labels[typed]} | labels
        return labels or {typed: typed}

    def rows(self) -> int:
        return MOST_ROWS

    def hint(self) -> str:
        return "Type to filter, or type a path"

    def take(self, answer: str) -> None:
        box = self.query_one(Input)
        if answer.endswith("/") and answer != box.value.strip():
            box.value, box.cursor_position = answer, len(answer)
        else:
            super().take(answer if answer in self._offers else os.path.expanduser(answer))  # noqa: PTH111


def _contents(folder: Path) -> dict[str, str]:
    """Return each name with a word about it: the files first, then the folders, whose names end in a slash."""
    files, folders = {}, {}
    with suppress(OSError, ValueError):
        for entry in sorted(os.scandir(folder), key=lambda entry: entry.name.lower()):
            with suppress(OSError):
                if entry.name.endswith(".holog.zarr"):
                    files[entry.name] = "astrohack's beam maps"
                elif entry.is_dir():
                    folders[entry.name + "/"] = "A folder. Enter opens it."
                else:
                    files[entry.name] = _size(entry.stat().st_size)
        folders["../"] = "The folder above."
    return {name: about for name, about in (files | folders).items() if name[0] != "." or name == "../"}


def _size(count: int) -> str:
    return f"{count / 1e6:.1f} MB" if count >= 1e6 else f"{count / 1e3:.1f} kB"


class ChooseNewFile(Choose):
    """Names for a file to write. What is typed filters them, until it is a whole name with its extension."""

    def __init__(self, question: str, offers: Mapping[str, str]) -> None:
        super().__init__(question, {name: name for name in offers}, offers, takes_text=True)

    def matching(self, typed: str) -> dict[str, str]:
        labels = filtered(self._options, self._meanings, typed)
        return super().matching(typed) if Path(typed).suffix or not labels else labels
