"""One beam map, reduced to the path error of its dish."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

import numpy as np
from scipy import ndimage
from skimage.restoration import unwrap_phase

from apertura.engine._base import Complex, Mask, Real
from apertura.engine.reflector._coverage import Coverage
from apertura.engine.reflector._fft import fft_aperture
from apertura.engine.reflector._geometry import MapGrid, map_grid, radius
from apertura.engine.reflector._interpolation import Interpolator
from apertura.engine.reflector._kernel import Kernel
from apertura.engine.reflector._layout import Layout, PlaneFitter
from apertura.engine.reflector._nominal import Nominal
from apertura.engine.reflector._nominal_fit import find_optics, refine
from apertura.engine.reflector._panel_fit import PanelFit
from apertura.engine.reflector._panel_model import PanelModel
from apertura.engine.reflector._panel_problem import PanelProblem
from apertura.engine.reflector._quadrature import plain_layout, quadrature
from apertura.engine.reflector._radiation import ROUGH, DishRadiation
from apertura.engine.reflector._track import MountTrack
from apertura.engine.reflector._weather import is_calmed, is_restless, weather_modes

Pattern: TypeAlias = Callable[[Real, Real], Complex]
Inversion: TypeAlias = Callable[[Pattern], Complex]
"""From a pattern of u and v to the aperture field on a map's grid."""

# The sums are good to about this fraction of the peak, so no noise is taken to be lower.
_NOISE_FLOOR = 1e-6
# Where the perfect dish comes back weaker than this, the map did not see that part of it.
_SEEN = 0.2
_MOSTLY_SEEN = 0.9  # of the dish
# Where the dish is this much weaker than the perfect one, there is a shadow that the manifest does not list.
_LIT = 0.3
# The rms of even noise is 1.2 times its median. Errors below `_SLIGHT` of the peak are ignored.
_UNEVEN, _SLIGHT = 2.0, 2e-4


@dataclass(frozen=True)
class PathMap:
    """On a map's grid: `phase_rad` against the fitted perfect dish, and what noise alone would make of it.

    `field` is the aperture field, and `noise` one draw of the noise in it. `invert` made them both.
    """

    phase_rad: Real
    noise_rad: Real
    field: Complex
    noise: Complex
    amplitude: Real
    seen: Mask
    known: Mask
    coherence: float
    invert: Inversion


class SampledBeam:
    """The samples of one map, scaled to a peak of 1, and the band-limited pattern through them.

    `track` is when they were taken, and `feed` the phase of the feed that they were taken with, if those are known.
    """

    def __init__(
        self,
        kernel: Kernel,
        coverage: Coverage,
        values: Complex,
        track: MountTrack | None = None,
        feed: Callable[[Real, Real], Real] | None = None,
    ) -> None:
        self.kernel, self.coverage, self.track, self.feed = kernel, coverage, track, feed
        self._values = values
        values = values * kernel.at_constant_range(np.hypot(coverage.u, coverage.v))
        values = values / kernel.carrier(coverage.u, coverage.v)
        self.samples = values / np.abs(values).max()
        self.resolution_m = kernel.source.wavelength_m / coverage.width()
        self.weights = coverage.cell_areas / kernel.source.wavelength_m**2
        self._interpolator = Interpolator(kernel, coverage)
        self._coefficients = self._interpolator.fit(self.samples)
        self.pattern: Pattern = partial(self._interpolator.at, self._coefficients)
        # What the fit leaves of known noise calibrates what it leaves of the samples.
        noise = np.random.default_rng(0).normal(size=2 * values.size).view(np.complex128)
        noise_coefficients = self._interpolator.fit(noise)
        self.unit_noise: Pattern = partial(self._interpolator.at, noise_coefficients)
        self._unit_misfit = float(np.linalg.norm(self._interpolator.residual(noise_coefficients, noise)))

    def at_directions(self, u: Real, v: Real) -> "SampledBeam":
        return SampledBeam(self.kernel, Coverage(u, v), self._values, self.track, self.feed)

    def without_phase(self, phase_rad: Real) -> "SampledBeam":
        values = self._values * np.exp(-1j * phase_rad)
        return SampledBeam(self.kernel, self.coverage, values, self.track, self.feed)

    def unexplained(self) -> Complex:
        """The part of each sample that no source within the rim can have made."""
        return self._interpolator.residual(self._coefficients, self.samples)

    def unexplained_slope(self, along: Real) -> Complex:
        """Return the unexplained part of the pattern's derivative along a vector [2, sample] in u and v."""
        slope = self._interpolator.slope(self._coefficients, along)
        of_carrier = 1j * self.kernel.source.k * (self.kernel.centre_from_pivot_m @ along)
        slope = slope + of_carrier * (self.samples - self.unexplained())
        return self._interpolator.residual(self._interpolator.fit(slope), slope)

    def noise_share(self) -> float:
        """The fraction of the samples' power that no source within the rim can have made."""
        sigma = float(np.linalg.norm(self.unexplained())) / self._unit_misfit
        return 2 * sigma**2 / float(np.mean(np.abs(self.samples) ** 2))

    def modelled(self, samples: Complex, phase_rad: Real | float = 0.0) -> tuple[Pattern, Complex]:
        """The pattern through a model's samples, and the noise that each measured one shows without `phase_rad`.

        Only the difference is fitted. The two patterns then share the fit's own small errors,
        and those do not pass for noise.
        """
        rest = self.samples * np.exp(-1j * phase_rad) - samples
        difference = self._interpolator.fit(rest)
        noise = self._interpolator.residual(difference, rest) * (math.sqrt(rest.size) / self._unit_misfit)
        return partial(self._interpolator.at, self._coefficients - difference), noise


class BeamModel:
    """The perfect dish that fits a beam best, and the map and the panels against it.

    `sigma` is the noise on the real and on the imaginary part: 1 / `snr`, or else the estimate.
    `rim_power` is that of the map's plain Fourier transform, as `MapGrid.rim_power` gives it.
    """

    def __init__(self, beam: SampledBeam, layout: Layout | None, snr: float | None) -> None:
        self.beam, self._layout = beam, layout
        kernel, coverage = beam.kernel, beam.coverage
        rough = map_grid(kernel.dish, beam.resolution_m / 2, beam.resolution_m)
        lit_x, lit_y = rough.x_m[rough.lit], rough.y_m[rough.lit]
        field = np.zeros(rough.lit.shape, np.complex128)
        field[rough.lit] = fft_aperture(beam.pattern, kernel, coverage, lit_x, lit_y, 0)
        self.rim_power = rough.rim_power(field)
        ideal = Nominal(kernel, feed=beam.feed)
        # Where the map does not see the dish, smooth shapes would be free to swing.
        may_sag = bool(np.mean(coverage.depth(*ideal.rays(lit_x, lit_y)) > 0) > _MOSTLY_SEEN)
        nominal = find_optics(ideal, rough.x_m, rough.y_m, field, rough.lit, may_sag=may_sag)
        spread = min(float(np.hypot(*nominal.rays(lit_x, lit_y)).max()), 1.5 * coverage.reach)
        cells = layout or plain_layout(kernel.dish)
        self.points = quadrature(kernel.dish, cells, kernel.source.k * (coverage.reach + spread))
        x, y = self.points.x_m, self.points.y_m
        self._radiation = DishRadiation(kernel, coverage.u, coverage.v, x, y)
        self._rough = DishRadiation(kernel, coverage.u, coverage.v, x, y, ROUGH)
        # A rough sum will do: the map and the panels are found against this dish, and take up what it misses.
        self.nominal = refine(nominal, beam.samples, beam.weights, self.points, self._rough)
        perfect = self.points.area_m2 * self.nominal.amplitude(x, y) * self.nominal.phasor(x, y)
        self._perfect, self._unexplained = beam.modelled(self._radiation.forward(perfect))
        self._noise = np.abs(self._unexplained)
        self.estimated_sigma = max(float(np.sqrt(np.mean(self._noise**2))), _NOISE_FLOOR)
        self.sigma = max(1 / snr, _NOISE_FLOOR) if snr else self.estimated_sigma

    def worst_sample(self) -> int | None:
        """Return the index of the worst sample if a few carry most of the error, or else None."""
        uneven = self.estimated_sigma > max(_UNEVEN * float(np.median(self._noise)), _SLIGHT)
        return int(self._noise.argmax()) if uneven else None

    def overspill(self) -> float:
        """The power just outside the rim that neither blur nor noise explains, over that just inside."""
        beam, dish = self.beam, self.beam.kernel.dish
        x, y = (
            part.ravel()
            for part in dish.circles(dish.radius_m + beam.resolution_m * np.array([-0.6, 0.6]), 180)
        )
        patterns = beam.pattern, self._perfect, beam.unit_noise
        fields = [fft_aperture(pattern, beam.kernel, beam.coverage, x, y, 0) for pattern in patterns]
        measured, perfect, noise = (np.mean(np.abs(field.reshape(2, -1)) ** 2, axis=1) for field in fields)
        return float((measured - perfect - 2 * self.estimated_sigma**2 * noise)[1] / measured[0])

    def path_map(self, grid: MapGrid, invert: Inversion) -> PathMap:
        """Return the phase against the perfect dish. Both are inverted alike, so that edge ringing cancels."""
        field, perfect = invert(self.beam.pattern), invert(self._perfect)
        known, noise = grid.lit.copy(), self.sigma * invert(self.beam.unit_noise)
        known[grid.lit] = self._seen(grid.x_m[grid.lit], grid.y_m[grid.lit], np.abs(perfect[grid.lit]))
        seen = known.copy()
        known &= np.abs(field) > _LIT * np.abs(perfect)
        known &= ~_ringing(known, seen & ~known, self.beam.resolution_m / grid.step_m)
        if not known.any():
            flat = np.zeros(known.shape)
            return PathMap(flat, flat, field, noise, np.abs(field), seen, known, 0.0, invert)
        product = field * perfect.conj()
        smoothing = self.beam.resolution_m / grid.step_m / 3
        phase = unwrapped(product, known, grid.inside, smoothing)
        noise_rad = np.divide(noise, perfect, out=np.zeros_like(perfect), where=known).imag
        amplitude = np.abs(field)
        amplitude[seen] *= self.nominal.amplitude(grid.x_m[seen], grid.y_m[seen]) / np.abs(perfect[seen])
        coherence = _local_coherence(product * known, round(3 * smoothing))
        return PathMap(phase, noise_rad, field, noise, amplitude, seen, known, coherence, invert)

    def _seen(self, x_m: Real, y_m: Real, recovered: Real) -> Mask:
        """Points that radiate into the map, give or take half a Fresnel zone, and come back strong enough."""
        kernel, coverage, (u, v) = self.beam.kernel, self.beam.coverage, self.nominal.rays(x_m, y_m)
        curvature = max(np.ptp(u), np.ptp(v)) / (2 * kernel.dish.radius_m)
        slack = coverage.spacing + math.sqrt(kernel.source.wavelength_m * curvature) / 2
        is_strong = recovered > _SEEN * self.nominal.amplitude(x_m, y_m)
        return np.asarray((coverage.depth(u, v) > -slack) & is_strong)

    def fit_panels(self, grid: MapGrid, path: PathMap) -> PanelFit:
        """Fit the panels to the samples. Starting from the unwrapped map keeps whole turns of phase."""
        assert self._layout
        kernel, x, y = self.beam.kernel, grid.x_m[path.known], grid.y_m[path.known]
        axial = path.phase_rad[path.known] / (kernel.source.k * kernel.dish.path_per_axial(radius(x, y)))
        fitter = PlaneFitter(self._layout, self._layout.panel_at(x, y), x, y, np.abs(path.field[path.known]))
        guess = fitter(axial[:, None])[..., 0]
        guess[:, 1:] = guess[:, 1:].clip(-kernel.source.wavelength_m / 4, kernel.source.wavelength_m / 4)
        model = PanelModel(self.nominal, self._layout, self.points)
        problem = PanelProblem(model, self._radiation, self._rough, self.beam.coverage)
        beam, calm = self.beam, problem.solve(self.beam.samples, guess, self.sigma)
        if not (beam.track and is_restless(beam.samples, self._unexplained)):
            return calm
        modes = weather_modes(beam.track, np.abs(beam.samples))
        fit = problem.solve_with_weather(beam.samples, modes, self.sigma) if modes else None
        if fit is None or fit.weather_rad is None:
            return calm
        after = beam.modelled(fit.pattern, fit.weather_rad)[1]
        return fit if is_calmed(beam.samples, self._unexplained, after) else calm


def _ringing(known: Mask, shadow: Mask, resolution_pixels: float) -> Mask:
    """Return the islands of `known` inside a shadow that are too small to resolve. They are its edge's ringing."""
    islands, _ = ndimage.label(known & ndimage.binary_fill_holes(shadow))
    is_small = np.bincount(islands.ravel()) < 2 * resolution_pixels**2
    return np.asarray((islands > 0) & is_small[islands])


def unwrapped(product: Complex, known: Mask, inside: Mask, smoothing: float) -> Real:
    """The phase of `product[y, x]`, continuous over `inside`, with its median nearest to zero.

    Shadows are bridged from their edges first, so that struts do not cut the dish into pieces that
    each get their own multiple of 2 pi. A copy smoothed over `smoothing` pixels decides the turns,
    and gives the phase in the shadows.
    """
    nearest = ndimage.distance_transform_edt(~known, return_distances=False, return_indices=True)
    smooth = ndimage.gaussian_filter(product[tuple(nearest)], smoothing)
    guide = np.ma.getdata(unwrap_phase(np.ma.masked_array(np.angle(smooth), ~inside)))
    guide = guide - 2 * np.pi * np.rint(np.median(guide[known]) / (2 * np.pi))
    return np.asarray(np.where(known, guide + np.angle(product * smooth.conj()), guide))


def _local_coherence(product: Complex, lag: int) -> float:
    """1 when the phase is alike one resolution cell away, and 0 when it is unrelated."""
    pairs = np.concatenate([(p[lag:] * p[:-lag].conj()).ravel() for p in (product, product.T)])
    return float(pairs.real.sum() / max(np.abs(pairs).sum(), math.ulp(0)))
