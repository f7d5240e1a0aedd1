"""The aperture field of a panelled dish, as a function of the unknowns that the panel fit seeks."""

import math

import numpy as np

from apertura.engine._base import Complex, Real
from apertura.engine.reflector._geometry import radius
from apertura.engine.reflector._layout import Layout
from apertura.engine.reflector._nominal import Nominal
from apertura.engine.reflector._panel_fit import plane_fitter
from apertura.engine.reflector._quadrature import Quadrature

# Weak priors, which only hold what the data leave free: in wavelengths, and in nepers or radians.
_PANEL_PRIOR = 0.25
_OTHER_PRIOR = 1.0


class PanelModel:
    """The unknowns are the planes, the illumination and the bends, and `splits` is where each of these ends.

    Pointing, feed offsets and sag look like planes on the panels, but for a slight bend within each.
    The planes take the rest, and the bends are fitted on their own so that they bias nothing.

    `phase_rate` is in radians per metre of axial error at each point. `prior` is 1 / variance of each unknown.
    """

    def __init__(self, nominal: Nominal, layout: Layout, points: Quadrature) -> None:
        self.nominal, self.layout, self.points = nominal, layout, points
        x, y, kernel = points.x_m, points.y_m, nominal.kernel
        self.to_points, self.basis = layout.shape_matrix(points.panel, x, y), nominal.illumination_basis(x, y)
        self.phase_rate = kernel.source.k * kernel.dish.path_per_axial(radius(x, y))
        self.fitter = plane_fitter(nominal, layout, points)
        self.bends = self._optics_bends()
        counts = [3 * len(layout), self.basis.shape[1], self.bends.shape[1]]
        self.splits = np.cumsum(counts)
        widths = [_PANEL_PRIOR * kernel.source.wavelength_m, _OTHER_PRIOR, _OTHER_PRIOR]
        self.prior = np.repeat(widths, counts) ** -2.0
        self._start = nominal.amplitude(x, y) * nominal.phasor(x, y)

    def field(self, unknowns: Real) -> Complex:
        planes, illumination, bends, _ = np.split(unknowns, self.splits)
        axial = self.to_points @ planes
        gain = np.minimum(self.basis @ illumination, 20)  # a wild trial step must not overflow
        return np.asarray(self._start * np.exp(gain + 1j * (self.phase_rate * axial + self.bends @ bends)))

    def sources(self, unknowns: Real) -> Complex:
        return self.points.area_m2 * self.field(unknowns)

    def _optics_bends(self) -> Real:
        """[point, n]: orthonormal phases, in radians, that span what planes leave of the optics shapes."""
        points = self.points
        axial = self.nominal.free_modes(points.x_m, points.y_m) / self.phase_rate[:, None]
        planar = self.to_points @ self.fitter(axial).reshape(-1, axial.shape[1])
        bends = (axial - planar) / np.linalg.norm(axial, axis=0) * self.phase_rate[:, None]
        basis, sizes, _ = np.linalg.svd(bends, full_matrices=False)
        return np.asarray(basis[:, sizes > 1e-4 * sizes[0]] * math.sqrt(len(basis)))
