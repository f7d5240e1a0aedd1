"""How soon the commands answer, against importing zarr."""

import tempfile
from statistics import median

from _timing import apertura, python


def typical(command, *words):
    return median(command(*words)[0] for _ in range(7))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        apertura("demo", folder)
        zarr_s = typical(python, "-c", "import zarr")
        print(f"python -c 'import zarr': {zarr_s:.2f} s")
        for words in (
            ("--help",),
            ("show", "planar", "cuts"),
            ("show", "planar"),
            ("show", "dish", "surface"),
            ("run", "planar"),
            ("run", "dish"),
        ):
            seconds = typical(apertura, words[0], *(f"{folder}/{name}" for name in words[1:2]), *words[2:])
            print(f"apertura {' '.join(words)}: {seconds:.2f} s, {seconds / zarr_s:.1f} x that")
