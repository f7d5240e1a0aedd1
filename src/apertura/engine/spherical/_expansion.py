"""The spherical-wave expansion of a scan, corrected for the probe."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from apertura.engine._base import Complex, Real, wavenumbers
from apertura.engine.patterns._directions import Pattern
from apertura.engine.spherical._arch import upright
from apertura.engine.spherical._fit import fit, gap_damping
from apertura.engine.spherical._grid import check_radii, grid_limits, is_whole, mode_count, theta_step
from apertura.engine.spherical._harmonics import HANDS, analyse, helical_rings, whole_meridian
from apertura.engine.spherical._modes import Modes, truncated
from apertura.engine.spherical._probe import even_share, is_first_order, padded, probe_modes, response
from apertura.engine.spherical._spectrum import ModeSpectrum
from apertura.engine.spherical._wigner import LARGEST_DEGREE, norms

_BARELY_DAMPED = 1e-7


@dataclass(frozen=True)
class Expansion:
    """One frequency of a scan: the modes that the antenna's radius allows, and the spectrum of all that was read."""

    modes: Modes
    spectrum: ModeSpectrum


def expand_scan(
    first: Complex,
    second: Complex,
    *,
    theta_rad: Real,
    phi_rad: Real,
    radius_m: float,
    antenna_radius_m: float,
    frequency_hz: Real,
    probe: Pattern | Sequence[Pattern] | None = None,
    turn_rad: float = math.pi / 2,
    extend: bool = False,
    from_arch: bool = False,
) -> list[Modes]:
    """Return the `Modes` of an antenna at each frequency, from a spherical scan.

    `first[frequency, theta, phi]` and `second` are the complex samples of the two probe orientations, with time as
    exp(+jwt). `theta_rad` rises evenly from 0, and `phi_rad` through one turn, without repeating its start. The probe
    is at `radius_m` and looks at the origin. Its polarisation is first along the theta vector. It is then turned by
    `turn_rad`, pi/2 or -pi/2, about the outward normal; at pi/2 an ideal probe reads +E_phi.

    `probe(theta_rad, phi_rad)` returns the probe's transmitting `FarField` on the whole sphere, with z its boresight
    and x its polarisation. Give one, or one for each frequency, or None for the ideal probe. Its level does not matter.
    A probe with orders other than +1 and -1 needs a least-squares fit, which is much slower for a large antenna.

    `antenna_radius_m` is that of the least sphere about the origin that holds the antenna. Degrees up to k times that
    radius, plus 10 or more, are kept, which filters out some of the room's echoes. A coarse step lowers the count:
    degree and order stay below pi over the step. If theta stops short of pi, the gap is taken as zero; with `extend`,
    a damped fit uses only what was measured. See `valid_angle`. Set `from_arch` if the samples come from
    `fold_arch`: in their second half turn the probe was upside down, which matters if it has even orders.

    Source: J. E. Hansen (ed.), "Spherical Near-Field Antenna Measurements", 1988, chapter 4.

    >>> import numpy as np
    >>> from apertura.engine.spherical import expand_scan
    >>> theta, phi = np.radians(np.arange(0, 181, 10)), np.radians(np.arange(0, 360, 10))
    >>> e_theta = np.sin(theta)[None, :, None] * np.ones(phi.size)  # a short dipole along z
    >>> [modes] = expand_scan(
    ...     e_theta, 0 * e_theta, theta_rad=theta, phi_rad=phi, radius_m=0.5, antenna_radius_m=0.01,
    ...     frequency_hz=np.array([2e9]),
    ... )
    >>> modes.degree, round(modes.directivity(), 4)
    (11, 1.5)
    """
    patterns = list(probe) if isinstance(probe, Sequence) else [probe] * np.size(frequency_hz)
    known = {id(each): each for each in patterns}
    expanded = {key: probe_modes(each) for key, each in known.items()}
    found = expand_sweep(
        first,
        second,
        theta_rad=theta_rad,
        phi_rad=phi_rad,
        radius_m=radius_m,
        antenna_radius_m=antenna_radius_m,
        frequency_hz=frequency_hz,
        probes=[expanded[id(each)] for each in patterns],
        turn_rad=turn_rad,
        extend=extend,
        from_arch=from_arch,
    )
    return [each.modes for each in found]


def expand_sweep(
    first: Complex,
    second: Complex,
    *,
    theta_rad: Real,
    phi_rad: Real,
    radius_m: float,
    antenna_radius_m: float,
    frequency_hz: Real,
    probes: Sequence[Modes],
    turn_rad: float = math.pi / 2,
    extend: bool = False,
    from_arch: bool = False,
) -> list[Expansion]:
    """As `expand_scan`, with each frequency's spectrum. `probes` come from `probe_modes`, one for each frequency."""
    frequency_hz = np.atleast_1d(frequency_hz)
    _check(first, second, (frequency_hz.size, theta_rad.size, phi_rad.size), turn_rad)
    if len(probes) != frequency_hz.size or not (frequency_hz > 0).all():
        raise ValueError("each frequency must be above 0, and have one probe")
    check_radii(radius_m, antenna_radius_m)
    limit = grid_limits(theta_rad, phi_rad)[0]
    if limit > LARGEST_DEGREE:
        raise ValueError(f"the step of theta_rad gives {limit} degrees, and the limit is {LARGEST_DEGREE}")
    k, meridian = wavenumbers(frequency_hz), whole_meridian(theta_step(theta_rad))
    wanted = [mode_count(antenna_radius_m, hertz) for hertz in frequency_hz]
    kept = [min(count, limit) for count in wanted]
    # A probe cannot reach into the antenna's sphere, so it has no more modes than the space between them allows.
    probes = [
        probe.up_to(mode_count(radius_m - antenna_radius_m, hertz))
        for probe, hertz in zip(probes, frequency_hz, strict=True)
    ]
    responses = padded(
        [response(probe, max(kept), at, radius_m) for probe, at in zip(probes, k, strict=True)]
    )
    has_gap = not is_whole(theta_rad)
    dampings = [np.full(n + 1, _BARELY_DAMPED) for n in kept]
    gap = [gap_damping(n, at * antenna_radius_m) for n, at in zip(kept, k, strict=True)]
    if from_arch and any(map(even_share, probes)):
        first, second = upright(
            first, second, theta_rad, phi_rad, responses, turn_rad, gap if has_gap else dampings
        )
    rings, by_order = helical_rings(first, second, meridian.size, float(phi_rad[0]), turn_rad)

    if has_gap and extend:
        fitted = fit(rings[:, :, : theta_rad.size], meridian[: theta_rad.size], responses, turn_rad, gap)
    elif not all(map(is_first_order, probes)):
        fitted = fit(rings, meridian, responses, turn_rad, dampings)
    else:
        fitted = []

    expansions = []
    for index, read in enumerate(analyse(rings, meridian)):  # after a fit, this is only what the fit left
        by_degree = np.einsum("hnm,hnm->n", read, read.conj()).real
        matrices = _first_order_matrices(responses[index], kept[index])
        if fitted:
            modes = Modes(fitted[index])
            by_degree[: kept[index] + 1] += (
                np.linalg.norm(matrices @ fitted[index].swapaxes(0, 1), axis=(1, 2)) ** 2
            )
        else:
            modes = _corrected(truncated(read, kept[index]), matrices)
        shares = (each / (each.sum() or 1) for each in (by_degree, by_order[index]))
        spectrum = ModeSpectrum(next(shares), next(shares), wanted[index], has_gap and not extend)
        expansions.append(Expansion(modes, spectrum))
    return expansions


def _check(first: Complex, second: Complex, shape: tuple[int, int, int], turn_rad: float) -> None:
    if not np.shape(first) == np.shape(second) == shape:
        raise ValueError(f"first and second must be indexed [frequency, theta, phi], {shape}")
    if not (np.isfinite(first).all() and np.isfinite(second).all()):
        raise ValueError("the samples must be finite")
    if abs(abs(turn_rad) - math.pi / 2) > 1e-6:
        raise ValueError("turn_rad must be pi/2 or -pi/2")


def _first_order_matrices(responses: Complex, degree: int) -> Complex:
    """Return the matrices [n, mu, h] that take a degree's two modes to the two helical parts of the readings."""
    matrices = responses[:, : degree + 1, responses.shape[2] // 2 + HANDS] / norms(degree)[:, None]
    return matrices.transpose(1, 2, 0)


def _corrected(read: Complex, matrices: Complex) -> Modes:
    """Undo a first-order probe. The coefficients are overwritten, since a sweep's are large."""
    inverse = np.linalg.inv(matrices[1:]).transpose(1, 2, 0)[..., None]
    plus, minus = read[:, 1:]
    plus[...], minus[...] = [row[0] * plus + row[1] * minus for row in inverse]
    return Modes(read)
