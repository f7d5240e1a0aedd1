"""Runs the console on the demo, and paints its screen cell by cell into the README's pictures."""

import asyncio
import os
import sys
import tempfile
from pathlib import Path

from matplotlib import font_manager
from PIL import Image, ImageDraw, ImageFont

from apertura.campaigns._tasks.create import create_demos

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parents[1] / "tests"))  # whose helpers drive the console
os.environ["COLORTERM"] = "truecolor"  # whatever the terminal that runs this

QUICKLY = {
    "bench.simulation.speed": "real",
    "bench.scanner.speed_mm_s": {"X": 900, "Z": 900},
    "sweep.if_bandwidth_hz": 10_000,
    "sweep.points": 41,
    "scan.settle_s": 0.01,
}
WIDE, HIGH = 9, 18
FONT = ImageFont.truetype(font_manager.findfont("DejaVu Sans Mono"), 15)
BRAILLE_DOTS = (0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3)
# The rows of a cell that each block character fills.
BLOCKS = {"▀": (0, HIGH // 2), "▄": (HIGH // 2, HIGH), "█": (0, HIGH)}


def paint_cell(pen, x, y, character, style):
    ink, paper = (tuple(colour.get_truecolor()) for colour in (style.color, style.bgcolor))
    ink, paper = (paper, ink) if style.reverse else (ink, paper)
    pen.rectangle([x, y, x + WIDE - 1, y + HIGH - 1], paper)
    if character in BLOCKS:
        top, bottom = BLOCKS[character]
        pen.rectangle([x, y + top, x + WIDE - 1, y + bottom - 1], ink)
    elif "\u2800" <= character <= "\u28ff":
        for bit, (across, down) in enumerate(BRAILLE_DOTS):
            if ord(character) >> bit & 1:
                left, top = x + 1 + 4 * across, y + 1 + 4.5 * down
                pen.rectangle([left, top, left + 1, top + 1], ink)
    else:
        pen.text((x, y), character, ink, FONT)


def painted(app):
    image = Image.new("RGB", (app.size.width * WIDE, app.size.height * HIGH))
    pen = ImageDraw.Draw(image)
    for row, strip in enumerate(app.screen._compositor.render_strips()):
        cells = [(letter, app.screen.rich_style + part.style) for part in strip for letter in part.text]
        for column, cell in enumerate(cells):
            paint_cell(pen, column * WIDE, row * HIGH, *cell)
    return image


def save(image, name):
    """With a palette of 256 colours, which keeps the file small."""
    image.convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=1).save(
        HERE / name, optimize=True
    )


async def settled(operator):
    """Return the screen as a picture, once nothing is being waited for or drawn."""
    await operator.until(lambda: not operator.app.waits)
    await operator.pilot.pause(2)
    return painted(operator.app)


async def main(folder):
    from pilots import console

    planar, dish, _ = create_demos(folder)
    dish.run()
    planar.set_keys(QUICKLY)
    async with console(folder, (132, 23)) as operator:
        await operator.press("down", "4", sees="Press s to start")
        await operator.press("s")
        try:
            await operator.until(lambda: planar.scan.status().done >= 600, seconds=600)
            save(painted(operator.app), "scan.png")
        finally:
            planar.scan.halt()
        await operator.pilot.resize_terminal(132, 37)
        for keys in ["1", "up", "5"], ["g"], [*"screws", "enter"], ["t"], ["down"] * 3, ["enter"]:
            await operator.press(*keys)
            picture = await settled(operator)
        save(picture, "screws.png")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        asyncio.run(main(Path(scratch)))
