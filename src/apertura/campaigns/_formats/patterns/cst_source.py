"""CST's farfield source, .ffs, in version 3.0."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from apertura.campaigns._core.errors import InputError, quoted
from apertura.campaigns._formats.patterns.lines import Lines, complex_pairs
from apertura.campaigns._formats.patterns.sphere import Sphere, write_rows
from apertura.campaigns._formats.patterns.tables import PatternTable
from apertura.engine.patterns._polarization import to_ludwig

_WATTS = 0.5  # what CST stimulates a port with
_VOLTS_PER_ROOT_GAIN = math.sqrt(2 * 376.730313 * _WATTS / (4 * math.pi))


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
        e_theta, e_phi = complex_pairs(rows[:, 2:])
        ludwig = to_ludwig(e_theta, e_phi, np.radians(rows[:, 0]))
        tables.append(PatternTable(lines.path, float(hertz), rows[:, 1], rows[:, 0], ludwig))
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
