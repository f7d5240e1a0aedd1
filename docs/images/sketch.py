"""Lines, arrows and words at points [x, y, z], as a viewer sees them.

Every drawing is made in the antenna's frame and projected here, so a view cannot come out mirrored.
"""

import numpy as np
from matplotlib.figure import Figure

INK, GREY, PALE = "#1a1a1a", "#6e6e6e", "#e6e6e6"
BLUE, PALE_BLUE = "#1560b0", "#d9e8f7"
RED = "#c62828"
GREEN, PALE_GREEN = "#1b7a3a", "#d8f0dc"

X, Y, Z = np.eye(3)
ORIGIN = np.zeros(3)

# A view is the direction towards the viewer, and the direction that is up on the page.
FRONT, ABOVE, SIDE = (Z, Y), (Y, -Z), (-X, Y)


def figure(height_in, width_in=9.6):
    return Figure(figsize=(width_in, height_in), dpi=100, facecolor="white")


def towards(start, end, angle_deg):
    """Return unit vectors [..., 3], turned from `start` towards `end`. Those two are at right angles."""
    angle = np.radians(angle_deg)
    return np.multiply.outer(np.cos(angle), start) + np.multiply.outer(np.sin(angle), end)


def arc(start, end, from_deg=0, to_deg=360):
    return towards(start, end, np.linspace(from_deg, to_deg, 121))


def rectangle(half_side, other_half_side):
    return np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]]) @ np.array([half_side, other_half_side])


class Sketch:
    """One view in a figure. `place` is (rows, columns, index), and `middle` is the page point at its centre."""

    def __init__(self, page, place, view, title, *, width, middle=(0, 0), caption=""):
        viewer, up = view
        self.viewer = viewer / np.linalg.norm(viewer)
        right = np.cross(up, self.viewer) / np.linalg.norm(np.cross(up, self.viewer))
        self._to_page = np.column_stack([right, np.cross(self.viewer, right)])
        rows, columns, index = place
        row, column = divmod(index - 1, columns)
        self._axes = page.add_axes((column / columns, 1 - (row + 1) / rows, 1 / columns, 1 / rows))
        half = width / 2 * np.array([1, page.get_figheight() / rows / (page.get_figwidth() / columns)])
        self._axes.set(
            xlim=middle[0] + half[0] * np.array([-1, 1]), ylim=middle[1] + half[1] * np.array([-1, 1])
        )
        self._axes.set_axis_off()
        centred = {"ha": "center", "transform": self._axes.transAxes, "color": INK}
        self._axes.text(0.5, 0.975, title, va="top", weight="bold", **centred)
        self._axes.text(0.5, 0.025, caption, va="bottom", fontsize=10.5, **centred)

    def on_page(self, points):
        return np.asarray(points) @ self._to_page

    def line(self, points, colour=INK, width=1.2, style="-"):
        self._axes.plot(*self.on_page(points).T, color=colour, lw=width, ls=style, solid_capstyle="butt")

    def shape(self, points, fill=PALE, edge=INK):
        self._axes.fill(*self.on_page(points).T, facecolor=fill, edgecolor=edge, lw=1.2, zorder=2)

    def dots(self, points, colour=INK, size=7, marker="o"):
        self._axes.plot(*self.on_page(np.atleast_2d(points)).T, marker, color=colour, ms=size)

    def words(self, point, text, colour=INK, shift=(0, 0), **style):
        """`shift` is in printer's points, to the right and up."""
        style = {"ha": "center", "va": "center", "color": colour} | style
        self._axes.annotate(text, self.on_page(point), shift, textcoords="offset points", **style)

    def label(self, point, text, shift, colour=INK):
        """Write `text` at a distance, with a thin line to the point."""
        self.words(point, text, colour, shift, arrowprops={"arrowstyle": "-", "color": colour, "lw": 0.7})

    def arrow(self, start, end, colour=INK, width=1.5, heads="-|>"):
        style = {"arrowstyle": heads, "color": colour, "lw": width, "shrinkA": 0, "shrinkB": 0}
        self._axes.annotate(
            "", self.on_page(end), self.on_page(start), arrowprops=style | {"mutation_scale": 14}
        )

    def curved_arrow(self, points, colour=RED, width=2):
        self.line(points[:-3], colour, width)
        self.arrow(points[-6], points[-1], colour, width)

    def axis(self, end, name, start=ORIGIN):
        self.arrow(start, end)
        along = self.on_page(end - start)
        self.words(end, name, shift=10 * along / np.linalg.norm(along), fontsize=13, weight="bold")

    def antenna(self, size, x=X, z=Z):
        """Draw a horn that opens along `z`, with its mouth at the origin."""
        y = np.cross(z, x)
        mouth = rectangle(size * x, 0.75 * size * y)
        throat = 0.3 * mouth - 1.5 * size * z
        for corner in range(4):
            wall = np.array([mouth[corner - 1], mouth[corner], throat[corner], throat[corner - 1]])
            if np.cross(wall[0] - wall[1], wall[2] - wall[1]) @ self.viewer > 1e-9:
                self.shape(wall, "#c8c8c8", GREY)
        self.shape(mouth, PALE, GREY)
