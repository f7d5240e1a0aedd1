"""The unit vectors that a file's components are on, and the test that they were read rightly."""

import math

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._formats.patterns.tables import PatternTable
from apertura.engine._base import Complex, Real
from apertura.engine.patterns._continuity import (
    POLE_RAD,
    cartesian,
    find_break,
    likeliest_readings,
    ludwig_vectors,
    poles,
)
from apertura.engine.patterns._polarization import to_ludwig


def from_own_directions(pair: Complex, theta_deg: Real, phi_deg: Real, *, is_ludwig: bool = False) -> Complex:
    """Return Ludwig 3's x and y from a grid whose samples are each on the unit vectors of their own direction.

    For a negative theta those are the vectors of phi + 180 deg. A pole has no phi of its own, so a sample there may be
    on its column's phi, on the opposite one, or on phi = 0. The reading that gives the pole one value is taken.
    """
    theta, phi = np.radians(theta_deg), np.radians(phi_deg)
    is_opposite = np.sin(theta) < -POLE_RAD

    def vectors_on(basis_rad: Real) -> Complex:
        if is_ludwig:
            return ludwig_vectors(pair, theta, basis_rad)
        return cartesian(pair[0], pair[1], theta, basis_rad)

    basis = phi + math.pi * is_opposite
    options = np.array([phi, 0 * phi, phi + math.pi] if is_opposite.any() else [phi, 0 * phi])
    vectors = ludwig_vectors(pair if is_ludwig else to_ludwig(pair[0], pair[1], basis), theta, phi)
    readings = np.array([vectors_on(option) for option in options])
    for pole in poles(theta):
        away = np.where(pole, np.inf, np.abs(np.cos(theta) - np.cos(theta[pole][0])))
        nearby = vectors[:, away <= away.min() * 1.01].mean(axis=1)
        basis[pole] = options[likeliest_readings(readings[:, :, pole], nearby), np.flatnonzero(pole)]
    # Ludwig 3's axes are fixed at the front pole, and turn twice with phi at the back pole.
    behind = (np.abs(np.sin(theta)) < POLE_RAD) & (np.cos(theta) < 0)
    turn = np.where(behind, 2 * (phi - basis), 0) + (0 if is_ludwig else basis)
    return to_ludwig(pair[0], pair[1], turn)


def with_middle_settled(pair: Complex, theta_deg: Real, phi_deg: Real) -> Real:
    """Return the phi of each sample's unit vectors, for E theta and E phi on a grid in uv or in azimuth and elevation.

    The middle sample is on those of phi = 0, unless its neighbours plainly show that rounding gave it another phi.
    """
    middle, phi = theta_deg < 1e-6, phi_deg.copy()
    if middle.sum() != 1 or middle.all():
        return np.where(middle, 0, phi)
    beside = ~middle & (theta_deg < 1.5 * theta_deg[~middle].min())
    nearby = to_ludwig(pair[0, beside], pair[1, beside], np.radians(phi[beside])).mean(axis=1, keepdims=True)
    options = np.array([0, 180, phi[middle][0]])
    apart = np.linalg.norm(to_ludwig(pair[0, middle], pair[1, middle], np.radians(options)) - nearby, axis=0)
    phi[middle] = options[apart.argmin()] if apart.min() < apart[0] / 4 else 0
    return phi


def refuse_broken(table: PatternTable) -> None:
    """Refuse a pattern that has more than one value at a pole, or a seam."""
    # The corners of a uv grid are not directions.
    used = table.theta_deg < 89.999 if table.raster else np.full(table.theta_deg.size, True)
    if table.level_of in ("x", "y"):  # Ludwig 3's levels do change with phi at the back pole
        used &= np.cos(np.radians(table.theta_deg)) > 0
    theta, phi = np.radians(table.theta_deg[used]), np.radians(table.phi_deg[used])
    field = table.ludwig[:, used] if table.level_of else ludwig_vectors(table.ludwig[:, used], theta, phi)
    if not theta.size or not (found := find_break(field, theta, phi)):
        return
    theta_deg, phi_deg = round(math.degrees(found.theta_rad), 2), round(math.degrees(found.phi_rad), 2)
    if theta_deg not in (0, 180):
        fault = f"has a seam: its field jumps at theta = {theta_deg:g}, phi = {phi_deg:g} deg"
    elif found.kind == "values":
        fault = f"has more than one value at the pole theta = {theta_deg:g} deg"
    else:
        fault = f"has a seam: its field jumps beside the pole theta = {theta_deg:g} deg"
    if table.level_of:
        advice = "Check that theta and phi are not swapped, and that it holds one antenna."
    else:
        advice = (
            "Its components or angles may not be what it says, or its parts may be from different runs. Export it "
            "again in one piece, as theta and phi components, with theta from 0 to 180 and phi from 0 to 360 deg."
        )
    raise InputError(f"{table.path} {fault}. No antenna's far field does that. {advice}")
