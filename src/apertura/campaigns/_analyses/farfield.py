"""The far-field result: the pattern on the manifest's grid, its cuts, and its figures."""

import math
from collections.abc import Callable
from functools import partial

from apertura.campaigns._analyses import pages, sheets, trends
from apertura.campaigns._analyses.files import PATTERN_WRITERS
from apertura.campaigns._analyses.keys import GridKeys
from apertura.campaigns._analyses.levels import FAR_COMPONENTS
from apertura.campaigns._analyses.mask.views import with_mask
from apertura.campaigns._analyses.result import Directions, directions, pattern_arrays
from apertura.campaigns._analyses.source import Band, PatternSource, SettingsOf
from apertura.campaigns._analyses.stored import BEAM_CUTS, PRINCIPAL_CUTS
from apertura.campaigns._analyses.summaries import FarFieldSummary, FigureRow
from apertura.campaigns._core import limits as _limits
from apertura.campaigns._core.analysis import Analysis, Computed, Output
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.progress import Progress
from apertura.campaigns._core.units import ghz
from apertura.campaigns._core.views import Page
from apertura.campaigns._manifest.common import analysis_keys


def farfield(
    settings_of: SettingsOf, with_band: Callable[..., Page] | None = None
) -> Analysis[FarFieldSummary]:
    """Declare the far field for a kind. `with_band(cuts, ...)` adds the kind's uncertainty to a page of cuts."""
    output = partial(Output, components=FAR_COMPONENTS, by_frequency=True)

    def companions(cuts: slice) -> dict[str, Callable[..., Page]]:
        band = {"uncertainty": partial(with_band, cuts)} if with_band else {}
        return {**band, "mask": partial(with_mask, cuts == BEAM_CUTS)}

    return Analysis(
        "farfield",
        FarFieldSummary,
        lambda manifest: settings_of(manifest, "farfield"),
        lambda scan, context: compute_farfield(scan, context.progress),
        {
            "farfield": output(
                pages.farfield, sheets.farfield, writers=PATTERN_WRITERS, options=("phase", "three_d")
            ),
            "cuts": output(
                pages.cuts,
                sheets.cuts,
                companions=companions(PRINCIPAL_CUTS),
                options=("cut_deg", "with_ghz", "phase", "polar"),
            ),
            "beam-cuts": output(
                pages.beam_cuts,
                sheets.beam_cuts,
                companions=companions(BEAM_CUTS),
                options=("with_ghz", "phase", "polar"),
            ),
            "polarization": Output(pages.polarization, sheets.polarization, by_frequency=True),
            "against-frequency": Output(trends.page, sheets.figures, trends.COMPONENTS),
            "figures": Output(pages.figures, sheets.figures, by_frequency=True, lists_frequencies=True),
        },
        check=lambda scan: directions_of(analysis_keys(scan.manifest, "farfield", GridKeys), scan),
    )


def directions_of(grid: GridKeys, scan: Band) -> Directions:
    """Return the directions to store, or refuse a grid that would make the result too large."""
    lobe_rad = min(scan.resolution(float(scan.frequency_hz[-1])))
    at = directions(grid.theta_max_deg, grid.theta_step_deg, grid.phi_step_deg, lobe_rad)
    if at.size * scan.frequency_hz.size > _limits.RESULT_VALUES:
        raise InputError(
            f"analysis.farfield asks for {at.size:,} directions, with its cuts, at "
            f"{scan.frequency_hz.size:,} frequencies, and the limit is {_limits.RESULT_VALUES:,} values. Raise "
            "theta_step_deg or phi_step_deg, or choose fewer analysis.frequencies_ghz.",
            key="analysis.farfield",
        )
    return at


def compute_farfield(scan: PatternSource, progress: Progress) -> Computed[FarFieldSummary]:
    grid, count = analysis_keys(scan.manifest, "farfield", GridKeys), scan.frequency_hz.size
    arrays, figures = pattern_arrays(
        scan.beams(progress),
        count,
        directions_of(grid, scan),
        scan.polarization,
        progress,
        both=scan.has_cross_polar,
    )
    notes, warnings = scan.pattern_remarks(arrays["valid_angle"].values)
    summary: FarFieldSummary = {
        "polarization": scan.polarization,
        "valid_angle_is_upper_bound": scan.valid_angle_is_upper_bound,
        "figures": figures,
        "notes": notes,
    }
    if scan.valid_angle_is_elevation:
        summary["valid_angle_is_elevation"] = True
    if any(row["beam_theta_deg"] > 90.001 for row in figures):
        notes.append(
            "The beam points backwards. Its figures take x and y from -z, where the plots keep Ludwig 3."
        )
    elif _has_turned_axes(figures, scan):
        notes.append(
            "The cross-polar figure takes x and y from the beam's direction, where plots and masks take them from z."
        )
    return Computed(arrays, summary, _warnings(figures, grid, scan) + warnings)


def _has_turned_axes(figures: list[FigureRow], scan: PatternSource) -> bool:
    """Whether `beam_figures` turned the axes to a beam off boresight. That changes no circular component."""
    return scan.polarization in ("x", "y") and any(
        row["beam_theta_deg"] > 0.5 and (row["valid_angle_deg"] > 90.001 or scan.valid_angle_is_elevation)
        for row in figures
    )


def _warnings(figures: list[FigureRow], grid: GridKeys, scan: PatternSource) -> list[str]:
    warnings, polarization = [], scan.polarization
    outside = [row for row in figures if row["beam_theta_deg"] > row["valid_angle_deg"] > 0]
    if outside and not scan.valid_angle_is_elevation:
        warnings.append(
            f"At {ghz(outside[0]['frequency_hz'])} the beam is at {outside[0]['beam_theta_deg']:.1f} deg, beyond the "
            f"valid angle of {outside[0]['valid_angle_deg']:.1f} deg: do not trust its figures. {scan.wider_scan}"
        )
    row = next((row for row in figures if (row["cross_polar_db"] or 0) > 1), None)
    if row and polarization in ("x", "y"):  # the wrong hand of circular polarisation has a warning of its own
        warnings.append(
            f"At {ghz(row['frequency_hz'])} the cross-polar field is {row['cross_polar_db']:.1f} dB above the "
            f"co-polar. Check antenna.polarization, and that the orientations {' and '.join(scan.orientations)} are "
            "not swapped."
        )
    narrowest = min(
        width or math.inf for row in figures for width in (row["width_x_deg"], row["width_y_deg"])
    )
    if grid.theta_step_deg > narrowest / 2:
        warnings.append(
            f"The beam is {narrowest:.2f} deg wide and the map's step {grid.theta_step_deg:g} deg, so the map "
            "misses detail; figures and cuts do not. Lower analysis.farfield.theta_step_deg."
        )
    return warnings
