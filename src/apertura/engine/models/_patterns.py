"""The public calls: the pattern of each modelled antenna, in the caller's directions."""

import math

import numpy as np
from numpy.typing import ArrayLike

from apertura.engine._base import Complex, Real
from apertura.engine.models._apertures import flat_aperture
from apertura.engine.models._dish import Feed, PanelledDish
from apertura.engine.models._excitation import cosine_element
from apertura.engine.models._nodes import Outline
from apertura.engine.models._paraboloid import (
    Paraboloid,
    PointFeed,
    feed_power,
    level_for_taper,
    paraboloid_aperture,
    refocused,
)
from apertura.engine.models._radiators import PhasedArray, Radiator
from apertura.engine.patterns._polarization import FarField, Polarization
from apertura.engine.reflector._description import (
    PolygonPanels,
    Reflector,
    RingPanels,
    dish_and_layout,
    require_positive,
    source_at,
)
from apertura.engine.reflector._quadrature import plain_layout


def circular_aperture_pattern(
    theta_rad: ArrayLike,
    phi_rad: ArrayLike,
    *,
    frequency_hz: float,
    diameter_m: float,
    edge_taper: float = 1.0,
    taper_power: float = 1.0,
    polarization: Polarization = "x",
) -> FarField:
    """Return the `FarField` of a round aperture in the ground plane z = 0, centred on the origin.

    The aperture's field is in phase. Its amplitude is B + (1 - B) (1 - s^2)^p in V/m, where s runs from 0 at
    the centre to 1 at the rim, B is `edge_taper` and p is `taper_power`. `polarization` is "x", "y", "rhcp"
    or "lhcp".

    The result is r exp(+jkr) E in volts, for time as exp(+jwt). It has the shape that the two angles
    broadcast to, and is zero behind the plane.

    Source: C. A. Balanis, Antenna Theory, the chapter on aperture antennas.

    >>> from apertura.engine.models import circular_aperture_pattern
    >>> far = circular_aperture_pattern(0, 0, frequency_hz=10e9, diameter_m=0.3)
    >>> round(float(far.magnitude()), 2)  # area / wavelength
    2.36
    """
    require_positive(diameter_m=diameter_m)
    outline = Outline(diameter_m, diameter_m, is_round=True)
    return _flat_pattern(theta_rad, phi_rad, outline, edge_taper, taper_power, polarization, frequency_hz)


def rectangular_aperture_pattern(
    theta_rad: ArrayLike,
    phi_rad: ArrayLike,
    *,
    frequency_hz: float,
    width_m: float,
    height_m: float,
    edge_taper: float = 1.0,
    taper_power: float = 1.0,
    polarization: Polarization = "x",
) -> FarField:
    """Return the `FarField` of a rectangular aperture in the ground plane z = 0, centred on the origin.

    `width_m` is along x and `height_m` along y. The aperture's field is in phase, and 1 V/m at the centre.
    Along each side it falls as B + (1 - B) (1 - s^2)^p, where s runs from 0 at the centre to 1 at the edge,
    B is `edge_taper` and p is `taper_power`. `polarization` is "x", "y", "rhcp" or "lhcp".

    The result is r exp(+jkr) E in volts, for time as exp(+jwt). It has the shape that the two angles
    broadcast to, and is zero behind the plane.

    Source: C. A. Balanis, Antenna Theory, the chapter on aperture antennas.

    >>> import math
    >>> from apertura.engine.models import rectangular_aperture_pattern
    >>> first_null = math.asin(0.03 / 0.2)  # wavelength / width
    >>> far = rectangular_aperture_pattern([0, first_null], 0, frequency_hz=10e9, width_m=0.2, height_m=0.1)
    >>> far.magnitude().round(2).tolist()
    [0.67, 0.0]
    """
    require_positive(width_m=width_m, height_m=height_m)
    outline = Outline(width_m, height_m, is_round=False)
    return _flat_pattern(theta_rad, phi_rad, outline, edge_taper, taper_power, polarization, frequency_hz)


def array_pattern(
    theta_rad: ArrayLike,
    phi_rad: ArrayLike,
    *,
    frequency_hz: float,
    x_m: ArrayLike,
    y_m: ArrayLike,
    weights: ArrayLike = 1.0,
    element_cos_power: float = 1.0,
    polarization: Polarization = "x",
) -> FarField:
    """Return the `FarField` of an array of equal, uncoupled elements in the plane z = 0.

    `x_m`, `y_m` and the complex `weights` broadcast to one entry for each element. The co-polar field is
    cos(theta)^q times the sum of weight exp(+jk(ux + vy)), where q is `element_cos_power`,
    u = sin(theta) cos(phi) and v = sin(theta) sin(phi). Time goes as exp(+jwt), so the weights
    exp(-jk(u0 x + v0 y)) steer the beam to u0, v0. `polarization` is "x", "y", "rhcp" or "lhcp", by Ludwig 3.

    The result is in the unit of the weights. It has the shape that the two angles broadcast to, and is zero
    behind the plane.

    Source: C. A. Balanis, Antenna Theory, the chapter on arrays.

    >>> import numpy as np
    >>> from apertura.engine.models import array_pattern
    >>> x = 0.015 * np.arange(8)
    >>> weights = np.exp(-2j * np.pi / 0.03 * x * np.sin(np.radians(20)))
    >>> far = array_pattern(np.radians(np.arange(90)), 0, frequency_hz=10e9, x_m=x, y_m=0, weights=weights)
    >>> int(far.magnitude().argmax())  # degrees
    20
    """
    require_positive(frequency_hz=frequency_hz)
    x, y, each = np.broadcast_arrays(np.asarray(x_m, float), np.asarray(y_m, float), np.asarray(weights))
    element = cosine_element(element_cos_power, polarization)
    array = PhasedArray(x.ravel(), y.ravel(), each.ravel().astype(complex), element, frequency_hz)
    return _in_front(array, *_directions(theta_rad, phi_rad))


def paraboloid_pattern(
    theta_rad: ArrayLike,
    phi_rad: ArrayLike,
    *,
    frequency_hz: float,
    reflector: Reflector,
    edge_taper: float = 0.25,
    feed_offset_m: tuple[float, float, float] = (0.0, 0.0, 0.0),
    polarization: Polarization = "x",
) -> FarField:
    """Return the `FarField` of a perfect reflector, from its aperture field by geometrical optics.

    The feed is a Huygens source, `feed_offset_m` (x, y, z) from the focus. `edge_taper` is the aperture's
    amplitude at the rim over that on the axis; 0.25 is -12 dB. `polarization` is that of the beam: "x", "y",
    "rhcp" or "lhcp".

    The square of the result's magnitude is the gain, with taper, spillover and shadows counted. Time goes
    as exp(+jwt), and the phase refers to the aperture's centre, apart from a constant. The result has the shape
    that the two angles broadcast to. It holds for the main beam and the near sidelobes, has no diffraction
    at the rim, and is zero behind the dish. The work grows with the square of the widest angle.

    Source: C. A. Balanis, Antenna Theory, the aperture distribution method in the chapter on reflectors.

    >>> import numpy as np
    >>> from apertura.engine.models import paraboloid_pattern
    >>> from apertura.engine.reflector import Reflector
    >>> far = paraboloid_pattern(0, 0, frequency_hz=10e9, reflector=Reflector(diameter_m=3, focal_length_m=1.2))
    >>> print(f"{20 * np.log10(far.magnitude()):.1f} dBi")
    48.9 dBi
    """
    require_positive(frequency_hz=frequency_hz)
    _check_edge_taper(edge_taper, reflector)
    (theta, phi), (dish, _) = _directions(theta_rad, phi_rad), dish_and_layout(reflector, None)
    outline = Outline(reflector.diameter_m, reflector.diameter_m, True, dish.blockage_radius_m, dish.struts)
    paraboloid = Paraboloid(outline, dish.focal_length_m, dish.offset_m, dish.magnification)
    feed = PointFeed(level_for_taper(paraboloid, edge_taper), offset_m=feed_offset_m)
    feed = refocused(feed, paraboloid, dish.refocus_m)
    aperture = paraboloid_aperture(paraboloid, feed, polarization, frequency_hz, _widest_sine(theta))
    return _in_front(aperture.radiator, theta, phi, scale=math.sqrt(4 * math.pi / feed_power(feed)))


def dish_beam_map(
    u: ArrayLike,
    v: ArrayLike,
    *,
    frequency_hz: float,
    reflector: Reflector,
    panels: RingPanels | PolygonPanels | None = None,
    piston_m: ArrayLike = 0.0,
    tilts_m: ArrayLike = 0.0,
    edge_taper: float = 0.25,
    feed_offset_m: tuple[float, float, float] = (0.0, 0.0, 0.0),
    subreflector_offset_m: tuple[float, float, float] = (0.0, 0.0, 0.0),
    range_m: float = math.inf,
) -> Complex:
    """Return the complex beam map of a reflector with displaced panels, by vector physical optics.

    u = sin(theta) cos(phi) and v = sin(theta) sin(phi) give the direction of the source, which is `range_m` from
    the pivot. The result has the shape that they broadcast to, and is what `retrieve_surface` takes: the
    co-polar field (Ludwig 3, along x), for time as exp(+jwt), at an arbitrary scale and with no noise.

    `piston_m` [panel] and `tilts_m` [panel, 2] move the `panels` along +z, towards the focus. A tilt is what
    the move gains from a panel's centre to its outer edge, and to its anticlockwise edge. The feed is a
    Huygens source, `feed_offset_m` (x, y, z) from the focus. `edge_taper` is the aperture's amplitude at the
    rim over that on the axis; 0.25 is -12 dB. A subreflector is `subreflector_offset_m` from its place, and is
    taken by rays, with no diffraction.

    Source: C. A. Balanis, Antenna Theory, the current distribution method in the chapter on reflectors.

    >>> import numpy as np
    >>> from apertura.engine.models import dish_beam_map
    >>> from apertura.engine.reflector import Reflector
    >>> dish = Reflector(diameter_m=3.0, focal_length_m=1.2)
    >>> values = dish_beam_map([0, 0.002], 0, frequency_hz=30e9, reflector=dish)
    >>> print(f"{20 * np.log10(abs(values[1] / values[0])):.0f} dB")
    -3 dB
    """
    _check_edge_taper(edge_taper, reflector)
    u, v = np.broadcast_arrays(np.asarray(u, float), np.asarray(v, float))
    if not (np.hypot(u, v) <= 1).all():
        raise ValueError("u and v must be direction cosines, with u^2 + v^2 at most 1.")
    dish, layout = dish_and_layout(reflector, panels)
    if layout is None and (np.any(piston_m) or np.any(tilts_m)):
        raise ValueError("piston_m and tilts_m need panels to move.")
    if any(subreflector_offset_m) and not dish.subreflector:
        raise ValueError("subreflector_offset_m needs a reflector with a subreflector.")
    layout = layout or plain_layout(dish)
    if np.shape(piston_m) not in ((), (len(layout),)) or np.shape(tilts_m) not in ((), (len(layout), 2)):
        raise ValueError(f"piston_m must have the shape ({len(layout)},), and tilts_m ({len(layout)}, 2).")
    planes = np.empty((len(layout), 3))
    planes[:, 0], planes[:, 1:] = piston_m, tilts_m
    source, feed = (
        source_at(dish, frequency_hz, range_m),
        Feed("cosine", edge_taper, feed_offset_m, None, subreflector_offset_m),
    )
    model = PanelledDish(dish, source, layout, planes, feed, float(np.hypot(u, v).max()))
    return model.pattern(u.ravel(), v.ravel()).reshape(u.shape)


def _check_edge_taper(edge_taper: float, reflector: Reflector) -> None:
    """The rim is farther from the feed than the vertex is, so even an isotropic feed gives a taper."""
    highest = math.cos(dish_and_layout(reflector, None)[0].cone_rad[1] / 2) ** 2
    if not 0 < edge_taper <= highest:
        raise ValueError(
            f"edge_taper is {edge_taper:g}. It is a ratio of amplitudes, above 0 and here at most {highest:.3f}."
        )


def _flat_pattern(
    theta_rad: ArrayLike,
    phi_rad: ArrayLike,
    outline: Outline,
    edge_taper: float,
    taper_power: float,
    polarization: Polarization,
    frequency_hz: float,
) -> FarField:
    require_positive(frequency_hz=frequency_hz, taper_power=taper_power)
    if not 0 <= edge_taper <= 1:
        raise ValueError(f"edge_taper is {edge_taper:g}. It is a ratio of amplitudes, from 0 to 1.")
    theta, phi = _directions(theta_rad, phi_rad)
    aperture = flat_aperture(
        outline, edge_taper, taper_power, polarization, frequency_hz, _widest_sine(theta)
    )
    return _in_front(aperture.radiator, theta, phi)


def _directions(theta_rad: ArrayLike, phi_rad: ArrayLike) -> tuple[Real, Real]:
    theta, phi = np.broadcast_arrays(np.asarray(theta_rad, float), np.asarray(phi_rad, float))
    if not np.isfinite([theta, phi]).all():
        raise ValueError("theta_rad and phi_rad must be finite.")
    return theta, phi


def _widest_sine(theta_rad: Real) -> float:
    return float(np.abs(np.sin(theta_rad)).max(initial=0))


def _in_front(antenna: Radiator, theta_rad: Real, phi_rad: Real, scale: float = 1.0) -> FarField:
    """Return the antenna's pattern times `scale`, and zero behind the plane z = 0."""
    far = antenna.pattern(theta_rad.ravel(), phi_rad.ravel())
    factor = np.where(np.cos(theta_rad) >= 0, scale, 0)
    e_theta, e_phi = (part.reshape(theta_rad.shape) * factor for part in (far.e_theta, far.e_phi))
    return FarField(e_theta, e_phi, phi_rad)
