"""Dishes, with phase and without."""

import numpy as np
from _campaigns import C, beam_maps, manifest, table
from scipy.special import j1

DISH = {"diameter_m": 100, "focal_length_m": 30}


def dish(folder, simulation=None, surface=None, **keys):
    manifest(
        folder,
        "reflector",
        dish=DISH | keys,
        source={"frequency_ghz": 22},
        simulation={"snr_db": 80, **(simulation or {})},
        analysis={"surface": surface or {}},
    )


def airy(side, step_beams):
    """Return u, v and the pattern of the 100 m dish at 22 GHz, if it is evenly lit."""
    beams = (np.arange(side) - side // 2) * step_beams
    u, v = (grid.ravel() for grid in np.meshgrid(beams, beams))
    return u * C / 22e11, v * C / 22e11, j1(x := np.pi * np.hypot(u, v) + 1e-9) / x


def from_file(folder, name, surface=None, dish=DISH, **keys):
    tables = {
        "dish": dish,
        "source": {"frequency_ghz": 22, "elevation_deg": 45},
        "import": {"beam": name, **keys},
    }
    manifest(folder, "reflector", analysis={"surface": surface or {}}, **tables)


def airy_map(folder, side, step_beams, surface=None):
    u, v, level = airy(side, step_beams)
    table(folder / "b.csv", {"u": u, "v": v, "re": level, "im": level})
    from_file(folder, "b.csv", surface)


def beam_samples(folder, past):
    """Out to 199 beamwidths in the corners."""
    airy_map(folder, 513 + past, 0.55)


def beam_widths(folder, past):
    airy_map(folder, 315 + 2 * past, 0.9)


def panels(folder, past):
    counts = [60] * 5 + [180] * 14 + [180 + past]
    dish(folder, {"points": 161}, ring_radii_m=np.linspace(4, 50, 21).tolist(), panels_per_ring=counts)


def surface_side(folder, past):
    dish(folder, surface={"step_m": 100 / (2000 + past)})


def simulated_side(folder, past):
    dish(folder, {"points": 257 + past})


def backus_gilbert(folder, past):
    """At both of its limits: 80 beamwidths, and almost 20,000 samples."""
    airy_map(folder, 141 + past, 80 / 140, {"method": "backus-gilbert"})


def out_of_focus(folder, shifts_mm, side):
    """Maps of power from a dish with astigmatism, by a Fourier sum. The simulator is too slow for the widest."""
    k, x = 2 * np.pi * 22e9 / C, np.linspace(-50, 50, 801)
    square = x**2 + x[:, None] ** 2
    field = (square <= 50**2) * np.exp(-square / 45**2 + 0.8j * (x**2 - x[:, None] ** 2) / 50**2)
    u, v, _ = airy(side, 0.45)
    waves, names = np.exp(1j * k * np.outer(u[:side], x)), [f"{n}.csv" for n in range(len(shifts_mm))]
    for seed, (name, shift_mm) in enumerate(zip(names, shifts_mm, strict=True)):
        defocus = np.exp(-1e-3j * k * shift_mm * (60**2 - square) / (60**2 + square))
        power = abs(waves @ (field * defocus) @ waves.T / field.sum()) ** 2
        noise = 1e-4 * np.random.default_rng(seed).normal(size=power.shape)
        table(folder / name, {"u": u, "v": v, "power": power + noise})
    from_file(folder, names, {"zernike_order": 5}, dish=DISH | {"refocus_mm": shifts_mm})


def level_map_count(folder, past):
    out_of_focus(folder, np.linspace(-30, 30, 20 + past).tolist(), 35)


def level_samples(folder, past):
    out_of_focus(folder, [-30, -15, 0, 15, 30], 282 + past)


def level_panels(folder, past):
    """Misell's method on 1,000 panels."""
    rings = {
        "ring_radii_m": np.linspace(4, 50, 15).tolist(),
        "panels_per_ring": [20] * 2 + [40] * 3 + [84] * 5 + [105] * 4,
    }
    keys = DISH | rings | {"refocus_mm": [0, 45]}
    beam_maps(folder, keys, 100 + past, level="amplitude", piston_rms_mm=0.2, snr_db=80)


def outlined(folder, outlines, points):
    """An offset dish. `outlines[panel, corner]` are x + jy from the rim's centre, in metres."""
    panel = np.repeat(np.arange(len(outlines)), outlines.shape[1])
    columns = {"ring": 1 + panel // 100, "panel": 1 + panel % 100}
    table(folder / "corners.csv", columns | {"x_m": outlines.real, "y_m": outlines.imag + 55})
    dish(folder, {"points": points}, focal_length_m=60, offset_m=55, panels_file="corners.csv")


def squares(count, side_m):
    """Return the centres of the squares that lie nearest to the middle of the dish."""
    axis = (np.arange(-40, 40) + 0.5) * side_m
    centres = (axis + 1j * axis[:, None]).ravel()
    return centres[np.argsort(abs(centres), kind="stable")[:count], None]


def panel_outlines(folder, past):
    outlined(folder, squares(3000 + past, 1.6) + 0.8 * np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j]), 161)


def panel_corners(folder, past):
    """Squares with rounded corners."""
    turn = np.exp(2j * np.pi * np.arange(64 + past) / (64 + past))
    outlined(folder, squares(52, 12) + 6 * turn / (turn.real**8 + turn.imag**8) ** (1 / 8), 41)


def simulated_elevations(folder, past):
    rings = {"ring_radii_m": [4, 25, 50], "panels_per_ring": [6, 6]}
    simulation = {"elevations_deg": np.linspace(10, 85, 50 + past).tolist(), "sag_mm": 1.0, "points": 25}
    tables = {"dish": DISH | rings, "source": {"frequency_ghz": 22}}
    manifest(folder, "reflector", analysis={"gravity": {"simulation": simulation}}, **tables)


def elevation_campaigns(folder, past):
    keys = {"dish": DISH | {"ring_radii_m": [4, 50], "panels_per_ring": [4]}}
    names, (u, v, level) = [f"map{n}" for n in range(1000 + past)], airy(15, 0.7)
    for seed, name in enumerate(names):
        (folder / name).mkdir()
        re, im = level + 1e-4 * np.random.default_rng(seed).normal(size=(2, level.size))
        table(folder / name / "b.csv", {"u": u, "v": v, "re": re, "im": im})
        own = {
            "source": {"frequency_ghz": 22, "elevation_deg": 10 + 0.07 * seed},
            "import": {"beam": "b.csv"},
        }
        manifest(folder / name, "reflector", analysis={"surface": {}}, **keys, **own)
    manifest(
        folder, "reflector", source={"frequency_ghz": 22}, analysis={"gravity": {"campaigns": names}}, **keys
    )


def track_rows(folder, past):
    """A small map on the simulated bench, of a source that is listed for every second."""
    seconds = np.arange(200_000 + past) - 100_000
    times = np.datetime64("now", "s") + seconds
    rows = (f"{time}Z,{180 + 1e-4 * n:.4f},30\n" for time, n in zip(times, seconds, strict=True))
    (folder / "track.csv").write_text("time,az_deg,el_deg\n" + "".join(rows))
    bench = {
        "mount": {"driver": "rotctld"},
        "analyser": {"driver": "rohde-schwarz"},
        "simulation": {"speed": "full"},
    }
    tables = {"dish": {"diameter_m": 3, "focal_length_m": 1.2}, "scan": {"points": 15}, "bench": bench}
    manifest(folder, "reflector", source={"frequency_ghz": 22, "track_file": "track.csv"}, **tables)


CASES = [
    *(beam_samples, beam_widths, panels, surface_side, simulated_side, backus_gilbert),
    *(level_map_count, level_samples, level_panels),
    *(panel_outlines, panel_corners, simulated_elevations, elevation_campaigns, track_rows),
]
