"""Whole commands against their targets. Names given as arguments pick parts.

One unit is the time of `python -c "import zarr"`, timed between the commands. The two heaviest runs are timed beside
the first release, which is taken from the git history.
"""

import io
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from statistics import median

from _dishes import dish_264, dish_2000
from _planes import extended, sweep
from _timing import apertura, python

FIRST_RELEASE = "f88d53a"
RUN_FROM = "import sys; sys.path.insert(0, sys.argv.pop(1)); from apertura.console import main; main()"


def verdict(what, ratio, target, details):
    print(
        f"{what}: {ratio:.3g}, {'within' if ratio <= target else 'PAST'} {target:g} ({details})", flush=True
    )
    return ratio <= target


def in_units(what, target, command, repeats):
    pairs = [(python("-c", "import zarr")[0], command()[0]) for _ in range(repeats)]
    unit_s, seconds = (median(times) for times in zip(*pairs, strict=True))
    return verdict(
        f"{what}, in units", seconds / unit_s, target, f"{seconds:.2f} s; a unit is {unit_s:.2f} s"
    )


def afresh(folder, *flags):
    shutil.rmtree(folder / "data", ignore_errors=True)
    return apertura("run", folder, *flags)


def whole_sweep(scratch):
    sweep(folder := scratch / "sweep")
    held = in_units("run of 61 x 61 x 201 x 2", 16, lambda: afresh(folder), 5)
    print(f"  with --jobs 1: {afresh(folder, '--jobs', 1)[0]:.1f} s")
    sweep(slowest := scratch / "gaussian", has_sidelobes=False)
    also = in_units("  of a beam with no sidelobes", 16, lambda: afresh(slowest), 5)
    return [held, also, *looks(folder, "cuts")]


def whole_dish(scratch):
    dish_264(folder := scratch / "dish")
    return [in_units("run of a 264-panel dish", 7, lambda: afresh(folder), 5), *looks(folder, "surface")]


def demo(scratch):
    print(f"demo: {apertura('demo', scratch)[0]:.0f} s; --help: {apertura('--help')[0]:.2f} s")
    results = {"planar": "cuts", "dish": "surface", "sphere": "cuts"}
    return [held for name, result in results.items() for held in looks(scratch / name, result)]


def looks(folder, result):
    return [
        in_units(
            f"  {' '.join([name, folder.name, *more])}", 2, lambda n=name, m=more: apertura(n, folder, *m), 7
        )
        for name, *more in (["show", result], ["show"], ["run"])
    ]


def beside_the_first_release(what, target, folder):
    tree, old = Path(__file__).parents[1], folder.with_name("first release")
    archive = subprocess.run(
        ["git", "archive", FIRST_RELEASE, "src"], cwd=tree, capture_output=True, check=True
    )
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(old, filter="data")
    before_s, before_gb = python(
        "-c", RUN_FROM, old / "src", "run", folder, "--json"
    )  # it drew with another library
    now_s, now_gb = sorted(afresh(folder, "--json") for _ in range(3))[1]
    details = f"{now_s:.1f} s in {now_gb:.2f} GB, from {before_s:.1f} s in {before_gb:.2f} GB"
    return [verdict(f"{what}, as a share of {FIRST_RELEASE}'s time", now_s / before_s, target, details)]


def large_dish(scratch):
    dish_2000(folder := scratch / "dish")
    return beside_the_first_release("256 x 256 map with 2,000 panels", 1 / 4, folder)


def extend(scratch):
    extended(folder := scratch / "plane")
    return beside_the_first_release("extend on 30 wavelengths", 1 / 5, folder)


if __name__ == "__main__":
    apertura("--help")  # compiles some modules; a median is not moved by the rest
    verdicts = []
    for part in (whole_sweep, whole_dish, demo, large_dish, extend):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            with tempfile.TemporaryDirectory() as name:
                verdicts += part(Path(name))
    print(f"{sum(verdicts)} of {len(verdicts)} targets hold.")
