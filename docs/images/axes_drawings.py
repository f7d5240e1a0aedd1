"""The frames of a plane, a cylinder, a sphere and a turntable."""

import numpy as np
from sketch import (
    ABOVE,
    BLUE,
    FRONT,
    GREEN,
    GREY,
    ORIGIN,
    PALE,
    PALE_BLUE,
    RED,
    Sketch,
    X,
    Y,
    Z,
    arc,
    figure,
    rectangle,
    towards,
)

from apertura.campaigns._round.scan.modelled import _clockwise_from_above
from apertura.engine.patterns._directions import unit_vectors

OBLIQUE = "Seen from the front, to the right and above"
FROM_THE_FRONT = "Seen from the front,\nlooking at the antenna"


def oblique(right_deg, up_deg):
    return towards(towards(Z, X, right_deg), Y, up_deg), Y


def orientations(view, probe, first, second, length=0.4):
    """Draw the probe, and the direction of the field that each orientation reads. Return the arrows' tips."""
    tips = probe + length * first, probe + length * second
    for tip in tips:
        view.arrow(probe, tip, GREEN, 2.2)
    view.dots(probe, BLUE, 10)
    return tips


def plane():
    page, distance = figure(4.4), 1.9
    outline = rectangle(X, 0.8 * Y)
    grid = np.array([[x, y, 0] for x in np.linspace(-1, 1, 9) for y in np.linspace(-0.8, 0.8, 7)])

    caption = (
        "The origin is the centre of the antenna's aperture.\nz points along boresight, towards the probe."
    )
    view = Sketch(
        page, (1, 2, 1), oblique(55, 18), OBLIQUE, width=4.2, middle=(-0.75, -0.25), caption=caption
    )
    view.antenna(0.3)
    view.shape(outline + distance * Z, PALE_BLUE, BLUE)
    view.dots(grid + distance * Z, BLUE, 2)
    view.axis(1.2 * X, "x")
    view.axis(1.05 * Y, "y")
    view.line([ORIGIN, distance * Z], RED, 1.5, "--")
    view.axis(3.1 * Z, "z", distance * Z)
    view.dots(distance * Z, size=5)
    view.words(-0.45 * Z, "antenna", shift=(22, 20))
    view.words(distance * Z + 0.8 * Y, "scan plane", BLUE, (14, 18))
    view.label(0.55 * Z, "scan.distance_mm", (44, -56), RED)

    caption = "x runs to your right, and z points at you.\nGreen: the field that each orientation reads."
    view = Sketch(page, (1, 2, 2), FRONT, FROM_THE_FRONT, width=3.4, middle=(0.05, 0.1), caption=caption)
    view.shape(outline, PALE_BLUE, BLUE)
    view.dots(grid, BLUE, 2)
    view.antenna(0.3)
    view.axis(1.3 * X, "x")
    view.axis(1.0 * Y, "y")
    probe, behind = grid[8], {"bbox": {"color": PALE_BLUE, "pad": 1}}
    first, second = orientations(view, probe, X, Y)
    view.words(first, "x", GREEN, (8, 0), **behind)
    view.words(second, "y", GREEN, (0, 9), **behind)
    view.words(probe, "probe", BLUE, (0, -15), **behind)
    return page


def cylinder():
    page, azimuth_deg, height = figure(4.6), 65, 0.45
    outwards, along = towards(Z, X, azimuth_deg), towards(Z, X, azimuth_deg + 90)

    caption = "The cylinder's axis is y.\nGreen: the field that each orientation reads."
    view = Sketch(page, (1, 2, 1), oblique(25, 16), OBLIQUE, width=4.2, middle=(0.1, 0), caption=caption)
    for y in (-0.95, 0.95):
        view.line(arc(Z, X) + y * Y, BLUE)
    for edge in towards(Z, X, [25 - 90, 25 + 90]):
        view.line([edge - 0.95 * Y, edge + 0.95 * Y], BLUE)
    view.line(arc(Z, X), GREY, 0.8, ":")
    view.shape(rectangle(0.14 * X, 0.5 * Y), PALE, GREY)
    for end, name in ((1.6 * X, "x"), (1.55 * Y, "y"), (3.1 * Z, "z")):
        view.axis(end, name)
    probe = outwards + height * Y
    view.line([ORIGIN, outwards, probe], RED, 1.2, "--")
    view.curved_arrow(arc(Z, X, 0, azimuth_deg))
    view.words(towards(Z, X, 30), "azimuth", RED, (30, -11))
    view.words(outwards + 0.8 * height * Y / 2, "y", RED, (-8, 8))
    first, second = orientations(view, probe, along, Y, 0.33)
    view.words(first, "x", GREEN, (12, 2))
    view.words(second, "y", GREEN, (-9, -2))
    view.label(probe, "probe", (62, -12), BLUE)
    view.label(-0.14 * X + 0.2 * Y, "antenna", (-98, 0))

    caption = "The azimuth counts from +z towards +x:\nanticlockwise, seen from above."
    view = Sketch(
        page,
        (1, 2, 2),
        ABOVE,
        "Seen from above (y points at you)",
        width=3.7,
        middle=(0.1, -0.25),
        caption=caption,
    )
    view.line(arc(Z, X), BLUE)
    view.shape(rectangle(0.2 * X, 0.07 * Z) - 0.07 * Z, PALE, GREY)
    view.words(-0.3 * Z, "antenna")
    view.axis(1.4 * X, "x")
    view.axis(1.3 * Z, "z")
    view.words(1.2 * Z, "boresight", shift=(-8, 0), ha="right")
    outwards, along = towards(Z, X, 50), towards(Z, X, 140)
    view.line([ORIGIN, outwards], RED, 1.2, "--")
    view.words(0.55 * outwards, "R", RED, (8, 9))
    view.curved_arrow(0.55 * arc(Z, X, 0, 50))
    view.words(0.75 * towards(Z, X, 26), "azimuth", RED, (1, -1), fontsize=10)
    first, _ = orientations(view, outwards, along, 0 * Y)
    view.words(first, "orientation x", GREEN, (4, -8), ha="left")
    view.words(outwards, "probe", BLUE, (20, -14))
    return page


def sphere():
    page, theta_deg, phi_deg = figure(4.6), 55, 55
    # The directions of rising theta and phi are those of points a quarter turn further on.
    probe, along_theta, along_phi = unit_vectors(
        np.radians([theta_deg, theta_deg + 90, 90]), np.radians([phi_deg, phi_deg, phi_deg + 90])
    ).T
    meridian = towards(X, Y, phi_deg)

    caption = "θ counts from boresight, +z.\nGreen: the field that each orientation reads."
    view = Sketch(page, (1, 2, 1), oblique(58, 15), OBLIQUE, width=3.4, middle=(0, 0.05), caption=caption)
    across = np.cross(Y, view.viewer) / np.linalg.norm(np.cross(Y, view.viewer))
    view.line(arc(across, np.cross(view.viewer, across)), BLUE)
    view.line(arc(X, Y), GREY, 0.8, ":")
    view.line(arc(Z, meridian, 0, 90), GREY, 0.8, ":")
    view.antenna(0.16)
    for end, name in ((2.3 * X, "x"), (1.2 * Y, "y"), (1.55 * Z, "z")):
        view.axis(end, name)
    view.line([meridian, ORIGIN, probe], RED, 1.2, "--")
    view.curved_arrow(arc(Z, meridian, 0, theta_deg - 3))
    view.words(towards(Z, meridian, 15), "θ", RED, (16, 0), fontsize=14)
    view.curved_arrow(arc(X, Y, 0, phi_deg))
    view.words(towards(X, Y, 25), "φ", RED, (12, 2), fontsize=14)
    first, second = orientations(view, probe, along_theta, along_phi)
    view.words(first, "theta", GREEN, (22, 8))
    view.words(second, "phi", GREEN, (-15, -6))
    view.label(probe, "probe", (-92, 10), BLUE)
    view.words(-0.2 * Z, "antenna", shift=(-12, -26))

    caption = "φ counts from +x towards +y:\nanticlockwise, seen from the front."
    view = Sketch(page, (1, 2, 2), FRONT, FROM_THE_FRONT, width=3.7, middle=(0.1, 0.2), caption=caption)
    view.line(arc(X, Y), BLUE)
    view.line(np.sin(np.radians(theta_deg)) * arc(X, Y), GREY, 0.8, ":")
    view.words(-0.6 * Y, "equal θ", GREY)
    view.antenna(0.16)
    view.axis(1.35 * X, "x")
    view.axis(1.2 * Y, "y")
    view.line([ORIGIN, probe], RED, 1.2, "--")
    view.curved_arrow(0.45 * arc(X, Y, 0, phi_deg))
    view.words(0.58 * towards(X, Y, phi_deg / 2), "φ", RED, fontsize=14)
    first, second = orientations(view, probe, along_theta, along_phi, 0.5)
    view.words(first, "theta", GREEN, (22, 5))
    view.words(second, "phi", GREEN, (-20, -8))
    return page


def turntable():
    page, azimuth_deg = figure(4.6), 35
    to_room = _clockwise_from_above(np.radians(azimuth_deg))
    views = (
        (
            "In the room, seen from above",
            to_room,
            f"The table has turned the antenna\n{azimuth_deg}° clockwise.",
        ),
        (
            "In the antenna's frame, seen from above",
            np.eye(3),
            f"The source has moved towards +x.\nIts azimuth is +{azimuth_deg}°.",
        ),
    )
    for index, (title, turn, caption) in enumerate(views, 1):
        view = Sketch(page, (1, 2, index), ABOVE, title, width=4.2, middle=(0.1, -0.75), caption=caption)
        x, z = turn @ X, turn @ Z
        source = 1.85 * towards(z, x, azimuth_deg)
        view.shape(0.6 * arc(Z, X), PALE_BLUE, BLUE)
        view.antenna(0.22, x, z)
        view.axis(1.1 * x, "x")
        view.axis(1.7 * z, "z")
        view.words(1.2 * z, "boresight", shift=(-10, 5), ha="right")
        view.line([ORIGIN, source], RED, 1.2, "--")
        view.curved_arrow(arc(z, x, 0, azimuth_deg))
        view.words(1.42 * towards(z, x, azimuth_deg / 2), f"azimuth\n+{azimuth_deg}°", RED, fontsize=10)
        view.dots(source, BLUE, 11)
        view.words(source, "source", BLUE, (11, 0), ha="left")
        if turn is to_room:
            view.curved_arrow(0.75 * arc(Z, X, 290, 220), BLUE)
            view.words(-0.8 * X, "the table\nturns", BLUE, (-34, 14))
    page.text(0.5, 0.87, "y points at you.\nscan.cut_deg = 0", ha="center", va="top", color=GREY)
    return page
