"""Damped least squares without a matrix: Golub-Kahan bidiagonalisation, which serves every damping at once."""

from collections.abc import Callable

import numpy as np

from apertura.engine._base import Complex, Real


class Subspaces:
    """Krylov subspaces, in which `forward(x) = data` is solved for each row of `data[row, sample]`.

    `forward` and its `adjoint` each take and return one row for each row of the data. Each is applied `steps` times.
    """

    def __init__(
        self,
        forward: Callable[[Complex], Complex],
        adjoint: Callable[[Complex], Complex],
        data: Complex,
        steps: int,
    ) -> None:
        left, norms = _unit(data)
        right, beta = adjoint(left), norms
        left = left.astype(right.dtype)  # the operator may work in single precision
        self._basis = np.empty((len(data), steps, right.shape[1]), right.dtype)
        bidiagonal = np.zeros((len(data), steps + 1, steps))
        for step in range(steps):
            known = self._basis[:, :step]
            if step:
                right = _orthogonal(adjoint(left) - beta[:, None] * known[:, -1], known)
            right, alpha = _unit(right)
            left, beta = _unit(forward(right) - alpha[:, None] * left)
            self._basis[:, step], bidiagonal[:, step, step], bidiagonal[:, step + 1, step] = (
                right,
                alpha,
                beta,
            )
        modes, self.singular, self._right = np.linalg.svd(bidiagonal)
        self._seen, self._unseen = norms[:, None] * modes[:, 0, :-1], norms * modes[:, 0, -1]

    def left_over(self, dampings: Real, power: int) -> Real:
        """Return d* (1 - H) ** power d as `[row, damping]`, where d is a row of data and H takes it to its fit.

        Power 2 gives the squared misfit. For white noise, power 1 counts the degrees of freedom that are left.
        """
        share = dampings[:, None] / (self.singular[:, None] ** 2 + dampings[:, None])
        return np.asarray((share**power * self._seen[:, None] ** 2).sum(axis=2) + self._unseen[:, None] ** 2)

    def solutions(self, damping: float) -> Complex:
        """Return the solution of each row, `[row, unknown]`, with Tikhonov's `damping`."""
        weights = (self._seen * self.singular / (self.singular**2 + damping))[:, None] @ self._right
        return np.asarray((weights.astype(self._basis.dtype) @ self._basis)[:, 0], complex)


def _orthogonal(rows: Complex, basis: Complex) -> Complex:
    """Return each row less its part in `basis[row, vector, unknown]`."""
    for _ in range(2):
        before = np.linalg.norm(rows, axis=1)
        rows = rows - ((basis @ rows.conj()[:, :, None]).conj().swapaxes(1, 2) @ basis)[:, 0]
        # Rounding spoils the first pass only if that took most of a row away.
        if (np.linalg.norm(rows, axis=1) >= before / 2).all():
            break
    return rows


def _unit(rows: Complex) -> tuple[Complex, Real]:
    norms = np.linalg.norm(rows, axis=1)
    return rows * (1 / np.maximum(norms, np.finfo(norms.dtype).tiny))[:, None], norms
