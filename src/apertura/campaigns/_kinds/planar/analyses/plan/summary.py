"""The summary of a plan."""

from typing import TypedDict


class Plane(TypedDict):
    width_mm: float
    height_mm: float
    distance_mm: float
    step_mm: float
    points: int
    minimum_sampling_points: int
    truncation_error_db: float | None


class Summary(TypedDict):
    plan: Plane
    notes: list[str]
