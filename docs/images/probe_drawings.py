"""The probe's turn, and the directions in which a scan's pattern is valid."""

import numpy as np
from sketch import (
    BLUE,
    FRONT,
    GREEN,
    GREY,
    ORIGIN,
    PALE,
    PALE_BLUE,
    PALE_GREEN,
    RED,
    SIDE,
    Sketch,
    X,
    Y,
    Z,
    arc,
    figure,
    rectangle,
    towards,
)

from apertura.engine import cylindrical, planar, spherical


def probe_turn():
    page = figure(4.0)
    page.suptitle("Seen from BEHIND THE PROBE, looking at the antenna", y=0.98, weight="bold", fontsize=13)
    cases = (
        (0, "First orientation: x", "The probe reads +Ex.\nMark its right side."),
        (90, "probe.turn_deg = 90", "Anticlockwise: the mark goes up.\nThe probe reads +Ey."),
        (-90, "probe.turn_deg = -90", "Clockwise: the mark goes down.\nThe probe reads \N{MINUS SIGN}Ey."),
    )
    for index, (turn_deg, title, caption) in enumerate(cases, 1):
        view = Sketch(
            page, (1, 3, index), FRONT, f"\n\n{title}", width=3.0, middle=(0.05, 0.25), caption=caption
        )
        field, across = towards(X, Y, [turn_deg, turn_deg + 90])
        view.axis(1.2 * X, "x", 0.7 * X)
        view.axis(1.15 * Y, "y", 0.7 * Y)
        # A waveguide's field lies along its narrow side.
        view.shape(rectangle(0.3 * field, 0.6 * across), PALE_BLUE, BLUE)
        view.arrow(-0.24 * field, 0.24 * field, GREEN, 2.5)
        view.words(0.25 * across, "E", GREEN, weight="bold")
        view.dots(0.36 * field, RED, 11)
        if turn_deg:
            view.curved_arrow(0.9 * arc(X, Y, 0.06 * turn_deg, 0.94 * turn_deg), width=2.5)
        else:
            view.label(0.36 * field, "mark", (34, 28), RED)
            view.label(-0.3 * X - 0.4 * Y, "waveguide\nprobe", (-44, -34), BLUE)
    return page


def valid_region():
    page = figure(4.3)
    page.text(
        0.5,
        0.875,
        "The dashed line runs from the antenna's edge to the scan's edge.",
        ha="center",
        color=GREEN,
    )
    fine = {"frequency_hz": 1e8}  # so long a wave that the step sets no limit
    scan = np.linspace(-1, 1, 21)

    def start(index, title, caption, middle):
        return Sketch(page, (1, 3, index), SIDE, title, width=3.3, middle=middle, caption=caption)

    def rays(view, edge, angle_rad, length):
        """Draw the limiting rays from the antenna's `edge` and from its mirror image, and mark the angle."""
        angle_deg = np.degrees(angle_rad)
        for flip in (1, 1, 1), (1, -1, 1):
            view.line(np.array([edge, edge + length * towards(Z, Y, angle_deg)]) * flip, GREEN, 1.5, "--")
        view.line([edge, edge + 0.6 * Z], GREEN, 0.8)
        view.line(edge + 0.45 * arc(Z, Y, 0, angle_deg), GREEN, 2)
        view.label(edge + 0.45 * towards(Z, Y, 0.75 * angle_deg), "valid angle", (-48, 36), GREEN)

    def fan(view, angle_rad, middle_deg=0, radius=1.45):
        angle_deg = np.degrees(angle_rad)
        view.shape(
            [ORIGIN, *radius * arc(Z, Y, middle_deg - angle_deg, middle_deg + angle_deg)], PALE_GREEN, "none"
        )

    view = start(1, "Plane, from the side", "A cone about boresight.\n", (0.4, 0))
    angle = planar.valid_angle(x_m=scan, y_m=scan, distance_m=0.8, width_m=0.7, height_m=0.7, **fine)
    fan(view, angle, radius=1.7)
    view.shape(rectangle(0.35 * Y, 0.1 * Z) - 0.1 * Z, PALE, GREY)
    view.line([0.8 * Z - Y, 0.8 * Z + Y], BLUE, 3)
    rays(view, 0.35 * Y, angle, 1.6)
    view.words(0.8 * Z + Y, "scan", BLUE, (-16, 10))
    view.words(-0.2 * Z, "antenna", shift=(-4, 0), ha="right")
    view.words(1.25 * Z, "valid", GREEN, weight="bold")

    view = start(2, "Cylinder, from the side", "A band about the horizon,\nall the way round.", (0, 0))
    angle = cylindrical.valid_elevation(y_m=scan, radius_m=0.75, antenna_radius_m=0.15, height_m=0.9, **fine)
    for middle_deg in 0, 180:
        fan(view, angle, middle_deg)
    view.shape(rectangle(0.45 * Y, 0.15 * Z), PALE, GREY)
    for z in -0.75, 0.75:
        view.line([z * Z - Y, z * Z + Y], BLUE, 3)
    rays(view, 0.45 * Y - 0.15 * Z, angle, 1.6)
    view.words(0.75 * Z + Y, "scan", BLUE, (-16, 10))
    for z in -1.1, 1.1:
        view.words(z * Z, "valid", GREEN, weight="bold")

    view = start(
        3,
        "Part of a sphere, from the side",
        "A cone about boresight.\nA whole sphere is valid everywhere.",
        (0.1, 0),
    )
    last_deg, radius = 95, 0.35
    angle = spherical.valid_angle(
        theta_rad=np.radians(np.arange(last_deg + 1)), radius_m=1, antenna_radius_m=radius
    )
    fan(view, angle)
    view.shape(radius * arc(Z, Y), PALE, GREY)
    view.line(arc(Z, Y, -last_deg, last_deg), BLUE, 3)
    rays(view, radius * towards(Z, Y, np.degrees(angle) + 90), angle, 1.4)
    view.words(Y, "scan", BLUE, (34, 6))
    view.words(0.68 * Z - 0.15 * Y, "valid", GREEN, weight="bold")
    return page
