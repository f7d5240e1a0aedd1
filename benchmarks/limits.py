"""A run at each stated size limit and one just past it, under caps on memory and time.

Each case writes a campaign; `past` is 0 or 1. Names given as arguments pick cases.
"""

import resource
import signal
import sys
import tempfile
from pathlib import Path

import numpy as np
import tomli_w
from _timing import attempt
from scipy.special import j1

C, CAP_GB, CAP_S, REFUSED = 299_792_458.0, 8, 900, 2
STEP_MM, HERTZ = 7.0, 20e9
WAVELENGTH_MM = C / HERTZ * 1e3


def manifest(folder, kind="planar", **tables):
    (folder / "campaign.toml").write_text(tomli_w.dumps({"format": 1, "kind": kind, **tables}))


def scan(folder, side, hertz=(HERTZ,), waist_mm=None, **tables):
    """A Gaussian beam, in a wide table."""
    axis = (np.arange(side) - side // 2) * STEP_MM
    delay = np.exp(-2j * np.pi * np.array(hertz) * 0.06 / C)
    with (folder / "x.csv").open("w") as file:
        file.write("x_mm,y_mm," + ",".join(f"{each:.0f},{each:.0f}" for each in hertz) + "\n")
        for y in axis:
            field = np.exp(-(axis[:, None] ** 2 + y * y) / (waist_mm or side * STEP_MM / 6) ** 2) * delay
            np.savetxt(file, np.column_stack([axis, 0 * axis + y, field.view(float)]), "%.6g", ",")
    manifest(folder, **{"scan": {"distance_mm": 60}, "import": {"x": "x.csv"}} | tables)


def padded(path, size):
    """With comment lines at its end."""
    line = b"!" if path.suffix == ".s1p" else b"#"
    lines, rest = divmod(size - path.stat().st_size, 1000)
    with path.open("ab") as file:
        file.writelines(line * 999 + b"\n" for _ in range(lines))
        file.write(b"\n" * rest)


def square(side_mm):
    return {"width_mm": side_mm, "height_mm": side_mm}


def array(columns, rows):
    return {"array": {"columns": columns, "rows": rows, "pitch_x_mm": 7.5, "pitch_y_mm": 7.5}}


def model(folder, antenna, **keys):
    manifest(folder, antenna=antenna, model={"frequencies_ghz": [HERTZ / 1e9], **keys})


def dish(folder, simulation=None, surface=None, **keys):
    manifest(
        folder,
        "reflector",
        dish={"diameter_m": 100, "focal_length_m": 30, **keys},
        source={"frequency_ghz": 22},
        simulation={"snr_db": 80, **(simulation or {})},
        analysis={"surface": surface or {}},
    )


def manifest_bytes(folder, past):
    scan(folder, 9)
    padded(folder / "campaign.toml", 1_000_000 + past)


def table_bytes(folder, past):
    scan(folder, 9)
    padded(folder / "x.csv", 1_000_000_000 + past)


def table_lines(folder, past):
    scan(folder, 9)
    table = folder / "x.csv"
    table.write_text("#" * (999_999 + past) + "\n" + "A note\n" * 998 + table.read_text())


def touchstone_bytes(folder, past):
    for x, y in np.ndindex(2, 2):
        (folder / f"X{7 * x}_Y{7 * y}.s1p").write_text("# GHZ S RI R 50\n20 1 0\n")
        padded(folder / f"X{7 * x}_Y{7 * y}.s1p", 20_000_000 + past)
    manifest(folder, scan={"distance_mm": 60}, **{"import": {"x": "."}})


def pattern_bytes(folder, past):
    rows = "".join(
        f"{np.cos(phi):+.7f} +0.0000000 {-np.sin(phi):+.7f} +0.0000000\n"
        for phi in np.linspace(0, 2 * np.pi, 1441)
    )
    text = "0 180 721\n0 360 1441\nFrequencies 1\nFrequency 2e10\n" + rows * 721
    (folder / "p.ffd").write_text(text.ljust(50_000_000 + past))
    scan(folder, 9, probe={"model": "pattern", "file": "p.ffd"}, analysis={"farfield": {}})


def points(folder, past):
    scan(folder, 1001 + past, analysis={"farfield": {}, "aperture": {}})


def frequencies(folder, past):
    hertz = 18e9 + 1e5 * np.arange(20_001 + past)
    scan(folder, 9, hertz, analysis={"frequencies_ghz": [19], "farfield": {}})


def samples(folder, past):
    scan(folder, 315 + past, np.linspace(18e9, 20e9, 201), analysis={"farfield": {}})


def directions(folder, past):
    steps = {"theta_step_deg": 0.5, "phi_step_deg": 0.5}
    scan(folder, 21, np.linspace(18e9, 20e9, 151 + past), analysis={"farfield": steps})


def elements(folder, past):
    scan(folder, 171, antenna=array(50 + past, 50) | square(385), analysis={"elements": {}})


def fitted_sources(folder, past):
    side_mm = (88 + past) * WAVELENGTH_MM
    scan(folder, 221, waist_mm=side_mm / 6, antenna=square(side_mm), analysis={"farfield": {"extend": True}})


def gated_frequencies(folder, past):
    tables = {"antenna": square(30), "clean": {"gate": {"echo_mm": 600}}}
    scan(folder, 61, np.linspace(12e9, 20e9, 2001 + past), analysis={"frequencies_ghz": [20]}, **tables)


def model_lobes(folder, past):
    model(folder, array(398 + 2 * past, 1), kind="array")


def model_elements(folder, past):
    model(folder, array(316 + past, 316), kind="array")


def model_wavelengths(folder, past):
    model(folder, square((99_999 + 2 * past) * WAVELENGTH_MM), kind="circular")


def beam_samples(folder, past):
    """The Airy pattern, out to 199 beamwidths in the corners."""
    beams = (np.arange(513 + past) - 256) * 0.55
    u, v = (grid.ravel() for grid in np.meshgrid(beams, beams))
    level = j1(x := np.pi * np.hypot(u, v) + 1e-9) / x
    table = np.column_stack([u * C / 22e11, v * C / 22e11, level, level])
    np.savetxt(folder / "b.csv", table, "%.9g", ",", header="u,v,re,im", comments="")
    tables = {"dish": {"diameter_m": 100, "focal_length_m": 30}, "source": {"frequency_ghz": 22}}
    manifest(folder, "reflector", analysis={"surface": {}}, **tables, **{"import": {"beam": "b.csv"}})


def panels(folder, past):
    counts = [60] * 5 + [180] * 14 + [180 + past]
    dish(folder, {"points": 161}, ring_radii_m=np.linspace(4, 50, 21).tolist(), panels_per_ring=counts)


def surface_side(folder, past):
    dish(folder, surface={"step_m": 100 / (2000 + past)})


def simulated_side(folder, past):
    dish(folder, {"points": 257 + past})


CASES = [
    *(manifest_bytes, table_bytes, table_lines, touchstone_bytes, pattern_bytes),
    *(points, frequencies, samples, directions, elements, fitted_sources, gated_frequencies),
    *(model_lobes, model_elements, model_wavelengths),
    *(beam_samples, panels, surface_side, simulated_side),
]


def capped():
    resource.setrlimit(resource.RLIMIT_DATA, (CAP_GB * 10**9,) * 2)
    signal.alarm(CAP_S)


def holds(case, past):
    with tempfile.TemporaryDirectory() as scratch:
        case(Path(scratch), past)
        ran = attempt("-m", "apertura", "run", scratch, before=capped)
    is_right = ran.code == REFUSED * past and "Traceback" not in ran.said
    said = ran.said.replace(scratch, ".").strip()[-300:] if past or not is_right else ""
    print(
        f"{case.__name__}, {'past' if past else 'at'} the limit: {'' if is_right else f'FAILS with {ran.code}, '}"
        f"{ran.seconds:.1f} s in {ran.gigabytes:.2f} GB. {said}",
        flush=True,
    )
    return is_right


if __name__ == "__main__":
    chosen = [case for case in CASES if case.__name__ in sys.argv[1:] or not sys.argv[1:]]
    verdicts = [holds(case, past) for case in chosen for past in (0, 1)]
    sys.exit(not all(verdicts))
