"""What a kind of campaign writes for its report: the opening, and the set-up in words."""

from dataclasses import dataclass, field
from typing import Any, TypeAlias

SetUp: TypeAlias = dict[str, list[str]]
"""Sentences under their topics, such as "Dish" and "Source"."""

Origin: TypeAlias = dict[str, Any]
"""Where the samples came from, as the store records it. It is empty if that is not known."""


@dataclass(frozen=True)
class KeyFigure:
    """`value` has its unit, and `detail` is a few words that qualify it."""

    label: str
    value: str
    detail: str = ""


@dataclass(frozen=True)
class Opening:
    """The result at a glance. `picture` is the output whose first plot goes with it.

    `verdict` is a pass or fail against the user's own limits. `remarks` are the other findings, a sentence or two each.
    """

    sentence: str
    picture: str
    figures: list[KeyFigure] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    verdict: str = ""
    passes: bool = False
