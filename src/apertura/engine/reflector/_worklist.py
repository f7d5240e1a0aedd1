"""Which panels are worth adjusting, and what each would gain.

`planes[panel, 3]` are pistons and tilts in metres, and `blocks[panel, 3, 3]` their covariances.
"""

import numpy as np
from scipy import linalg, special

from apertura.engine._base import Mask, Real
from apertura.engine.reflector._layout import Layout
from apertura.engine.reflector._nominal import Nominal
from apertura.engine.reflector._panel_fit import panel_blocks, plane_fitter
from apertura.engine.reflector._quadrature import quadrature

# The chance that noise alone lists any panel of a perfect dish. It is well under the 5 % that is
# promised, because the covariance is itself an estimate.
FALSE_ALARM = 0.01
# A move is not worth making if noise is expected to undo more than three quarters of its apparent gain.
_LEAST_REAL_SHARE = 0.25
# An optics shape was removed if less than this share of its noise is left in the planes.
_REMOVED_BELOW = 0.01


def judge_panels(
    nominal: Nominal, layout: Layout, planes: Real, covariance: Real, determined: Mask
) -> tuple[Mask, Real]:
    """Return which panels are worth moving, and the expected fall in the squared half-path error from each.

    A panel is worth moving if noise cannot explain its error, and the move is expected to help.
    """
    worth_moving, gain = np.zeros(len(layout), bool), np.zeros(len(layout))
    if not determined.any():
        return worth_moving, gain
    moments, optics = (each[determined] for each in _moments_and_optics(nominal, layout))
    if not determined.all():
        kept = np.repeat(determined, 3)
        planes, covariance = planes[determined], covariance[np.ix_(kept, kept)]
    # However low the noise, the scalar model leaves an error of about this size.
    bias_m = nominal.kernel.source.wavelength_m**2 / (80 * nominal.kernel.dish.focal_length_m)
    floor = bias_m**2 * np.eye(3)

    own, blocks = without_spread(planes, covariance, _removed(optics, moments, covariance), floor)
    likely = planes - own + likely_errors(own, blocks)
    # A move by -planes takes the error from `likely` to `likely - planes`.
    gain[determined] = np.einsum("pi,pij,pj->p", planes, moments, 2 * likely - planes)
    apparent = np.einsum("pi,pij,pj->p", planes, moments, planes)
    worth_moving[determined] = stand_out(own, blocks) & (gain[determined] > _LEAST_REAL_SHARE * apparent)
    return worth_moving, gain


def stand_out(planes: Real, blocks: Real) -> Mask:
    """The panels whose error is more than noise would give to one of so many.

    The two-stage test of Benjamini, Krieger and Yekutieli (Biometrika 93, 2006). It is strict while
    few panels are off, and lenient once most of them are.
    """
    chances = special.chdtrc(3, _chi_squared(planes, blocks))
    first = _step_up(chances, FALSE_ALARM / chances.size)
    return first if first.all() else _step_up(chances, FALSE_ALARM / (~first).sum())


def without_spread(planes: Real, covariance: Real, removed: Real, floor: Real) -> tuple[Real, Real]:
    """The planes and their blocks, with the `removed[panel, 3, n]` shapes fitted to the good panels alone.

    Removing pointing and focus from a whole dish spreads a share of each bad panel over the others.
    Where most panels are off there are no good ones to go by, and the planes stay as they are.
    """
    blocks = panel_blocks(covariance) + floor
    if not removed.size:
        return planes, blocks
    shapes, precision = removed.reshape(planes.size, -1), np.linalg.inv(blocks)

    def finder(weights: Real) -> Real:
        """What gives the amount of each shape in the planes."""
        weighted = (precision @ removed * weights[:, None, None]).reshape(shapes.shape)
        return np.asarray(np.linalg.pinv(weighted.T @ shapes, hermitian=True) @ weighted.T)

    # A robust fit: a panel counts for less the further it is off, compared with the typical one.
    own = planes
    for _ in range(30):
        misfit = _chi_squared(own, blocks)
        weights = 1 / (1 + misfit / max(float(np.median(misfit)), 3)) ** 2
        own = planes - removed @ (finder(weights) @ planes.ravel())
    good = special.chdtrc(3, _chi_squared(own, blocks)) > FALSE_ALARM / len(planes)
    if good.sum() < max(len(planes) / 2, removed.shape[2]):
        return planes, blocks

    found = finder(good.astype(float))
    shared = covariance @ found.T
    cross = removed @ shared.reshape(removed.shape).swapaxes(1, 2)
    blocks = blocks - cross - cross.swapaxes(1, 2) + removed @ (found @ shared) @ removed.swapaxes(1, 2)
    return planes - removed @ (found @ planes.ravel()), blocks


def likely_errors(planes: Real, blocks: Real) -> Real:
    """The true errors to expect, given the measured ones: less, where noise may have made much of them.

    The spread of true pistons and tilts is learnt from the dish itself, as a mixture of normal
    distributions (Stephens, "False discovery rates: a new deal", Biostatistics 18, 2017).
    """
    noise_m = np.sqrt(np.median(blocks[:, 0, 0]))
    sizes = np.append(0, np.geomspace(noise_m / 2, max(2 * np.abs(planes).max(), noise_m), 12))
    priors = np.array([np.diag([piston, tilt, tilt]) ** 2 for piston in sizes for tilt in sizes])
    totals = blocks[:, None] + priors
    pulls = np.linalg.solve(totals, planes[:, None, :, None])[..., 0]
    logs = -(np.einsum("pi,pki->pk", planes, pulls) + np.linalg.slogdet(totals)[1]) / 2
    likelihood = np.exp(logs - logs.max(axis=1, keepdims=True))
    shares = np.ones(len(priors))
    for _ in range(200):  # expectation-maximisation
        shares = shares * (1 / (likelihood @ shares) @ likelihood) / len(planes)
    # Each panel is judged by what the others show, or a large draw of noise would vouch for itself.
    # One more panel, of any size, leaves room for a lone bad one.
    membership = _normalised(likelihood * shares)
    membership = _normalised(likelihood * (membership.sum(axis=0) - membership + 1 / len(priors)))
    return np.asarray(np.einsum("pk,kii,pki->pi", membership, priors, pulls))


def _moments_and_optics(nominal: Nominal, layout: Layout) -> tuple[Real, Real]:
    """[panel, 3, 3], which turns a plane into its share of the squared half-path error; and [panel, 3, 6],
    the planes that the optics terms look like.
    """
    dish = nominal.kernel.dish
    points = quadrature(dish, layout, 4 / layout.shorter_sides_m().min())
    x, y = points.x_m, points.y_m
    fitter = plane_fitter(nominal, layout, points)
    optics = fitter(nominal.modes(x, y) / dish.path_per_axial(np.hypot(x, y))[:, None])
    return fitter.moments / (4 * points.area_m2 @ nominal.amplitude(x, y)), optics


def _removed(optics: Real, moments: Real, covariance: Real) -> Real:
    """[panel, 3, n]: the optics shapes that were taken out of the planes. Their noise went with them."""
    rows = len(covariance)
    sizes = np.sqrt(np.einsum("pim,pij,pjm->m", optics, moments, optics))
    optics = linalg.orth((optics / sizes).reshape(rows, -1), 1e-6).reshape(len(optics), 3, -1)
    weighted = moments @ optics
    flat = weighted.reshape(rows, -1)
    if_independent = flat.T @ (panel_blocks(covariance) @ weighted).reshape(rows, -1)
    values, axes = np.linalg.eigh(if_independent)
    usable = values > 1e-12 * values.max()
    whitening = axes[:, usable] / np.sqrt(values[usable])
    left, mixes = np.linalg.eigh(whitening.T @ (flat.T @ covariance @ flat) @ whitening)
    return np.asarray(optics @ whitening @ mixes[:, left < _REMOVED_BELOW])


def _step_up(chances: Real, step: float) -> Mask:
    """The k least chances, for the largest k at which the kth is within k steps."""
    ordered = np.sort(chances)
    within = ordered[ordered <= step * np.arange(1, ordered.size + 1)]
    return np.asarray(chances <= within.max(initial=-1))


def _normalised(rows: Real) -> Real:
    return np.asarray(rows / rows.sum(axis=1, keepdims=True))


def _chi_squared(planes: Real, blocks: Real) -> Real:
    return np.asarray(np.einsum("pi,pi->p", planes, np.linalg.solve(blocks, planes[..., None])[..., 0]))
