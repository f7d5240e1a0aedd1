"""The spherical-wave expansion of a sweep, beside ducc0's transform: CPU seconds a frequency, on one thread.

ducc0 is under the GPL, so it is no dependency. To compare, install it by hand: pip install ducc0
"""

import resource
import sys
import time

import numpy as np
from threadpoolctl import threadpool_limits

from apertura.engine.spherical import expand_scan

FREQUENCIES, MOST_GB = 51, 1.5


def sweep(degree):
    """Random samples on the coarsest grid that holds this degree. The time does not depend on their values."""
    shape = 2, FREQUENCIES, degree + 2, 2 * degree + 2
    return np.random.default_rng(0).standard_normal((*shape, 2)).view(complex)[..., 0]


def ours(samples, degree):
    start = time.process_time()
    found = expand_scan(
        *samples,
        theta_rad=np.linspace(0, np.pi, degree + 2),
        phi_rad=np.linspace(0, 2 * np.pi, 2 * degree + 2, endpoint=False),
        radius_m=degree / 100,
        antenna_radius_m=degree / 200,
        frequency_hz=np.linspace(10e9, 11e9, FREQUENCIES),
    )
    assert all(modes.degree == modes.order == degree for modes in found)
    return (time.process_time() - start) / FREQUENCIES


def theirs(ducc0, samples, degree):
    """Its transforms take real fields, so the real and the imaginary part go apart. It corrects for no probe."""
    seconds = 0
    for field in samples.swapaxes(0, 1):
        for part in np.ascontiguousarray(field.real), np.ascontiguousarray(field.imag):
            start = time.process_time()
            ducc0.sht.analysis_2d(map=part, spin=1, lmax=degree, geometry="CC", nthreads=1)
            seconds += time.process_time() - start
    return seconds / FREQUENCIES


if __name__ == "__main__":
    try:
        import ducc0
    except ImportError:
        ducc0 = None
        print("ducc0 is not installed, so the comparison is skipped. To run it: pip install ducc0")
    print(f"{FREQUENCIES} frequencies  apertura, s  ducc0, s  peak memory, GB")
    holds = True
    for degree in 100, 300:
        samples = sweep(degree)
        with threadpool_limits(1):
            own = ours(samples, degree)
            gigabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
            peer = theirs(ducc0, samples, degree) if ducc0 else np.nan
        print(f"N = {degree:<10} {own:12.4f} {peer:9.4f} {gigabytes:16.2f}".replace("nan", "  -"))
        holds &= gigabytes < MOST_GB and not own > peer
    sys.exit(0 if holds else f"The expansion is slower than ducc0's, or needs more than {MOST_GB} GB.")
