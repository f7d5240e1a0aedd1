"""Keeping BLAS to one thread for small matrices.

numpy and scipy each bring a pool whose idle threads spin. Taking turns between the two on small
matrices was measured to be several times slower than using one thread.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from threadpoolctl import threadpool_limits


@contextmanager
def small_matrices(are_small: bool = True) -> Iterator[None]:
    with threadpool_limits(1 if are_small else None, "blas"):
        yield
