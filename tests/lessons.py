"""A reader who follows a tutorial to the letter. The tests and the manual's pictures both use it.

| On the page | The reader |
| --- | --- |
| A `sh` block | Runs each line. `apertura console` opens the console, until a row presses `q` |
| A `text` block | Expects it in the last block's output, and types what follows each `>`. `...` stands for any text |
| A `toml` block | Puts it into the last file that the text named, or into the console's editor |
| A `python` block | Runs it |
| A table headed Press | Presses each row's keys, and waits for the text in its last column |
| A picture | Calls `picture` |
"""

import io
import re
import shlex
import tomllib
from contextlib import AsyncExitStack, chdir, redirect_stdout
from pathlib import Path
from unittest.mock import patch

from pilots import console
from typer.testing import CliRunner

from apertura.console._commands import app

TUTORIALS = Path(__file__).parents[1] / "docs/tutorials"
_STEP = re.compile(
    r"^```(?P<kind>\w+)\n(?P<block>.*?)^```"
    r"|^\| Press \|[^\n]*\n[^\n]*\n(?P<keys>(?:\|[^\n]*\n)+)"
    r"|^!\[[^\n]*\]\(\.\./images/(?P<picture>[^)]*)\)"
    r"|`(?P<file>\w+/campaign\.toml)`",
    re.MULTILINE | re.DOTALL,
)
_NUMBER = re.compile(r"(-?\d+\.\d+)")
_NAMED_KEYS = {"Enter": "enter", "Esc": "escape", "Right": "right", "Ctrl+s": "ctrl+s", "Ctrl+k": "ctrl+k"}


def steps_of(page):
    """Return each step's kind and text, in the page's order."""
    found = _STEP.finditer((TUTORIALS / page).read_text(encoding="utf-8"))
    return [(step["kind"] or step.lastgroup, step[step.lastgroup]) for step in found]


def shows(output, quoted):
    """Whether the output has the quoted text. Lines may wrap elsewhere, and a decimal's last digit may be 1 off."""
    parts = _NUMBER.split(" ".join(quoted.split()))
    words = [r".*?".join(re.escape(piece) for piece in part.split("...")) for part in parts[::2]]
    for match in re.finditer(_NUMBER.pattern.join(words), " ".join(output.split())):
        if all(map(_is_near, match.groups(), parts[1::2])):
            return True
    return False


def _is_near(found, quoted):
    return abs(float(found) - float(quoted)) < 1.5 * 10.0 ** -len(quoted.partition(".")[2])


def edited(manifest, fragment):
    """Put the lines of a fragment directly under its heading, in place of any with the same keys."""
    heading, *lines = fragment.splitlines()
    before, after = manifest.split(f"\n{heading}\n")
    for line in lines:
        after = re.sub(rf"(?m)^{line.split()[0]} = .*\n", "", after, count=1)
    text = f"{before}\n{fragment}{after}"
    tomllib.loads(text)
    return text


class Reader:
    def __init__(self):
        self.operator = None  # of the console, while it is open
        self.names = {}  # of the notebook
        self._output, self._file, self._answers = "", None, []

    async def follow(self, page, folder):
        steps = steps_of(page)
        async with AsyncExitStack() as self._folders, AsyncExitStack() as self._console:
            self._folders.enter_context(chdir(folder))
            for (kind, text), (next_kind, next_text) in zip(steps, [*steps[1:], ("", "")], strict=True):
                self._answers = re.findall(r"(?m)^> ?(.*)", next_text) if next_kind == "text" else []
                await getattr(self, kind)(text)

    async def picture(self, name):
        """The page has a picture of how things stand here."""

    async def file(self, name):
        self._file = Path(name)

    async def text(self, quoted):
        assert shows(self._output, quoted), f"The page quotes:\n{quoted}\nThe output is:\n{self._output}"

    async def toml(self, fragment):
        if self.operator:
            editor = self.operator.app.query_one("Editor")
            editor.replace(edited(editor.text, fragment), (0, 0), editor.document.end)
        elif self._file.exists():
            self._file.write_text(edited(self._file.read_text(), fragment))
        else:
            self._file.write_text(fragment)

    async def python(self, code):
        with redirect_stdout(io.StringIO()) as printed, patch("matplotlib.pyplot.show"):
            exec(code, self.names)
        self._output = printed.getvalue()

    async def sh(self, lines):
        self._output = ""
        for line in lines.splitlines():
            match shlex.split(line):
                case ["mkdir", name]:
                    Path(name).mkdir()
                case ["cd", name]:
                    self._folders.enter_context(chdir(name))
                case ["apertura", "console"]:
                    self.operator = await self._console.enter_async_context(console(Path()))
                case ["apertura", *words]:
                    self._output += self._apertura(words)
                case _:
                    raise AssertionError(f"The reader does not know this command: {line}")

    def _apertura(self, words):
        def ask(question):
            assert self._answers, f"The page has no answer to: {question}"
            print(f"{question}\n> {self._answers[0]}")
            return self._answers.pop(0)

        with patch.multiple("apertura.console._new", ask=ask, has_operator=lambda: True):
            done = CliRunner().invoke(app, words, env={"COLUMNS": "80"}, catch_exceptions=False)
        assert done.exit_code == 0, done.output
        return done.output

    async def keys(self, rows):
        for row in rows.splitlines():
            keys, _, texts = (re.findall("`(.*?)`", cell) for cell in row.strip("|").split("|"))
            await self._press(keys, texts)

    async def _press(self, keys, texts):
        operator = self.operator
        for key in keys:
            await operator.type(*([_NAMED_KEYS[key]] if key in _NAMED_KEYS else key))
        if keys == ["q"]:
            await operator.until(lambda: operator.app.return_code == 0)
            await self._console.aclose()
            self.operator = None
        else:
            await operator.until(lambda: all(shows(operator.screen, text) for text in texts))
