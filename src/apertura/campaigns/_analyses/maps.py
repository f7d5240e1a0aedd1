"""A pattern on a grid of theta and phi, as maps seen from the front or as lobes in three dimensions."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apertura.campaigns._analyses.levels import LABELS, Scale, level_limits, phase_within
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.views import LobesView, MapView, Plot, Selection, cell, with_gaps
from apertura.engine._base import Index, Mask, Real, decibels
from apertura.engine.patterns._directions import unit_vectors
from apertura.engine.patterns._polarization import FarField

_MAP_SAMPLES = 401


def pattern_plots(
    field: FarField,
    theta: Real,
    scale: Scale,
    selection: Selection,
    is_valid: Callable[[Real, Real], Mask] | None = None,
    untrusted_label: str = "",
) -> list[Plot]:
    """Return a plot of each component that is asked for. The field is on a grid [theta, phi], with phi from 0."""
    plots, phi = list[Plot](), field.phi_rad
    for component in (selection.component or "co").split("+"):
        level = scale.level_db(field, component)
        limits = level_limits(component, selection.range_db, level)
        if selection.three_d:
            if component == "axial-ratio":
                raise InputError("An axial ratio has no lobes to draw in 3-D. Choose another component.")
            trusted = is_valid(theta[:, None], phi) if is_valid else np.ones(level.shape, bool)
            plots.append(LobesView(LABELS[component], theta, phi, level, limits, trusted, untrusted_label))
            continue
        view = polar_map(LABELS[component], 10 ** (level / 20), theta, phi, limits)
        if selection.phase:
            phase = phase_within(
                _from_the_front(scale.values(field, component), theta, phi), selection.range_db
            )
            view = replace(view, title=f"{view.title} phase", unit="deg", limits=(-180, 180), palette="phase")
            view = replace(view, values=phase)
        on_map = is_valid(*_directions_of_the_map(float(theta[-1]))) if is_valid else None
        view = replace(view, trusted=on_map, untrusted_label=untrusted_label)
        plots.append(with_gaps(view, hatched="beyond the valid angle, where the pattern cannot be trusted"))
    return plots


def polar_map(title: str, amplitude: Real, theta: Real, phi: Real, limits: tuple[float, float]) -> MapView:
    """Return a map of `amplitude[theta, phi]` in dB, seen from the front with theta as the radius."""
    axis = np.degrees(np.linspace(-theta[-1], theta[-1], _MAP_SAMPLES))
    # Between samples the amplitude is nearly linear, where its logarithm is not.
    level = decibels(_from_the_front(amplitude, theta, phi))
    labels = "theta cos phi (deg)", "theta sin phi (deg)"
    return MapView(title, *labels, axis, axis, level, "dB", limits, place=_direction)


def _direction(x_deg: float, y_deg: float) -> str:
    x_deg, y_deg = round(x_deg, 9) + 0.0, round(y_deg, 9) + 0.0  # so that the centre has no phi
    theta, phi = math.hypot(x_deg, y_deg), math.degrees(math.atan2(y_deg, x_deg)) % 360
    u, v, w = unit_vectors(math.radians(theta), math.radians(phi))
    azimuth, elevation = math.degrees(math.atan2(u, w)), math.degrees(math.asin(v))
    decimals = 3 if 0 < theta < 1 else 1
    return (
        f"theta {cell(theta, decimals)}, phi {cell(round(phi, 1) % 360, 1)} deg "
        f"(az {cell(azimuth, decimals)}, el {cell(elevation, decimals)})"
    )


def _from_the_front(table: NDArray[Any], theta: Real, phi: Real) -> NDArray[Any]:
    """Return `table[theta, phi]` on a square map with theta as the radius, and NaN in its corners."""
    corners, weights = _bilinear(tuple(theta), tuple(phi))
    return np.asarray(np.einsum("cyx,cyx->yx", table.ravel()[corners], weights))


@lru_cache(maxsize=2)
def _directions_of_the_map(reach_rad: float) -> tuple[Real, Real]:
    axis = np.linspace(-reach_rad, reach_rad, _MAP_SAMPLES)
    return np.hypot(axis, axis[:, None]), np.arctan2(axis[:, None], axis) % (2 * np.pi)


@lru_cache(maxsize=2)
def _bilinear(theta: tuple[float, ...], phi: tuple[float, ...]) -> tuple[Index, Real]:
    """Return the four samples around each point of the map, and their weights. A console asks at every key."""
    radius, turn = _directions_of_the_map(theta[-1])
    row = np.interp(radius, theta, np.arange(len(theta)))
    column = np.interp(turn, [*phi, 2 * np.pi], np.arange(len(phi) + 1))
    i, j = np.minimum(row.astype(int), len(theta) - 2), np.minimum(column.astype(int), len(phi) - 1)
    rings, spokes = ((i, i + 1 - row), (i + 1, row - i)), ((j, j + 1 - column), (j + 1, column - j))
    corners = [ring * len(phi) + spoke % len(phi) for ring, _ in rings for spoke, _ in spokes]
    weights = [outwards * around for _, outwards in rings for _, around in spokes]
    return np.array(corners), np.where(radius <= theta[-1], weights, np.nan)
