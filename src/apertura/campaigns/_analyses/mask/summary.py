"""What a mask found."""

from typing import Literal, TypeAlias, TypedDict

Verdict: TypeAlias = Literal["pass", "fail", "incomplete"]
"""A pattern is "incomplete" if it passes where it is valid, and the mask reaches further."""


class Margin(TypedDict):
    """Where the pattern comes nearest to a limit, or goes furthest over it. None if no limit lies in valid angles."""

    frequency_hz: float
    verdict: Verdict
    margin_db: float | None
    limit: str | None
    cut_deg: float | None
    angle_deg: float | None
    valid_angle_deg: float


class MaskSummary(TypedDict):
    """`verdict` and `margin_db` are over all frequencies. A margin is negative where a limit is crossed."""

    verdict: Verdict
    margin_db: float | None
    margins: list[Margin]
    notes: list[str]
