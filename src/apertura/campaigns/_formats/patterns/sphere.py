"""What the pattern writers take."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TextIO

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.engine._base import Complex, Real


@dataclass(frozen=True)
class Sphere:
    """Both axes run from 0 in even steps. `read` gives E_theta and E_phi, [2, theta, phi], whose power is the gain."""

    frequency_hz: float
    theta_deg: Real
    phi_deg: Real
    read: Callable[[], Complex]

    def closed_phi_deg(self) -> Real:
        """The phi axis with 360 deg added at its end."""
        phi = np.append(self.phi_deg, 360)
        if np.ptp(np.diff(phi)) > 1e-6:
            raise InputError(
                "This format needs steps that divide 360 deg. Change phi_step_deg, and run again."
            )
        return phi

    def closed(self) -> Complex:
        field = self.read()
        return np.concatenate([field, field[..., :1]], axis=-1)


def write_rows(file: TextIO, field: Complex, *leading: Real) -> None:
    """A line for each direction of `field[2, ...]`: the leading columns, then real and imaginary parts."""
    columns = np.broadcast_arrays(*leading, *(part for c in field for part in (c.real, c.imag)))
    rows = np.column_stack([column.ravel() for column in columns])
    file.write((" % .10E" * len(columns) + "\n") * len(rows) % tuple(rows.ravel().tolist()))
