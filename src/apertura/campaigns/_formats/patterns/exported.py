"""The far field as `apertura export` writes it in CSV: the results farfield, polarization and cuts."""

import re
from pathlib import Path

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._formats.patterns.lines import Lines, headings_of
from apertura.campaigns._formats.patterns.tables import PatternTable
from apertura.engine._base import Complex, Real
from apertura.engine.patterns._polarization import ORTHOGONAL, Polarization, jones

_ON_SPHERE, _ON_CUTS = ("theta_deg", "phi_deg"), ("angle_deg", "cut_deg")
_LUDWIG, _CO_AND_CROSS = ("ludwig_x", "ludwig_y"), ("co", "cross")


def is_exported(head: list[str]) -> bool:
    """Whether one of a file's first lines has the headings of such an export."""
    return any(map(_is_heading, head))


def read_exported(lines: Lines, co: str | None) -> list[PatternTable]:
    """Return a table for each frequency, with the directions inside its valid angle."""
    path, notes = lines.path, ""
    while not _is_heading(line := lines.take()):
        notes += line[:300].lower() + "\n"
    headings, separator = headings_of(line)
    columns = dict(zip(headings, lines.columns(separator, len(headings)).T, strict=True))
    angles = _ON_SPHERE if columns.keys() >= set(_ON_SPHERE) else _ON_CUTS
    if angles == _ON_CUTS and "angle_deg is theta" not in notes:
        raise InputError(
            f"{path} holds cuts whose angles may run from the beam, not from boresight. Export the result farfield."
        )
    ludwig, doubts = _ludwig(path, columns, notes, co)
    if "stale:" in notes:
        doubts.append(f"{path.name} was exported from a stale result.")
    if "cross-polar is not measured" in notes:
        doubts.append(
            f"{path.name} is from one probe orientation, so its cross-polar field was not measured."
        )
    hertz, theta, phi = (columns[name] for name in ("frequency_hz", *angles))
    if "valid is 0" in notes and "valid" not in columns:
        doubts.append(
            f"{path.name} has lost its column valid, so directions beyond its valid angle are used too."
        )
    flags = columns.get("valid", np.ones(hertz.size))
    valid = flags != 0
    if not valid.any():
        raise InputError(f"{path} has no direction inside its valid angle. Scan a larger or nearer plane.")
    if (empty := valid & ~(np.isfinite(flags + theta + phi + ludwig.sum(axis=0)) & (hertz > 0))).any():
        number = lines.rows[int(empty.argmax()) - empty.size][0]
        raise InputError(f"{path}, line {number} has an empty cell, or no frequency. Export it again.")
    rows = [valid & (hertz == each) for each in np.unique(hertz[valid])]
    return [
        PatternTable(path, float(hertz[at][0]), theta[at], phi[at], ludwig[:, at], doubts=doubts)
        for at in rows
    ]


def _is_heading(line: str) -> bool:
    if "frequency_hz" not in line[:1000].lower():
        return False
    names = set(headings_of(line[:1000])[0])
    has_angles = names >= {"frequency_hz", *_ON_SPHERE} or names >= {"frequency_hz", *_ON_CUTS}
    return has_angles and (names >= _parts(_LUDWIG) or names >= _parts(_CO_AND_CROSS))


def _parts(components: tuple[str, str]) -> set[str]:
    return {f"{name}_{part}" for name in components for part in ("re", "im")}


def _ludwig(path: Path, columns: dict[str, Real], notes: str, co: str | None) -> tuple[Complex, list[str]]:
    """Ludwig 3's x and y, and what had to be assumed."""
    names = _LUDWIG if columns.keys() >= _parts(_LUDWIG) else _CO_AND_CROSS
    first, second = (columns[f"{name}_re"] + 1j * columns[f"{name}_im"] for name in names)
    if names == _LUDWIG:
        return np.array([first, second]), []
    said = re.search(r"co-polar is (x|y|rhcp|lhcp)\b", notes)
    name = said[1] if said else co or "x"
    polarization: Polarization = next(each for each in ORTHOGONAL if each == name)
    doubt = f"{path.name} has lost the note that says what co-polar is. It is read as {name}."
    ludwig = np.outer(jones(polarization), first) + np.outer(jones(ORTHOGONAL[polarization]), second)
    return ludwig, [] if said else [doubt]
