"""What `check` reports of a planar scan. It is also the summary of the near field."""

from typing import NotRequired, TypedDict


class FaultFacts(TypedDict, total=False):
    """Each is along x and y, or None if the scan does not show that fault. Older results lack these keys."""

    backlash_mm: list[float] | None
    tilt_deg: list[float] | None
    antenna_offset_mm: list[float] | None


class ScanFacts(FaultFacts):
    points: list[int]
    step_mm: list[float]
    size_mm: list[float]
    distance_mm: float
    orientations: list[str]
    frequencies_hz: list[float]
    valid_angle_deg: list[float]
    valid_angle_is_upper_bound: bool
    edge_level_db: list[float]
    planes_mm: NotRequired[list[float]]  # the planes of levels from which the phase was retrieved
    notes: list[str]
