"""The summaries of the shared analyses. A figure is None where it was not measured or is not valid."""

from typing import NotRequired, TypeAlias, TypedDict

from apertura.engine.patterns._polarization import Polarization

Row: TypeAlias = dict[str, float | None]
"""One line of a CSV table, by the names of its columns."""


class FigureRow(TypedDict):
    frequency_hz: float
    beam_theta_deg: float
    beam_phi_deg: float
    width_x_deg: float | None
    width_y_deg: float | None
    sidelobe_db: float | None
    cross_polar_db: float | None
    axial_ratio_db: float | None
    directivity_estimate_dbi: float
    valid_angle_deg: float
    peak_db: float | None
    null_depth_db: float | None
    null_theta_deg: float | None
    null_phi_deg: float | None
    width_x_truncated: bool
    width_y_truncated: bool
    directivity_dbi: NotRequired[float]  # of a whole sphere


class FarFieldSummary(TypedDict):
    polarization: Polarization
    valid_angle_is_upper_bound: bool
    valid_angle_is_elevation: NotRequired[bool]  # then it holds all around the y axis
    figures: list[FigureRow]
    notes: list[str]


class PredictionSummary(TypedDict):
    """A budget has the frequency, each efficiency as a power ratio, the directivity and the gain."""

    polarization: Polarization
    figures: list[FigureRow]
    budgets: list[dict[str, float]]
    notes: list[str]


class MapPlanSummary(TypedDict):
    plan: Row
    notes: list[str]


class GainSummary(TypedDict):
    gains: list[Row]
    notes: list[str]


class CodebookSummary(TypedDict):
    """`beams[frequency][beam]` is in the order of `names`."""

    names: list[str]
    beams: list[list[Row]]
    notes: list[str]


class ComparisonRow(TypedDict):
    """One frequency. Each entry of `figures` and of `truncated` holds A's value and then B's."""

    frequency_hz: float
    valid_angle_deg: float
    stray_peak_db: float | None
    stray_rms_db: float | None
    complex_error_db: float | None
    peak_shift_deg: list[float] | None
    figures: dict[str, list[float | None]]
    truncated: dict[str, list[bool]]
    level_of: NotRequired[str]


class Separation(TypedDict):
    """The distance between two scans: as their manifests state it, and as their patterns give it."""

    stated_mm: float
    fitted_mm: float
    sigma_mm: float
    sideways_mm: list[float]
    by_delay: bool


class ComparisonSummary(TypedDict):
    a: str
    b: str
    comparisons: list[ComparisonRow]
    notes: list[str]
    separation: NotRequired[Separation]
