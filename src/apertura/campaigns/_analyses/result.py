"""A pattern as it is stored: on a grid of theta and phi, along four cuts, and as figures."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np

from apertura.campaigns._analyses.levels import LINEAR_DB
from apertura.campaigns._analyses.summaries import FigureRow, Row
from apertura.campaigns._core.parallel import parallel_map
from apertura.campaigns._core.progress import Progress
from apertura.campaigns._core.result import Array
from apertura.engine._base import Complex, Real
from apertura.engine.patterns._beam import Beam
from apertura.engine.patterns._cuts import CutFigures
from apertura.engine.patterns._directions import great_circles
from apertura.engine.patterns._figures import BeamFigures
from apertura.engine.patterns._polarization import Polarization

_MOST_CUT_SAMPLES = 900  # on each side of the centre
POLARIZATION_NAMES = {"x": "x (Ludwig 3)", "y": "y (Ludwig 3)", "rhcp": "RHCP", "lhcp": "LHCP"}


@dataclass(frozen=True)
class Directions:
    """The two axes of the stored grid, and the angles along each of the four cuts."""

    theta_rad: Real
    phi_rad: Real
    offset_rad: Real

    @property
    def size(self) -> int:
        return self.theta_rad.size * self.phi_rad.size + 4 * self.offset_rad.size


def directions(
    theta_max_deg: float, theta_step_deg: float, phi_step_deg: float, lobe_rad: float
) -> Directions:
    """Return the grid, which includes theta_max and not phi = 360, and cuts that resolve a lobe of `lobe_rad`."""
    theta = np.arange(math.floor(theta_max_deg / theta_step_deg + 1e-9) + 1) * theta_step_deg
    phi = np.arange(math.ceil(360 / phi_step_deg - 1e-9)) * phi_step_deg
    return Directions(np.radians(theta), np.radians(phi), cut_offsets(theta_max_deg, lobe_rad))


def cut_offsets(theta_max_deg: float, lobe_rad: float) -> Real:
    step = round_step(min(max(math.degrees(lobe_rad) / 4, theta_max_deg / _MOST_CUT_SAMPLES), 0.5))
    half = max(1, math.floor(theta_max_deg / step + 1e-9))
    return np.arange(-half, half + 1) * math.radians(step)


def round_step(most: float) -> float:
    """Return the largest step up to `most` that is 1, 2, 2.5 or 5 times a power of ten."""
    decade = 10.0 ** math.floor(math.log10(most) + 1e-9)
    return max(n * decade for n in (1, 2, 2.5, 5) if n * decade <= most * (1 + 1e-8))


def cut_directions(figures: BeamFigures, offset_rad: Real) -> Real:
    """Return theta and phi as [2, cut, offset]: the principal planes, then the two great circles through the beam."""
    through_beam = great_circles(figures.theta_rad, figures.phi_rad, offset_rad)
    return np.concatenate([great_circles(0.0, 0.0, offset_rad), through_beam], axis=1)


def pattern_arrays(
    beams: Iterable[Beam],
    count: int,
    at: Directions,
    polarization: Polarization,
    progress: Progress,
    *,
    both: bool = True,
) -> tuple[dict[str, Array], list[FigureRow]]:
    """Return the arrays to store, and a row of figures for each of `count` frequencies."""
    field = np.empty((2, count, at.theta_rad.size, at.phi_rad.size), np.complex128)
    cut_field = np.empty((2, count, 4, at.offset_rad.size), np.complex128)
    along, figures = np.empty(cut_field.shape), []
    calls = (partial(_sampled, beam, at, polarization, both) for beam in beams)
    for i, (row, on_grid, cuts, on_cuts) in enumerate(parallel_map(calls, count, "Pattern", progress)):
        field[:, i], along[:, i], cut_field[:, i] = on_grid, cuts, on_cuts
        figures.append(row)
    on_sphere, on_cut = ("frequency", "theta", "phi"), ("frequency", "cut", "angle")
    arrays = {
        "frequency": Array(np.array([row["frequency_hz"] for row in figures]), ("frequency",), "Hz"),
        "theta": Array(at.theta_rad, ("theta",), "rad"),
        "phi": Array(at.phi_rad, ("phi",), "rad"),
        "e_theta": Array(field[0], on_sphere, "m"),
        "e_phi": Array(field[1], on_sphere, "m"),
        "valid_angle": Array(np.radians([row["valid_angle_deg"] for row in figures]), ("frequency",), "rad"),
        "angle": Array(at.offset_rad, ("angle",), "rad"),
        "cut_theta": Array(along[0], on_cut, "rad"),
        "cut_phi": Array(along[1], on_cut, "rad"),
        "cut_e_theta": Array(cut_field[0], on_cut, "m"),
        "cut_e_phi": Array(cut_field[1], on_cut, "m"),
    }
    return arrays, figures


def _sampled(
    beam: Beam, at: Directions, polarization: Polarization, both: bool
) -> tuple[FigureRow, Complex, Real, Complex]:
    """Return the figures, the field on the grid, the cuts' directions, and the field along them."""
    on_grid, found = beam.pattern(at.theta_rad[:, None], at.phi_rad[None, :]), beam.figures(polarization)
    theta, phi = along = cut_directions(found, at.offset_rad)
    on_cuts = beam.pattern(theta, phi)
    row = figure_row(found, beam.frequency_hz, beam.valid_rad, both=both)
    if beam.directivity:
        row["directivity_dbi"] = 10 * math.log10(beam.directivity)
    return (
        row,
        np.array([on_grid.e_theta, on_grid.e_phi]),
        along,
        np.where(theta > beam.horizon_rad + 1e-9, np.nan, [on_cuts.e_theta, on_cuts.e_phi]),
    )


def figure_row(beam: BeamFigures, hertz: float, valid_rad: float, *, both: bool) -> FigureRow:
    """Return the figures in degrees and dB. `both` says that both orientations of the probe were measured."""

    def degrees(angle: float | None) -> float | None:
        return None if angle is None else math.degrees(angle)

    def level(ratio: float | None) -> float | None:
        return None if ratio is None or not 0 < ratio < math.inf else 20 * math.log10(ratio)

    cross_polar = beam.cross_polar and max(beam.cross_polar, 10 ** (-LINEAR_DB / 20))
    return {
        "frequency_hz": hertz,
        "beam_theta_deg": math.degrees(beam.theta_rad),
        "beam_phi_deg": math.degrees(beam.phi_rad),
        "width_x_deg": degrees(beam.width_x_rad),
        "width_y_deg": degrees(beam.width_y_rad),
        "sidelobe_db": level(beam.sidelobe),
        # With one orientation these two would only repeat the assumption that the other is zero.
        "cross_polar_db": level(cross_polar) if both else None,
        "axial_ratio_db": level(min(beam.axial_ratio, 10 ** (LINEAR_DB / 20))) if both else None,
        "directivity_estimate_dbi": 10 * math.log10(beam.directivity),
        "valid_angle_deg": math.degrees(valid_rad),
        "peak_db": level(beam.peak),
        "null_depth_db": level(beam.null_depth),
        "null_theta_deg": degrees(beam.null_theta_rad),
        "null_phi_deg": degrees(beam.null_phi_rad),
        "width_x_truncated": beam.width_x_truncated,
        "width_y_truncated": beam.width_y_truncated,
    }


def cut_row(cut: CutFigures) -> Row:
    """Return the figures of one cut in degrees and dB. Only a cut that has a null gets the keys for it."""
    row: Row = {
        "peak_deg": math.degrees(cut.peak_rad),
        "width_deg": cut.width_rad and math.degrees(cut.width_rad),
        "sidelobe_db": cut.sidelobe and 20 * math.log10(cut.sidelobe),
    }
    if cut.null_rad is not None and cut.null_depth:
        row |= {"null_deg": math.degrees(cut.null_rad), "null_depth_db": 20 * math.log10(cut.null_depth)}
    return row
