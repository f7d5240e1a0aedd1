"""Samples in either layout, on the grid from theta = 0 with phi all the way round."""

import math

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.samples import Samples, Scan
from apertura.campaigns._kinds.spherical.manifest import ORIENTATIONS
from apertura.campaigns._round.coordinates import PHI, THETA, TURN, around, even_axis
from apertura.campaigns._round.field import RoundField, gridded, require_both
from apertura.engine._base import Real

_AT_THE_POLE = 0.2  # of a step


def on_grid(samples: Samples, warnings: list[str], *, is_lopsided: bool) -> tuple[RoundField, bool]:
    """Return the field, and whether its second half turn comes from negative theta, as on an arch.

    The probe is upside down there. If it `is_lopsided`, the two readings of one point differ, and only one is kept.
    """
    require_both(samples, ORIENTATIONS)
    scans = [samples.scans[name] for name in ORIENTATIONS]
    step = _theta_step(np.concatenate([scan.positions[THETA.stored] for scan in scans]))
    if is_lopsided and _is_arch(scans, step):
        scans = _each_point_once(scans, step)
    is_arch = _is_arch(scans, step)
    folded = [_folded(scan, step, is_arch) for scan in scans]
    rings = [np.rint(scan.positions[THETA.stored] / step).astype(int) for scan in folded]
    phi, spokes = around(PHI, np.concatenate([scan.positions[PHI.stored] for scan in folded]))
    rows = step * np.arange(max(ring.max() for ring in rings) + 1)

    def point(ring: int, spoke: int) -> str:
        return f"{THETA.at(rows[ring])}, {PHI.at(phi[spoke])}"

    parts = zip(ORIENTATIONS, folded, rings, np.split(spokes, [rings[0].size]), strict=True)
    values = [
        gridded(scan.values, ring * phi.size + spoke, (rows.size, phi.size), name, point, warnings)
        for name, scan, ring, spoke in parts
    ]
    return RoundField(rows, phi, scans[0].frequency_hz, np.array(values)), is_arch


def _is_arch(scans: list[Scan], step: float) -> bool:
    return any((_signed(scan.positions[THETA.stored], step) < -step / 2).any() for scan in scans)


def _each_point_once(scans: list[Scan], step: float) -> list[Scan]:
    """Return an arch's first half turn of phi. If phi goes all the way round, return the positive theta instead."""
    phi = even_axis(PHI, np.concatenate([scan.positions[PHI.stored] for scan in scans]))
    goes_round = (phi.count + 0.5) * phi.step > TURN

    def once(scan: Scan) -> Scan:
        if goes_round:
            kept = _signed(scan.positions[THETA.stored], step) > -step / 2
        else:
            kept = scan.positions[PHI.stored] < phi.start + math.pi - phi.step / 2
        positions = {name: values[kept] for name, values in scan.positions.items()}
        return Scan(positions, scan.frequency_hz, scan.values[:, kept])

    return list(map(once, scans))


def _theta_step(theta: Real) -> float:
    axis = even_axis(THETA, theta)
    if (
        abs(axis.offsets(np.zeros(1))[0]) > _AT_THE_POLE * axis.step
        or not axis.start - axis.step / 2 < 0 <= axis.stop
    ):
        raise InputError(
            f"the scan has no ring at theta = 0: its theta runs from {THETA.size(axis.start)} to "
            f"{THETA.size(axis.stop)} in steps of {THETA.size(axis.step)}. Theta counts from boresight, and not from "
            "the horizon. Correct the angles, or scan from the pole."
        )
    rings = axis.nearest(theta) - axis.nearest(np.zeros(1))
    step = float(theta @ rings / (rings @ rings))
    # Rounded angles still divide the circle, if they nearly do.
    exact = TURN / round(TURN / step)
    return exact if abs(exact - step) * np.abs(rings).max() < _AT_THE_POLE * step / 4 else step


def _signed(theta: Real, step: float) -> Real:
    """Return theta from -pi to pi. An arch may count on through 180 to 360 deg."""
    return np.where(theta > math.pi + step / 2, theta - TURN, theta)


def _folded(scan: Scan, step: float, is_arch: bool) -> Scan:
    """Return the scan with no negative theta. The unit vectors there are minus those half a turn of phi away."""
    theta, phi = _signed(scan.positions[THETA.stored], step), scan.positions[PHI.stored]
    if not is_arch:
        return scan
    is_pole = np.abs(np.sin(theta)) < math.sin(step) / 4
    own, opposite = (theta > 0) | is_pole, (theta < 0) | is_pole  # a pole lies on both sides
    # Which side a sample at 180 deg was taken from makes no difference.
    positions = {
        THETA.stored: np.abs(np.append(theta[own], theta[opposite])),
        PHI.stored: np.append(phi[own], phi[opposite] + math.pi),
    }
    return Scan(positions, scan.frequency_hz, np.hstack([scan.values[:, own], -scan.values[:, opposite]]))
