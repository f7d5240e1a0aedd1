"""Far fields from CST: its farfield source (.ffs, in version 3.0), and its export in plain text."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from apertura.campaigns._core.errors import InputError, quoted
from apertura.campaigns._formats.patterns.lines import Lines, noted_frequency
from apertura.campaigns._formats.patterns.tables import PatternTable, Sphere, from_spherical, write_rows
from apertura.campaigns._formats.text import folded
from apertura.engine._base import Complex, Real
from apertura.engine.patterns._continuity import ludwig_vectors, pole_spread
from apertura.engine.patterns._polarization import from_circular, to_ludwig

_WATTS = 0.5  # what CST stimulates a port with
_VOLTS_PER_ROOT_GAIN = math.sqrt(2 * 376.730313 * _WATTS / (4 * math.pi))
_HEADING = re.compile(r"([^\[\]]{1,40})\[([^\[\]]{0,20})\]")
_NEAR_FIELD = re.compile(r"(?<![a-z])[xyz]\s*\[")
_SPHERICAL, _LUDWIG, _CIRCULAR, _COPOL = _BASES = (
    ("theta", "phi"),
    ("horiz", "verti"),
    ("right", "left"),
    ("copol", "cross"),
)
_EXPORT_AGAIN = (
    "Export it from CST as plain text against Theta and Phi, with both components and their phases."
)


def read_ffs(lines: Lines) -> list[PatternTable]:
    """Read the pattern in the source's own frame. The file's position and axes only place it in a CST model."""
    lines.drop("//")
    if (version := lines.numbers(1)[0]) != 3:
        raise lines.refusal(f"a farfield source of version {version:g} is not read", "Export version 3.0.")
    if (kind := lines.take()).lower().strip(" ,;") != "farfield":
        raise lines.refusal(f"the data type {quoted(kind)} is not read", "Export the type Farfield.")
    count = lines.count(lines.numbers(1)[0])
    lines.block(3, 3)
    tables = []
    for hertz in lines.block(4 * count, 1)[3::4, 0]:
        rows = lines.block(math.prod(map(lines.count, lines.numbers(2))), 6)
        tables.append(from_spherical(lines.path, float(hertz), rows[:, 1], rows[:, 0], rows[:, 2:]))
    lines.finish()
    return tables


def write_ffs(path: Path, spheres: Sequence[Sphere]) -> None:
    """Write the pattern. The format covers the whole sphere, so the field is written as zero beyond the last theta."""
    step, phi = spheres[0].theta_deg[1], spheres[0].closed_phi_deg()
    if abs(180 / step - round(180 / step)) > 1e-6:
        raise InputError("A .ffs file needs steps that divide 180 deg. Change theta_step_deg, and run again.")
    theta = np.linspace(0, 180, round(180 / step) + 1)
    head = {
        "Version:": "3.0",
        "Data Type": "Farfield",
        "#Frequencies": len(spheres),
        "Position": "0 0 0",
        "zAxis": "0 0 1",
        "xAxis": "1 0 0",
        "Radiated/Accepted/Stimulated Power , Frequency": "\n".join(
            3 * f"{_WATTS:e}\n" + f"{sphere.frequency_hz:.12e}\n" for sphere in spheres
        ),
    }
    with path.open("w", encoding="ascii") as file:
        file.write("// CST Farfield Source File\n\n" + "".join(f"// {k}\n{v}\n\n" for k, v in head.items()))
        for sphere in spheres:
            file.write(f"// >> Total #phi samples, total #theta samples\n{phi.size} {theta.size}\n\n")
            file.write("// >> Phi, Theta, Re(E_Theta), Im(E_Theta), Re(E_Phi), Im(E_Phi):\n")
            field = np.pad(sphere.closed(), [(0, 0), (0, theta.size - sphere.theta_deg.size), (0, 0)])
            write_rows(file, field.swapaxes(1, 2) * _VOLTS_PER_ROOT_GAIN, phi[:, None], theta)
            file.write("\n")


def is_cst_text(head: list[str]) -> bool:
    """Whether this is a CST far field. CST's near fields have similar headings, but with x, y and z for the angles."""
    lines = [folded(line[:1000]) for line in head[:20]]
    return any("abs(" in line and line.count("[") > 2 and not _NEAR_FIELD.search(line) for line in lines)


def read_cst_text(lines: Lines, co: str | None) -> PatternTable:
    path, hertz = lines.path, noted_frequency(lines.head)
    lines.drop(r"#|[-\s,;]*$")
    found = _HEADING.findall(lines.take()[:1000])
    units = {re.sub(r'[\s",;]', "", folded(name)): folded(unit) for name, unit in found}
    if len(units) < len(found) or not all(units.get(angle, "").startswith("deg") for angle in _SPHERICAL):
        raise InputError(f"{path} is a CST export, but not against Theta and Phi in degrees. {_EXPORT_AGAIN}")
    basis = next((b for b in _BASES if all(f"{p}({n})" in units for n in b for p in ("abs", "phase"))), None)
    if basis is None:
        other = [name for name in units if name.startswith("phase(")]
        why = f"has components in a basis that is not read ({', '.join(other)})" if other else "has no phases"
        raise InputError(f"{path} {why}. {_EXPORT_AGAIN}")
    columns = dict(zip(units, lines.block(lines.left, len(units)).T, strict=True))
    theta, phi, doubts = columns["theta"], columns["phi"], list[str]()
    amplitudes = [_amplitude(path, columns[f"abs({name})"], units[f"abs({name})"], units) for name in basis]
    phases_deg = [columns[f"phase({name})"] for name in basis]
    pair = np.array(amplitudes) * np.exp(1j * np.radians(phases_deg))
    if basis == _COPOL:
        pair, doubts = _from_copol(path, pair, theta, phi, co)
    elif basis == _CIRCULAR:
        pair, doubts = _from_hands(path, pair, theta, phi, co)
    elif basis == _SPHERICAL:
        pair = to_ludwig(pair[0], pair[1], np.radians(phi))
    return PatternTable(path, hertz, theta, phi, pair, doubts=doubts)


def _from_hands(
    path: Path, pair: Complex, theta_deg: Real, phi_deg: Real, co: str | None
) -> tuple[Complex, list[str]]:
    """Convert left- and right-hand components to Ludwig 3.

    They may be built on theta and phi or on Ludwig 3's axes. The right choice is the one that gives each pole one
    value.
    """
    theta, phi = np.radians(theta_deg), np.radians(phi_deg)
    on_ludwig = from_circular(pair[0], pair[1])
    readings = to_ludwig(on_ludwig[0], on_ludwig[1], phi), on_ludwig
    spreads = [pole_spread(ludwig_vectors(reading, theta, phi), theta) for reading in readings]
    least = 1e-6 * np.abs(pair).max()
    if max(spreads) > max(3 * min(spreads), least) or np.abs(readings[0] - readings[1]).max() <= least:
        return readings[int(np.argmin(spreads))], []
    doubt = "does not show at a pole whether Left and Right are on theta and phi or on Ludwig 3"
    if co in ("x", "y"):
        raise InputError(f"{path} {doubt}. Export Theta and Phi components.")
    return readings[0], [
        f"{path.name} {doubt}. The levels of the two hands hold; phases and linear components may not."
    ]


def _from_copol(
    path: Path, pair: Complex, theta: Real, phi: Real, co: str | None
) -> tuple[Complex, list[str]]:
    """Convert Copol and Cross to Ludwig 3.

    The file does not say which way Cross points. The back pole shows it, since Ludwig 3's axes turn twice with phi
    there.
    """
    co = co or "x"
    if co not in ("x", "y"):
        raise InputError(
            f'{path} does not say which axis Copol lies along. Set antenna.polarization to "x" or "y", or '
            "export Theta and Phi components.",
            key="antenna.polarization",
        )
    pole = np.abs(np.abs(theta) - 180) < 1e-3
    turning = np.exp(-2j * np.radians(phi[pole]))
    fits = [
        abs((pair[0, pole] + 1j * sense * pair[1, pole]) @ turning) ** 2
        + abs((pair[0, pole] - 1j * sense * pair[1, pole]) @ turning.conj()) ** 2
        for sense in (1, -1)
    ]
    is_known = max(fits) > 10 * min(fits)
    turned = pair[1] if is_known and fits[0] > fits[1] else -pair[1]
    assumed = "" if is_known else ", and Cross a quarter turn clockwise from it"
    doubt = (
        f"{path.name} does not say its axes: Copol is read along {co}{assumed}. Theta and Phi leave no doubt."
    )
    return np.array([pair[0], turned] if co == "x" else [-turned, pair[0]]), [doubt]


def _amplitude(path: Path, values: Real, unit: str, units: dict[str, str]) -> Real:
    if unit.startswith("db"):
        return np.asarray(10 ** (np.minimum(values, 600) / 20))
    if values.min() >= 0 and unit in ("v", "v/m"):
        return values
    is_power = not unit and any(re.match(r"abs\((dir|gain|grlz)", name) for name in units)
    if values.min() >= 0 and is_power:
        return np.sqrt(values)
    raise InputError(f"{path} holds no field, directivity or gain in a known unit. {_EXPORT_AGAIN}")
