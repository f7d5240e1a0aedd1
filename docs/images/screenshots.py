"""Runs the console on the demo, and paints its screen cell by cell into the README's pictures."""

import asyncio
import os
import tempfile
from pathlib import Path

from matplotlib import font_manager
from PIL import Image, ImageDraw, ImageFont

from apertura.campaigns._tasks.create import create_demos
from apertura.console._app.app import Console

QUICKLY = {
    "bench.simulation.speed": "real",
    "bench.scanner.speed_mm_s": {"X": 900, "Z": 900},
    "sweep.if_bandwidth_hz": 10_000,
}
WIDE, HIGH = 9, 18
FONT = ImageFont.truetype(font_manager.findfont("DejaVu Sans Mono"), 15)
BRAILLE_DOTS = (0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3)


def paint_cell(pen, x, y, character, style):
    ink, paper = (tuple(colour.get_truecolor()) for colour in (style.color, style.bgcolor))
    ink, paper = (paper, ink) if style.reverse else (ink, paper)
    pen.rectangle([x, y, x + WIDE - 1, y + HIGH - 1], paper)
    if character in "▀▄":
        top = y + HIGH // 2 * (character == "▄")
        pen.rectangle([x, top, x + WIDE - 1, top + HIGH // 2 - 1], ink)
    elif "\u2800" <= character <= "\u28ff":
        for bit, (across, down) in enumerate(BRAILLE_DOTS):
            if ord(character) >> bit & 1:
                left, top = x + 1 + 4 * across, y + 1 + 4.5 * down
                pen.rectangle([left, top, left + 1, top + 1], ink)
    else:
        pen.text((x, y), character, ink, FONT)


def save(app, name):
    image = Image.new("RGB", (app.size.width * WIDE, app.size.height * HIGH))
    pen = ImageDraw.Draw(image)
    for row, strip in enumerate(app.screen._compositor.render_strips()):
        cells = [(letter, app.screen.rich_style + part.style) for part in strip for letter in part.text]
        for column, cell in enumerate(cells):
            paint_cell(pen, column * WIDE, row * HIGH, *cell)
    image.save(Path(__file__).with_name(name), optimize=True)


async def main(folder):
    planar, dish, _ = create_demos(folder)
    dish.run()
    planar.set_keys(QUICKLY | {"scan.settle_s": 0.01, "sweep.points": 41})
    app = Console(folder)
    async with app.run_test(size=(132, 23)) as pilot:
        await pilot.pause(2)
        await pilot.press("down", "4", "s")
        while planar.scan.status().done < 600:
            await pilot.pause(0.2)
        save(app, "scan.png")
        planar.scan.halt()
        await pilot.resize_terminal(132, 37)
        for key in "1", "up", "5", "g", *"screws", "enter", "t", "down", "down", "down", "enter":
            await pilot.press(key)
            await pilot.pause(1)
        save(app, "screws.png")


if __name__ == "__main__":
    os.environ["COLORTERM"] = "truecolor"  # whatever the terminal that runs this
    with tempfile.TemporaryDirectory() as scratch:
        asyncio.run(main(Path(scratch)))
