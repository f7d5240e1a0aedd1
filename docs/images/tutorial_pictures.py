"""Follows the tutorials as their test does, and takes each picture where its page shows it.

Name pages, such as dish.md, to renew only theirs.
"""

import asyncio
import io
import sys
import tempfile
from pathlib import Path
from unittest.mock import patch

import matplotlib.pyplot as plt
from matplotlib.backends.backend_pdf import PdfPages
from PIL import Image, ImageOps
from screenshots import save, settled

# isort: split
from lessons import TUTORIALS, Reader  # screenshots has put it on the path

WIDEST = 800
# The part of each A4 sheet that is shown, from its top, and the resolution in dots per inch.
SHEETS = {"sheet-1": (0.72, 80), "sheet-2": (0.295, 110)}


def rendered(figure, dpi):
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=dpi)
    return Image.open(file).convert("RGB")


def trimmed(image):
    return ImageOps.expand(image.crop(ImageOps.invert(image).getbbox()), 12, "white")


class Photographer(Reader):
    def __init__(self):
        super().__init__()
        self.sheets = []  # the figures of the pages that went into a PDF

    async def picture(self, name):
        subject = Path(name).stem.removeprefix("tutorial-")
        if self.operator:
            image = await settled(self.operator)
        elif subject in SHEETS:
            share, dpi = SHEETS[subject]
            page = rendered(self.sheets[int(subject[-1]) - 1], dpi)
            image = trimmed(page.crop((0, 0, page.width, share * page.height)))
        elif self.names:
            image = trimmed(rendered(plt.gcf(), 100))
        else:
            image = Image.open(f"{subject}.png")
            image.thumbnail((WIDEST, 640), Image.Resampling.LANCZOS)
        save(image, name)


def take_pictures(page):
    reader, write_page = Photographer(), PdfPages.savefig

    def keep_page(pdf, figure):
        reader.sheets.append(figure)
        write_page(pdf, figure)

    with tempfile.TemporaryDirectory() as scratch, patch.object(PdfPages, "savefig", keep_page):
        asyncio.run(reader.follow(page, scratch))


if __name__ == "__main__":
    plt.switch_backend("agg")
    for page in sys.argv[1:] or sorted(path.name for path in TUTORIALS.glob("*.md")):
        take_pictures(page)
