"""Whole runs at the largest sizes, from files to stored results."""

import math
import tempfile
from pathlib import Path

import numpy as np
from _dishes import dish_2000
from _timing import apertura

C, HERTZ = 299_792_458.0, np.linspace(16e9, 22e9, 201)
PLANAR = """
format = 1
kind = "planar"
scan.distance_mm = 60
import = { x = "x.csv", y = "y.csv" }
analysis = { farfield = { phi_step_deg = 1 }, aperture = {} }
"""


def planar(folder, side, *flags):
    """A steered Gaussian beam, in wide tables."""
    folder.mkdir()
    axis, k = (np.arange(side) - side // 2) * 6.0, 2 * np.pi * HERTZ / C / 1e3
    heading = "x_mm,y_mm," + ",".join(f"{hertz:.0f},{hertz:.0f}" for hertz in HERTZ)
    for name, part in ("x", 1), ("y", -1j):
        with (folder / f"{name}.csv").open("w") as file:
            file.write(heading + "\n")
            for y in axis:
                field = part * np.exp(-(axis[:, None] ** 2 + y * y) / side**2 - 0.2j * k * axis[:, None])
                np.savetxt(file, np.column_stack([axis, 0 * axis + y, field.view(float)]), "%.5g", ",")
    (folder / "campaign.toml").write_text(PLANAR)
    return apertura("run", folder, *flags)


def planar_growth(folder):
    (usual_s, _), (large_s, large_gb) = planar(folder / "usual", 61), planar(folder / "large", 201)
    counts = [side * side * 201 for side in (61, 201)]
    bound = counts[1] * math.log(counts[1]) / (counts[0] * math.log(counts[0]))
    print(
        f"201 x 201 x 201 x 2, imported, transformed and projected back: {large_s:.0f} s in {large_gb:.2f} GB; "
        f"{large_s / usual_s:.1f} x the time of 61 x 61 ({usual_s:.1f} s), where N log N is {bound:.1f} x"
    )
    shared_s, _ = planar(folder / "shared", 61, "--jobs", 2)
    print(f"61 x 61 x 201 x 2 with --jobs 2: {usual_s / shared_s:.2f} x the speed of one process")


def dish(folder):
    dish_2000(folder)
    seconds, gigabytes = apertura("run", folder)
    print(f"256 x 256 map of a 100 m dish with 2,000 panels: {seconds:.0f} s in {gigabytes:.2f} GB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        planar_growth(Path(scratch))
        dish(Path(scratch, "dish"))
