"""Scans made with a modelled probe, and pattern files, from the fields of dipoles."""

import numpy as np
from scans import Dipoles, long_table, scan_of, write_manifest

from apertura.campaigns import Campaign

HERTZ = 20e9


# Lopsided, with some cross-polarisation, so that a mirrored or wrongly turned pattern shows.
PROBE = Dipoles(
    np.array([[0, 0, 0], [2, 3, -2], [-1, 2, 1]]) / 1e3,
    np.array([[1, 0, 0], [0.5j, 0.2, 0], [0.3, -0.2j, 0]]),
)


GRID = {"theta_max_deg": 40, "theta_step_deg": 4, "phi_step_deg": 15}


def cst_text(source=PROBE, names=("Theta", "Phi"), unit="V/m", theta=range(0, 181, 5), phi=range(0, 360, 5)):
    t, p = (g.ravel() for g in np.meshgrid(theta, phi))
    a, b = source.far(np.radians(t), np.radians(p), HERTZ)
    cos, sin = np.cos(np.radians(p)), np.sin(np.radians(p))
    parts = {"Theta": a, "Phi": b, "Horiz": a * cos - b * sin, "Verti": a * sin + b * cos}
    parts |= {"Right": (a + 1j * b) / 2**0.5, "Left": (a - 1j * b) / 2**0.5, "Copol": a, "Cross": b}
    level = {"": np.square, "dBV/m": lambda v: 20 * np.log10(v + 1e-12)}.get(unit, lambda v: v)
    header = f"Theta [deg.]  Phi   [deg.]  Abs({'E' if unit else 'Dir.'})[{unit:6}]  "
    header += "".join(f"Abs({name:5})[{unit:6}]  Phase({name:5})[deg.]  " for name in names)
    columns = [
        t,
        p,
        0 * t,
        *(c for n in names for c in (level(abs(parts[n])), np.angle(parts[n], True) % 360)),
    ]
    line = "  ".join(["%.6e"] * len(columns))
    return "\n".join([header, "-" * 99, *(line % tuple(row) for row in np.column_stack(columns).tolist())])


def measure(folder, source, probe=None, turn=90, slip_mm=(0, 0), points=41, probe_keys=None, **tables):
    """By reciprocity, each of the probe's dipoles reads the field along itself, where it is."""
    scan, probe = scan_of(source, (points, points)), probe or Dipoles(np.zeros((1, 3)), np.eye(3)[:1])
    for name, angle, slip in ("x", 0, (0, 0)), ("y", np.radians(turn), slip_mm):
        cos, sin, volts = np.cos(angle), np.sin(angle), 0
        frame = np.array([[cos, sin, 0], [sin, -cos, 0], [0, 0, -1]])
        for (x, y, z), moment in zip(probe.positions @ frame, probe.moments @ frame, strict=True):
            ex, ey = source.near(
                (scan.x_mm + slip[0]) / 1e3 + x, (scan.y_mm + slip[1]) / 1e3 + y, 0.05 + z, HERTZ
            )
            volts = volts + moment[0] * ex + moment[1] * ey
        (folder / f"{name}.csv").write_text(long_table(scan, volts[None]))
    (folder / "probe.txt").write_text(cst_text())
    keys = {"antenna": {"width_mm": 46, "height_mm": 38}, "analysis": {"farfield": GRID}, "probe": probe_keys}
    return Campaign(write_manifest(folder, files={"x": "x.csv", "y": "y.csv"}, **keys | tables))


def error_db(campaign, antenna, **keys):
    campaign.set_keys({key.replace("__", "."): value for key, value in keys.items()})
    campaign.run()
    far = campaign.result("farfield")
    got = np.array([far.read("e_theta", 0), far.read("e_phi", 0)])
    true = np.array(antenna.far(far.read("theta")[:, None], far.read("phi"), HERTZ))
    return 20 * np.log10(abs(got * np.vdot(got, true) / np.vdot(got, got) - true).max() / abs(true).max())
