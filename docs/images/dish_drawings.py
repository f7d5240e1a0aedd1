"""A dish's frame, the numbers of its panels and screws, and the sign of a surface error."""

import numpy as np
from sketch import (
    BLUE,
    FRONT,
    GREEN,
    GREY,
    INK,
    ORIGIN,
    PALE_BLUE,
    RED,
    SIDE,
    Sketch,
    X,
    Y,
    Z,
    arc,
    figure,
    towards,
)

from apertura.engine.reflector._adjustment import screw_moves
from apertura.engine.reflector._geometry import Dish, seen_from_dish
from apertura.engine.reflector._rings import RingLayout

DISH = Dish(radius_m=1.0, focal_length_m=0.8)
FOCUS = DISH.focal_length_m * Z
ALPHA = "\N{GREEK SMALL LETTER ALPHA}"
RHO = "\N{GREEK SMALL LETTER RHO}"


def on_dish(along, places):
    """Return points of the paraboloid, at signed distances from its axis in the direction `along`."""
    return np.multiply.outer(places, along) + np.multiply.outer(DISH.depth(np.asarray(places)), Z)


def flat(x, y):
    return np.stack([x, y, np.zeros_like(x)], axis=-1)


def dish_axes():
    page, across = figure(8.0), np.linspace(-1, 1, 61)

    caption = "The origin is the vertex. x points away from you.\nThe pivot is where the mount's axes cross."
    view = Sketch(page, (2, 2, 1), SIDE, "Seen from the side", width=3.9, middle=(0.35, 0), caption=caption)
    point = on_dish(Y, 0.8)
    view.line(on_dish(Y, across), BLUE, 4)
    view.line([-0.6 * Z, ORIGIN], GREY, 1, ":")
    view.axis(1.7 * Z, "z")
    view.axis(1.1 * Y, "y")
    view.line([FOCUS, point, point + 1.3 * Z], RED)
    view.arrow(0.8 * Y + 1.35 * Z, 1.35 * Z, RED, 1, "<|-|>")
    view.words(0.4 * Y + 1.35 * Z, RHO, RED, (9, 0), fontsize=14)
    alpha_deg = np.degrees(np.arccos(DISH.path_per_axial(0.8) - 1))
    view.line(FOCUS + 0.25 * arc(-Z, Y, 0, alpha_deg), RED)
    view.words(FOCUS + 0.38 * towards(-Z, Y, alpha_deg / 2), ALPHA, RED, fontsize=14)
    view.dots([FOCUS, -0.6 * Z])
    view.words(FOCUS, "focus, z = f", shift=(8, -14))
    view.words(-0.6 * Z, "pivot\n(here pivot_m < 0)", shift=(-20, -24))

    caption = "x runs to your right, and z points at you.\nSurface maps are drawn from this side."
    title = "Seen from the front, looking into the dish"
    view = Sketch(page, (2, 2, 2), FRONT, title, width=3.9, caption=caption)
    view.shape(arc(X, Y), PALE_BLUE, BLUE)
    view.axis(1.3 * X, "x")
    view.axis(1.15 * Y, "y")
    point = 0.8 * towards(X, Y, 50)
    view.line([ORIGIN, point], RED)
    view.dots(point, RED)
    view.words(point / 2, RHO, RED, (-7, 10), fontsize=14)
    view.curved_arrow(0.45 * arc(X, Y, 0, 50))
    view.words(0.6 * towards(X, Y, 25), "φ", RED, fontsize=14)

    caption = (
        "The dish points at a higher azimuth than the source.\nThe source then lies towards +x, so u > 0."
    )
    title = "Seen from above, at a low elevation"
    view = Sketch(page, (2, 2, 3), (Y, Z), title, width=3.9, middle=(0, 0.55), caption=caption)
    source = 1.55 * np.array(seen_from_dish(np.radians(30), 0.0, (0.0, 0.0)))
    view.line(on_dish(X, across), BLUE, 4)
    view.axis(1.35 * X, "x")
    view.axis(1.5 * Z, "z")
    view.line([ORIGIN, source], RED, 1.2, "--")
    view.dots(source, RED, 15, "*")
    view.words(source, "source", RED, (-12, 0), ha="right")
    view.curved_arrow(1.1 * arc(Z, X, 30, -30), GREEN)
    view.words(1.1 * towards(Z, X, -30), "azimuth rises\n(clockwise)", GREEN, (8, 6), ha="left")

    caption = "The origin stays at the paraboloid's vertex.\nThe rim's centre lies along +y."
    title = "An offset dish, seen from the side"
    view = Sketch(page, (2, 2, 4), SIDE, title, width=3.4, middle=(0.35, 0.6), caption=caption)
    offset, radius = 0.9, 0.6
    view.line(on_dish(Y, np.linspace(-0.25, offset, 31)), GREY, 1, ":")
    view.line(on_dish(Y, offset + radius * across), BLUE, 4)
    view.axis(1.5 * Z, "z")
    view.axis(1.5 * Y, "y")
    view.dots(FOCUS)
    view.words(FOCUS, "focus", shift=(0, -14))
    view.line([offset * Y - 0.3 * Z, on_dish(Y, offset)], RED, 0.8, ":")
    view.line([-0.3 * Z, ORIGIN], RED, 0.8, ":")
    view.arrow(-0.25 * Z, offset * Y - 0.25 * Z, RED, 1, "<|-|>")
    view.words(offset / 2 * Y - 0.25 * Z, "offset_m", RED, (-5, 0), ha="right")
    edges = offset - radius, offset + radius
    for y in edges:
        view.line([on_dish(Y, y), y * Y + 1.1 * Z], RED, 0.8, ":")
    view.arrow(*(y * Y + 1.05 * Z for y in edges), RED, 1, "<|-|>")
    view.words(offset * Y + 1.05 * Z, "diameter_m", RED, (5, 0), ha="left")
    return page


def panel_numbering():
    page, first_deg = figure(5.2), 15
    layout = RingLayout((0.16, 0.56, 1.0), (6, 12), np.radians(first_deg))
    chosen = int(
        layout.panel_at(np.array(0.0), np.array(0.8))
    )  # at the top, as the work sheet draws each panel
    name = f"Ring {layout.ring[chosen] + 1}, panel {layout.number[chosen] + 1}"
    page.suptitle("Seen from the FRONT, looking into the dish", y=0.98, weight="bold", fontsize=13)

    caption = "Rings count outwards. Panels count anticlockwise,\nstarting at dish.first_panel_deg from +x."
    view = Sketch(
        page,
        (1, 2, 1),
        FRONT,
        "\n\n2-3 means ring 2, panel 3",
        width=3.15,
        middle=(0.25, 0.17),
        caption=caption,
    )
    view.shape(flat(*layout.boundary(chosen)), PALE_BLUE, "none")
    for outline in layout.outlines():
        view.line(flat(*outline), GREY)
    for ring, number, centre in zip(layout.ring, layout.number, flat(*layout.centres()), strict=True):
        view.words(centre, f"{ring + 1}-{number + 1}", weight="normal" if number else "bold")
    view.axis(1.55 * X, "x", X)
    view.axis(1.17 * Y, "y", Y)
    view.line(np.outer([0.16, 1.5], towards(X, Y, first_deg)), RED, 2)
    view.curved_arrow(1.3 * arc(X, Y, 0, first_deg), width=1.5)
    view.words(1.4 * X, "first_panel_deg", RED, (-2, -17), fontsize=10)
    view.curved_arrow(1.1 * arc(X, Y, 22, 65), BLUE)

    caption = "Screws 1 and 2 are on the inner edge.\nFrom behind the dish, left and right change places."
    view = Sketch(
        page, (1, 2, 2), FRONT, f"\n\n{name}: its screws", width=0.85, middle=(0, 0.8), caption=caption
    )
    view.shape(flat(*layout.boundary(chosen)), PALE_BLUE, BLUE)
    screws = layout.screws(0.05)
    own = screws.group == chosen
    for number, place in zip(screws.number[own], flat(screws.x_m, screws.y_m)[own], strict=True):
        view.dots(place, INK, 22)
        view.words(place, str(number + 1), "white", weight="bold", fontsize=13)
    for step in -1, 1:
        side = flat(*layout.position(np.array(chosen), -0.2, 1.55 * step))
        view.words(side, f"panel {layout.number[chosen + step] + 1}", GREY)
    view.words(Y, "towards the rim", GREY, (0, 12))
    view.words(0.54 * Y, "towards the centre", GREY, (0, -12))
    return page


def surface_sign():
    page = figure(4.8)
    layout = RingLayout((0.08, 0.45, 0.8, 1.0), (4, 4, 4), np.radians(-45))
    high, low = layout.panel_at(np.array([-0.6, 0.6]), np.zeros(2))
    planes, every = np.zeros((len(layout), 3)), np.ones(len(layout), bool)
    planes[[high, low], 0] = 0.11, -0.11
    moves = screw_moves(layout, planes, np.zeros((planes.size, planes.size)), every, every, None)

    title = "A cut through the dish, seen from the side"
    caption = "The error says where the panel is. The adjustment is the move that corrects it, so its sign is opposite."
    view = Sketch(page, (1, 1, 1), (-Y, Z), title, width=3.0, middle=(0, 0.28), caption=caption)
    view.line(on_dish(X, np.linspace(-1, 1, 61)), GREY, 1.2, "--")
    view.axis(0.62 * Z, "z")
    view.dots(FOCUS)
    view.words(FOCUS, "focus", shift=(8, 0), ha="left")
    for panel in np.flatnonzero(layout.number % 2 == 0):
        side, (inner, outer) = np.sign(layout.centres()[0][panel]), layout.radii_m[layout.ring[panel] :][:2]
        error, colour = planes[panel, 0], {high: RED, low: BLUE}.get(panel, GREY)
        view.line(on_dish(side * X, np.linspace(inner + 0.01, outer - 0.01, 15)) + error * Z, colour, 6)
        if error:
            own = moves.group == panel
            for rho, move in zip(np.hypot(moves.x_m, moves.y_m)[own], moves.axial_m[own], strict=True):
                screw = on_dish(side * X, rho) + error * Z
                view.arrow(screw, screw + move * Z, GREEN, 2)

    for x, colour, error, move in (
        (-0.75, RED, "Too high, towards the focus:\nthe error is POSITIVE", "NEGATIVE:\n▼ lower the panel"),
        (0.75, BLUE, "Too low, away from the focus:\nthe error is NEGATIVE", "POSITIVE:\n▲ raise the panel"),
    ):
        view.words(x * X + 0.52 * Z, error, colour, fontsize=13)
        view.words(x * X - 0.17 * Z, f"adjust_mm is {move}", GREEN, fontsize=13)
    view.label(on_dish(X, 0.05), "dashed: the\nperfect dish", (0, -40), GREY)
    return page
