"""Makes the manual's drawings, beside this file: python docs/images/drawings.py"""

from pathlib import Path

import axes_drawings
import dish_drawings
import matplotlib
import probe_drawings
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

DRAWINGS = {
    "axes-plane": axes_drawings.plane,
    "axes-cylinder": axes_drawings.cylinder,
    "axes-sphere": axes_drawings.sphere,
    "axes-turntable": axes_drawings.turntable,
    "probe-turn": probe_drawings.probe_turn,
    "valid-region": probe_drawings.valid_region,
    "axes-dish": dish_drawings.dish_axes,
    "panel-numbering": dish_drawings.panel_numbering,
    "surface-sign": dish_drawings.surface_sign,
}


def save(figure, path):
    """Write a PNG with a palette, to keep it small."""
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    image = Image.frombuffer("RGBA", canvas.get_width_height(), canvas.buffer_rgba()).convert("RGB")
    image.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(path, optimize=True)


if __name__ == "__main__":
    matplotlib.rcParams["font.size"] = 11
    for name, draw in DRAWINGS.items():
        save(draw(), Path(__file__).with_name(f"{name}.png"))
