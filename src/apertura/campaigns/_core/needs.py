"""What data files leave unsaid. Readers collect it, so that it is reported, or asked for, all at once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.progress import Progress, quiet


@dataclass(frozen=True)
class Need:
    """One key that the manifest lacks.

    `problem` is the whole message for a log, with the remedy. `question` asks for the same thing in a terminal.
    `example` is a value in TOML. If there are `choices`, the answer is one of them, and each has the keys that it sets.
    `suggested` is the answer that Enter gives. A need that is not `required` is asked, but stops nothing.
    """

    key: str
    problem: str
    question: str
    example: str = ""
    choices: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    suggested: str | None = None
    required: bool = True


def one_of(key: str, values: Sequence[str]) -> dict[str, dict[str, Any]]:
    """Choices in which the answer is the key's value."""
    return {value: {key: value} for value in values}


@dataclass
class Reading:
    """The warnings and the missing keys that one import collects from all of its files."""

    progress: Progress = quiet
    warnings: list[str] = field(default_factory=list)
    needs: dict[str, Need] = field(default_factory=dict)

    def need(self, need: Need) -> None:
        self.needs.setdefault(need.key, need)

    @property
    def missing(self) -> list[Need]:
        return [need for need in self.needs.values() if need.required]

    def refuse_if_incomplete(self) -> None:
        if self.missing:
            raise InputError("\n".join(need.problem for need in self.missing), key=self.missing[0].key)
