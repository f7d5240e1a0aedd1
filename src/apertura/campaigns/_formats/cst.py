"""A far field as CST exports it in plain text."""

import math
import re
from pathlib import Path

import numpy as np

from apertura.campaigns import _limits
from apertura.campaigns._errors import InputError, quoted
from apertura.campaigns._formats.cells import as_number
from apertura.campaigns._formats.text import folded, read_text
from apertura.engine._base import Complex, Real
from apertura.engine.patterns._polarization import FarField

_HEADING = re.compile(r"([^\[\]]{1,40})\[([^\[\]]{0,20})\]")
_BASES = (("theta", "phi"), ("horiz", "verti"), ("right", "left"))
_LARGEST_GAP_DEG = 45
_EXPORT_AGAIN = (
    "Export it from CST as plain text, over the whole sphere, with Theta and Phi and their phases."
)


def read_cst(path: Path) -> tuple[Real, Real, Complex]:
    """theta and phi in radians, and Ludwig 3's x and y as [2, theta, phi]."""
    lines = read_text(path, _limits.PATTERN_BYTES).split("\n")
    rows = [
        (n, line) for n, line in enumerate(lines, 1) if line.strip("- \t\x1a") and line.lstrip()[0] != "#"
    ]
    found = _HEADING.findall(rows[0][1][:1000]) if rows else []
    units = {re.sub(r'[\s",;]', "", folded(name)): folded(unit) for name, unit in found}
    if len(units) < len(found) or not all(units.get(angle, "").startswith("deg") for angle in _BASES[0]):
        raise InputError(
            f"{path} is not a CST far field in text, the one layout that is read. {_EXPORT_AGAIN}"
        )
    basis = next((b for b in _BASES if all(f"{p}({n})" in units for n in b for p in ("abs", "phase"))), None)
    if basis is None:
        why = "does not say which axis Copol lies along" if "abs(copol)" in units else "has no phases"
        raise InputError(f"{path} {why}. {_EXPORT_AGAIN}")
    table = np.array([_numbers(path, n, line, len(units)) for n, line in rows[1:]]).reshape(-1, len(units))
    columns = dict(zip(units, table.T, strict=True))
    first, second = np.array(
        [
            _amplitude(path, columns[f"abs({name})"], units[f"abs({name})"], units)
            * np.exp(1j * np.radians(columns[f"phase({name})"]))
            for name in basis
        ]
    )
    if basis == _BASES[2]:
        first, second = (first + second) / math.sqrt(2), (first - second) / (1j * math.sqrt(2))
    if basis != _BASES[1]:
        field = FarField(first, second, np.radians(columns["phi"]))
        first, second = field.component("x"), field.component("y")
    return _on_grid(path, columns["theta"], columns["phi"], np.array([first, second]))


def _numbers(path: Path, number: int, line: str, count: int) -> list[float]:
    values = [as_number(cell) for cell in line.split()]
    numbers = [value for value in values if value is not None and abs(value) < 1e30]
    if not len(numbers) == len(values) == count:
        raise InputError(
            f"{path}, line {number} is not {count} numbers: {quoted(line.strip())}. Export it again."
        )
    return numbers


def _amplitude(path: Path, values: Real, unit: str, units: dict[str, str]) -> Real:
    if unit.startswith("db"):
        return np.asarray(10 ** (np.minimum(values, 600) / 20))
    if values.size and values.min() >= 0 and unit in ("v", "v/m"):
        return values
    is_power = not unit and any(re.match(r"abs\((dir|gain|grlz)", name) for name in units)
    if values.size and values.min() >= 0 and is_power:
        return np.sqrt(values)
    raise InputError(f"{path} holds no field, directivity or gain in a known unit. {_EXPORT_AGAIN}")


def _on_grid(path: Path, theta_deg: Real, phi_deg: Real, ludwig: Complex) -> tuple[Real, Real, Complex]:
    """A negative theta lies half a turn of phi away, and boresight lies on both sides."""
    front, back = theta_deg >= 0, theta_deg <= 0
    ludwig = np.concatenate([ludwig[:, back], ludwig[:, front]], axis=1)
    theta, row = np.unique(np.abs([*theta_deg[back], *theta_deg[front]]).round(3), return_inverse=True)
    turns = np.append(phi_deg[back] + 180, phi_deg[front]).round(3) % 360
    phi = np.unique(turns[theta[row] > 0].round(3))
    column = np.minimum(np.searchsorted(phi, turns - 5e-4), phi.size - 1)
    gaps = np.append(np.diff(theta), np.diff(phi, append=phi[:1] + 360))
    if 4 <= theta.size <= 2 * row.size / max(phi.size, 1) and theta[0] == 0 and theta[-1] >= 90:
        grid = np.full((2, theta.size, phi.size), np.nan, complex)
        grid[:, row, column] = ludwig
        whole = ~np.isnan(grid).any(axis=(0, 2))  # theta from -180 deg leaves half of the back pole out
        if gaps.max() <= _LARGEST_GAP_DEG and whole[theta < 180].all():
            return np.radians(theta[whole]), np.radians(phi), grid[:, whole]
    raise InputError(
        f"{path} does not fill a grid of all phi, from theta = 0 to 90 deg or more. {_EXPORT_AGAIN}"
    )
