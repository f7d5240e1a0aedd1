"""TICRA GRASP's cuts (.cut) and grids (.grd). Capitals are the names in its manual."""

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TextIO

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.units import FREQUENCY_HZ
from apertura.campaigns._formats.cells import as_number
from apertura.campaigns._formats.patterns.bases import from_own_directions, with_middle_settled
from apertura.campaigns._formats.patterns.lines import Lines, cells_of, complex_pairs, numbers_in
from apertura.campaigns._formats.patterns.tables import PatternTable, Raster, Sphere, write_rows
from apertura.engine._base import Complex, Real
from apertura.engine.patterns._directions import angles, cosines
from apertura.engine.patterns._polarization import from_circular, to_ludwig

_SPHERICAL, _CIRCULAR, _LUDWIG = 1, 2, 3
_GRIDS = 1, 4, 5, 6, 7
_UV, _ELEVATION_OVER_AZIMUTH, _ELEVATION_AND_AZIMUTH, _AZIMUTH_OVER_ELEVATION, _THETA_PHI = _GRIDS
_OTHER_GRIDS = {
    2: "a plane, in rho and phi",
    3: "a plane, in x and y",
    8: "a cylinder",
    9: "EDX axes",
    10: "EDX axes",
}
_ONE_FREQUENCY = re.compile(r"(\d+(?:\.\d*)?(?:e[-+]?\d{1,2})?) ?([kmg]?hz)\b")
_FREQUENCY_LIST = re.compile(r"frequencies \[([kmg]?hz)\]:([-+.,;\de\s]*)")


def read_cut(lines: Lines) -> list[PatternTable]:
    """Read a GRASP .cut file. A new set begins where a cut's fixed angle repeats. Only a text line can give its
    frequency.
    """
    sets: list[dict[float, tuple[Real, Real, Complex]]] = [{}]
    frequencies: list[float | None] = []
    while lines.left:
        text = "" if numbers_in(lines.peek()) == 7 else lines.take()  # it may be blank
        start, step, count, fixed, icomp, icut, ncomp = lines.numbers(7)
        _check_components(lines, icomp, ncomp)
        if icut not in (1, 2):
            raise lines.refusal(f"ICUT = {icut:g} is not read", "Export polar or conical cuts.")
        rows = lines.block(lines.count(count), 2 * int(ncomp))
        varying = start + step * np.arange(len(rows))
        theta, phi = (varying, 0 * varying + fixed)[:: 1 if icut == 1 else -1]
        if fixed in sets[-1]:
            sets.append({})
        if not sets[-1]:
            frequencies.append(_frequency_in(text))
        sets[-1][fixed] = theta, phi, _ludwig(rows, icomp, phi)
    tables = []
    for cuts, hertz in zip(sets, frequencies, strict=True):
        if [len(cut[0]) for cut in cuts.values()] != [len(cut[0]) for cut in sets[0].values()]:
            raise lines.refusal("the last set of cuts is unlike the first, so the file looks cut off")
        theta, phi, ludwig = (np.concatenate(part, axis=-1) for part in zip(*cuts.values(), strict=True))
        tables.append(PatternTable(lines.path, hertz, theta, phi, ludwig, is_near=ncomp == 3))
    return tables


def read_grd(lines: Lines) -> list[PatternTable]:
    if not any(line.startswith("++++") for _, line in lines.rows):
        raise InputError(
            f"{lines.path} is not a GRASP grid: no line of ++++ ends its header. Export it again."
        )
    head = []
    while not (line := lines.take()).startswith("++++"):
        head.append(line.lower())
    if (ktype := lines.numbers(1)[0]) != 1:
        raise lines.refusal(f"KTYPE = {ktype:g} is not read")
    count, icomp, ncomp, igrid = lines.numbers(4)
    if igrid not in _GRIDS:
        what = f"IGRID = {igrid:g}, a field on {_OTHER_GRIDS.get(int(igrid), 'an unknown grid')}, is not read"
        raise lines.refusal(what, "Export a spherical grid: uv, theta and phi, or azimuth and elevation.")
    _check_components(lines, icomp, ncomp)
    centres = lines.block(lines.count(count), 2)
    frequencies = _frequencies("\n".join(head), len(centres))
    tables = []
    for centre, hertz in zip(centres, frequencies, strict=True):
        x, y, at, rows = _read_set(lines, centre, 2 * int(ncomp))
        theta, phi = _directions(int(igrid), at[0], at[1])
        if igrid == _THETA_PHI:
            pair = complex_pairs(rows[:, :4]) if icomp == _SPHERICAL else _ludwig(rows, icomp, phi)
            raster, ludwig = None, from_own_directions(pair, theta, phi, is_ludwig=icomp != _SPHERICAL)
        else:
            if icomp == _SPHERICAL:
                phi = with_middle_settled(complex_pairs(rows[:, :4]), theta, phi)
            # The corners of a wide grid in azimuth and elevation lie past the back pole.
            basis = phi + 180 * (theta > 180)
            raster, ludwig = Raster(y, x, partial(_place, int(igrid))), _ludwig(rows, icomp, basis)
        tables.append(PatternTable(lines.path, hertz, theta, phi, ludwig, raster, ncomp == 3))
    lines.finish()
    return tables


def write_cut(path: Path, spheres: Sequence[Sphere]) -> None:
    with path.open("w", encoding="ascii") as file:
        for sphere in spheres:
            theta, field = sphere.theta_deg, sphere.read()
            for column, phi in enumerate(sphere.phi_deg):
                write_one_cut(file, sphere.frequency_hz, theta, phi, field[..., column])


def write_one_cut(file: TextIO, hertz: float, theta_deg: Real, phi_deg: float, field: Complex) -> None:
    """`field[2, theta]` is E theta and E phi, at even steps."""
    start, step = theta_deg[0], np.ptp(theta_deg) / (theta_deg.size - 1)
    file.write(f"Field data in cuts, {hertz / 1e9:.12g} GHz\n")
    file.write(f" {start:.10E} {step:.10E} {theta_deg.size} {phi_deg:.10E} {_SPHERICAL} 1 2\n")
    write_rows(file, field)


def write_grd(path: Path, spheres: Sequence[Sphere]) -> None:
    with path.open("w", encoding="ascii") as file:
        file.write("VERSION: TICRA-EM-FIELD-V0.1\nField data in grid\nSOURCE_FIELD_NAME: apertura\n")
        file.write("FREQUENCIES [GHz]:\n" + "".join(f" {s.frequency_hz / 1e9:.10E}\n" for s in spheres))
        file.write(f"++++\n1\n{len(spheres)} {_SPHERICAL} 2 {_THETA_PHI}\n" + "0 0\n" * len(spheres))
        for sphere in spheres:
            theta, phi = sphere.theta_deg, sphere.closed_phi_deg()
            file.write(f" {0:.10E} {0:.10E} {phi[-1]:.10E} {theta[-1]:.10E}\n{phi.size} {theta.size} 0\n")
            write_rows(file, sphere.closed())


def _check_components(lines: Lines, icomp: float, ncomp: float) -> None:
    if icomp not in (_SPHERICAL, _CIRCULAR, _LUDWIG):
        what = "is in other axes than the directions" if icomp < 0 else "has no phase"
        remedy = "Export theta and phi, circular or linear components."
        raise lines.refusal(f"the polarisation ICOMP = {icomp:g} {what}, and is not read", remedy)
    if ncomp not in (2, 3):
        raise lines.refusal(f"NCOMP = {ncomp:g} is neither 2 nor 3")


def _ludwig(rows: Real, icomp: float, phi_deg: Real) -> Complex:
    first, second = complex_pairs(rows[:, :4])
    if icomp == _SPHERICAL:
        return to_ludwig(first, second, np.radians(phi_deg))
    return from_circular(first, second) if icomp == _CIRCULAR else np.array([first, second])


def _frequency_in(text: str) -> float | None:
    found = _ONE_FREQUENCY.search(text[:300].lower())
    return float(found[1]) * FREQUENCY_HZ[found[2]] if found else None


def _frequencies(head: str, count: int) -> list[float | None]:
    if listed := _FREQUENCY_LIST.search(head):
        values = [as_number(cell) for line in listed[2].split("\n") for cell in cells_of(line)]
        if len(values) == count:
            return [value and value * FREQUENCY_HZ[listed[1]] for value in values]
    one = re.search(r"frequency:.*", head)
    return [_frequency_in(one[0]) if one and count == 1 else None] * count


def _read_set(lines: Lines, centre: Real, width: int) -> tuple[Real, Real, Real, Real]:
    """The two axes, each sample's place on them, and the samples."""
    limits = np.reshape(lines.numbers(4), (2, 2))
    *counts, ragged = lines.numbers(3)
    x, y = (
        np.linspace(ends[0], ends[1], lines.count(count)) + shift * (ends[1] - ends[0]) / max(count - 1, 1)
        for ends, count, shift in zip(limits.T, counts, centre, strict=True)
    )
    blocks, places = [], []
    for at_y in y:
        first, count = map(int, lines.numbers(2)) if ragged else (1, x.size)
        if count:
            if not 1 <= first <= first + count - 1 <= x.size:
                raise lines.refusal("this row does not lie inside the grid")
            blocks.append(lines.block(count, width))
            places.append(np.stack([x[first - 1 : first - 1 + count], np.full(count, at_y)]))
    if not blocks:
        raise lines.refusal("the grid has no samples")
    return x, y, np.concatenate(places, axis=1), np.concatenate(blocks)


def _directions(igrid: int, x: Real, y: Real) -> tuple[Real, Real]:
    """theta and phi in degrees. GRASP's azimuth grows towards -x."""
    if igrid == _THETA_PHI:
        return y, x
    if igrid == _ELEVATION_AND_AZIMUTH:
        return np.hypot(x, y), np.degrees(np.arctan2(y, -x))
    if igrid == _UV:
        theta, phi = angles(x, y)
        return np.degrees(theta), np.degrees(phi)
    az, el = np.radians(x), np.radians(y)
    over_azimuth = igrid == _ELEVATION_OVER_AZIMUTH
    u, v = -np.sin(az) * (np.cos(el) if over_azimuth else 1), np.sin(el) * (1 if over_azimuth else np.cos(az))
    return np.degrees(np.arctan2(np.hypot(u, v), np.cos(az) * np.cos(el))), np.degrees(np.arctan2(v, u))


def _place(igrid: int, theta: Real, phi: Real) -> tuple[Real, Real]:
    """The inverse of `_directions`, from radians to y and x."""
    (u, v), w = cosines(theta, phi), np.cos(theta)
    if igrid == _UV:
        return v, u
    if igrid == _ELEVATION_AND_AZIMUTH:
        el, az = theta * np.sin(phi), -theta * np.cos(phi)
    elif igrid == _ELEVATION_OVER_AZIMUTH:
        el, az = np.arcsin(v), np.arctan2(-u, w)
    else:
        el, az = np.arctan2(v, w), np.arcsin(-u)
    return np.degrees(el), np.degrees(az)
