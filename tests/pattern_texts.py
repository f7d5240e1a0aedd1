"""Pattern files as GRASP, NSI2000 and HFSS lay them out, from the fields of dipoles."""

import numpy as np
import pytest
from probes import HERTZ, PROBE

from apertura.campaigns._formats.patterns import read_patterns
from apertura.campaigns._formats.patterns.tables import interpolated


def assert_reads_as(source, path, co="x", scale=1.0):
    theta, phi = np.radians([[3], [14], [27]]), np.radians([0, 47, 133, 301])
    found = interpolated(read_patterns(path, co)[0]).pattern(theta, phi)
    true = np.array(source.far(theta, phi, HERTZ))
    assert np.array([found.e_theta, found.e_phi]) == pytest.approx(
        true * scale, abs=2e-3 * abs(true * scale).max()
    )


def own_angles(theta_deg, phi_deg):
    """The same direction in radians, with theta from 0 to pi."""
    theta = theta_deg % 360
    return np.radians(np.minimum(theta, 360 - theta)), np.radians(phi_deg + 180 * (theta > 180))


def on_own_vectors(source, theta_deg, phi_deg):
    return source.far(*own_angles(theta_deg, phi_deg), HERTZ)


def grasp_grid(theta, phi, source=PROBE, on_zero=False, icomp=1, ghz=20):
    """At the poles, the columns `on_zero` are on the unit vectors of phi = 0."""
    at = own_angles(theta[:, None], np.where((theta[:, None] % 180 == 0) & on_zero, 0, phi))
    a, b = source.far(*at, HERTZ)
    if icomp == 3:
        a, b = a * np.cos(at[1]) - b * np.sin(at[1]), a * np.sin(at[1]) + b * np.cos(at[1])
    head = f"FREQUENCIES [GHz]:\n{ghz}\n++++\n1\n1 {icomp} 2 7\n0 0\n"
    head += f"{phi[0]} {theta[0]} {phi[-1]} {theta[-1]}\n{phi.size} {theta.size} 0\n"
    return head + "".join(
        f"{p.real:.6E} {p.imag:.6E} {q.real:.6E} {q.imag:.6E}\n" for p, q in zip(a.flat, b.flat, strict=True)
    )


def nsi_listing():
    """Its theta = 0 is on the unit vectors of the negative side."""
    theta, phi = (grid.ravel() for grid in np.meshgrid(np.arange(-60, 61, 10.0), np.arange(-180, 181, 15.0)))
    text = (
        "Far-field amplitude, Eprincipal: Linear, Tau = 0.000  deg\nDirectivity = 5.250  dB\n\nNSI2000 V4\n"
        "Far-field display setup\n  Theta (deg)\n  Span = 120.000  deg, #pts = 13\n  Phi (deg)\n"
        "  Span = 360.000  deg, #pts = 25\n  Coordinate system: Th-Phi; Polarization: L2 Eth-Eph, Auto Tau: Off\n"
        "Selected beam(s) 1 of 3\nBeam    Frequency\n----    ---------\n2       20.0000000  GHz  Phi axis\n"
    )
    for name, part in zip("PX", on_own_vectors(PROBE, theta - 1e-9, phi), strict=True):
        text += f"\nTheta(deg)  Phi(deg)    Amp     Phase    {name}-pol Data starts on next line:\n"
        rows = zip(theta, phi, 20 * np.log10(abs(part) + 1e-15), np.angle(part, True), strict=True)
        text += "".join("".join(f"{value:10.3f}" for value in row) + "\n" for row in rows)
    return text


def gain_db(source, theta_deg, phi_deg):
    a, b = source.far(np.radians(theta_deg), np.radians(phi_deg), HERTZ)
    return 10 * np.log10(abs(a) ** 2 + abs(b) ** 2 + 1e-18)


def long_report(source, theta=range(0, 91, 3), phi=range(0, 361, 24), ghz=20):
    t, p = (grid.ravel() for grid in np.meshgrid(theta, phi, indexing="ij"))
    rows = zip(p, t, gain_db(source, t, p), strict=True)
    return '"Freq [GHz]","Phi [deg]","Theta [deg]","dB(GainTotal) []"\n' + "".join(
        f"{ghz},{a},{b},{level:.5f}\n" for a, b, level in rows
    )


def wide_report(source, phi=(0, 90), ghz=20):
    theta = np.arange(-180, 181, 2)
    names = [
        '"Theta [deg]"',
        *(f"\"dB(RealizedGainTotal) [] - Freq='{ghz}GHz' Phi='{at}deg'\"" for at in phi),
    ]
    rows = np.column_stack([theta, *(gain_db(source, theta, at) for at in phi)])
    return ",".join(names) + "\n" + "".join(",".join(f"{value:.5f}" for value in row) + "\n" for row in rows)
