"""The polarisation bases of a far field."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from apertura.engine._base import Complex, Real

Polarization: TypeAlias = Literal["x", "y", "rhcp", "lhcp"]
Component: TypeAlias = Literal["x", "y", "rhcp", "lhcp", "theta", "phi"]

ORTHOGONAL: dict[Polarization, Polarization] = {"x": "y", "y": "x", "rhcp": "lhcp", "lhcp": "rhcp"}


def project(along_x: Complex, along_y: Complex, polarization: Polarization) -> Complex:
    """One polarisation of a wave that travels towards +z, from its two linear parts."""
    if polarization == "x":
        return along_x
    if polarization == "y":
        return along_y
    hand = {"rhcp": 1j, "lhcp": -1j}[polarization]
    return np.asarray((along_x + hand * along_y) / math.sqrt(2))


@dataclass(frozen=True)
class FarField:
    """A far field in a set of directions: r exp(+jkr) E, which is in volts if E is in volts per metre.

    `e_theta` and `e_phi` are complex arrays of one shape, and `phi_rad` broadcasts against them. Theta counts from
    +z, and phi from +x towards +y. Time goes as exp(+jwt). The linear components follow the third definition in
    A. C. Ludwig, "The definition of cross polarization", IEEE Trans. Antennas Propag. 21, 1973.

    >>> import numpy as np
    >>> from apertura.engine.patterns import FarField
    >>> field = FarField(e_theta=np.array([1 + 0j]), e_phi=np.array([-1j]), phi_rad=np.array([0.0]))
    >>> abs(field.component("rhcp")).round(3), abs(field.component("lhcp")), field.axial_ratio()
    (array([1.414]), array([0.]), array([1.]))
    """

    e_theta: Complex
    e_phi: Complex
    phi_rad: Real

    def component(self, name: Component) -> Complex:
        """Return the complex component "theta", "phi", "x", "y", "rhcp" or "lhcp", in each direction.

        "x" and "y" follow Ludwig 3. "rhcp" is (x + jy)/sqrt(2), and "lhcp" is (x - jy)/sqrt(2).
        """
        if name == "theta":
            return self.e_theta
        if name == "phi":
            return self.e_phi
        cos, sin = np.cos(self.phi_rad), np.sin(self.phi_rad)
        return project(self.e_theta * cos - self.e_phi * sin, self.e_theta * sin + self.e_phi * cos, name)

    def magnitude(self) -> Real:
        """Return the amplitude of the total field in each direction."""
        total: Real = np.hypot(np.abs(self.e_theta), np.abs(self.e_phi))
        return total

    def axial_ratio(self) -> Real:
        """Return the major over the minor axis of the polarisation ellipse: 1 is circular, infinity linear."""
        right, left = np.abs(self.component("rhcp")), np.abs(self.component("lhcp"))
        minor = np.abs(right - left)
        ratio: Real = np.divide(right + left, minor, out=np.full(minor.shape, np.inf), where=minor > 0)
        return ratio


def from_ludwig(along_x: Complex, along_y: Complex, phi_rad: Real) -> FarField:
    """Return the `FarField` whose Ludwig 3 components are the complex arrays `along_x` and `along_y`.

    They have one shape and any unit, and `phi_rad` broadcasts against them. E_theta = x cos(phi) + y sin(phi), and
    E_phi = y cos(phi) - x sin(phi). Source: A. C. Ludwig, IEEE Trans. Antennas Propag. 21, 1973.

    >>> import numpy as np
    >>> from apertura.engine.patterns import from_ludwig
    >>> field = from_ludwig(np.ones(2), np.zeros(2), np.radians([0, 90]))
    >>> field.e_theta.round(6), field.e_phi.round(6)
    (array([1., 0.]), array([ 0., -1.]))
    """
    cos, sin = np.cos(phi_rad), np.sin(phi_rad)
    return FarField(along_x * cos + along_y * sin, along_y * cos - along_x * sin, phi_rad)


def from_circular(right: Complex, left: Complex) -> Complex:
    """Return the x and y components, stacked, of a field with these right- and left-hand components."""
    return np.array([right + left, -1j * (right - left)]) / math.sqrt(2)


def to_ludwig(e_theta: Complex, e_phi: Complex, phi_rad: Real) -> Complex:
    """Return Ludwig 3's x and y components, stacked."""
    cos, sin = np.cos(phi_rad), np.sin(phi_rad)
    return np.array([e_theta * cos - e_phi * sin, e_theta * sin + e_phi * cos])


def jones(polarization: Polarization) -> Complex:
    """Return the Jones vector of a polarisation: its x and y components, with unit length."""
    return np.conj(project(np.array([1 + 0j, 0]), np.array([0j, 1]), polarization))
