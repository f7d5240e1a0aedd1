"""What an exercise found, and the one file that holds it."""

import json
import platform
import time
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Literal, Protocol, TypeAlias

from apertura import __version__
from apertura.campaigns._core.errors import StoreError
from apertura.campaigns._core.views import printable
from apertura.campaigns._store.durable import replacing

Verdict: TypeAlias = Literal["ok", "failed", "skipped"]


class Operator(Protocol):
    """Whoever watches an exercise and answers its questions."""

    def tell(self, step: "ExerciseStep") -> None:
        """Show how a step went."""

    def choose(self, question: str, answers: tuple[str, ...]) -> str:
        """Return one of the answers. With nobody there, return the last, which is always the safe one."""


@dataclass(frozen=True)
class ExerciseStep:
    """One step of an exercise. `verdict` is ok, failed or skipped, and `words` say what was found."""

    name: str
    verdict: Verdict
    words: str


@dataclass
class ExerciseRecord:
    """What an exercise found, and the `path` of the file that holds it.

    `suggested` are manifest keys with their values. `log` has the traffic, the questions and the steps, in order.
    """

    steps: list[ExerciseStep] = field(default_factory=list)
    suggested: dict[str, Any] = field(default_factory=dict)
    log: list[str] = field(default_factory=list)
    path: Path | None = None

    @property
    def failed(self) -> list[ExerciseStep]:
        """The steps that failed."""
        return [step for step in self.steps if step.verdict == "failed"]

    def _note(self, line: str) -> None:
        self.log.append(f"{time.time():.3f} {line}")

    def suggestions(self) -> list[str]:
        """Return the suggested keys as lines of TOML."""
        return [f"{key} = {json.dumps(value)}" for key, value in self.suggested.items()]

    def _write(self, folder: Path, settings: dict[str, Any]) -> None:
        now = datetime.now(UTC)
        sections = {
            f"apertura {__version__}, exercise of {now:%Y-%m-%d %H:%M:%S} UTC": [
                f"Python {platform.python_version()} on {platform.platform()}"
            ],
            "Steps": [f"{step.verdict}: {step.name}: {step.words}" for step in self.steps],
            "Suggested keys": self.suggestions(),
            "Settings": json.dumps(settings, indent=2).splitlines(),
            "Log (> sent, < received)": self.log,
        }
        text = "\n\n".join("\n".join([title, *map(printable, lines)]) for title, lines in sections.items())
        path = folder / f"exercise-{now:%Y%m%d-%H%M%S}.txt"
        try:
            with replacing(path) as scratch:
                scratch.write_text(text + "\n", encoding="utf-8")
        except OSError as error:
            raise StoreError(
                f"Cannot write {path}: {error.strerror}. Use a folder that you can write to."
            ) from error
        self.path = path
