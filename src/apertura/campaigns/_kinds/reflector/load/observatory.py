"""Observatories' files as raw samples: what they state is checked against the manifest."""

import json
from pathlib import Path

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.needs import Reading
from apertura.campaigns._core.samples import Scan
from apertura.campaigns._formats.observatory.beam_file import BeamFile, Choice
from apertura.campaigns._formats.observatory.reading import read_beam_file
from apertura.campaigns._kinds.reflector.load.offsets import directions, offsets_need
from apertura.campaigns._kinds.reflector.manifest import ReflectorManifest
from apertura.campaigns._kinds.reflector.manifest.files import BeamImport

_SAME_SHIFT_MM = 0.05
_SAME_ELEVATION_DEG = 2.0  # a source moves while it is mapped


def open_beam_file(
    path: Path, settings: BeamImport, frequency_ghz: float | None, reading: Reading
) -> BeamFile | None:
    """Return the maps that the keys choose, or None if `reading` has been given the keys that are needed first."""
    hertz = None if frequency_ghz is None else frequency_ghz * 1e9
    name = settings.polarization and settings.polarization.upper()
    choice = Choice(settings.antenna, settings.spectral_window, settings.map, name, hertz)
    return read_beam_file(path, choice, settings.layout, reading)


def shifts_mm(file: BeamFile) -> list[float]:
    """Return the focus position of each map, or nothing if the file does not state them."""
    return [round(one.shift_m * 1e3, 4) + 0.0 for one in file.maps if one.shift_m is not None]


def observatory_scans(path: Path, manifest: ReflectorManifest, reading: Reading) -> list[Scan]:
    """Return a scan for each of the file's maps, or none if `reading` has been given needs."""
    settings, source = manifest.source_files, manifest.source
    assert settings
    file = open_beam_file(path, settings, source.frequency_ghz, reading)
    if file is None:
        return []
    _check_shifts(file, manifest)
    elevation_deg = _elevation_deg(file, source.elevation_deg)
    if settings.offsets is None and (need := offsets_need(file)):
        if need.required:
            reading.need(need)
            return []
        reading.warnings.append(need.problem)
    hertz, scans = source.frequency_ghz * 1e9, []
    for one in file.maps:
        positions = directions(file, one, settings.offsets, elevation_deg, reading)
        if "u" in positions and file.frequency_hz:
            # A beam at a slightly higher frequency is the same beam, narrower in proportion.
            positions = {name: cosine * file.frequency_hz / hertz for name, cosine in positions.items()}
        scans.append(Scan(positions, np.array([hertz]), one.values[None], one.time_s, level=one.level))
    return scans


def _check_shifts(file: BeamFile, manifest: ReflectorManifest) -> None:
    stated, given = shifts_mm(file), manifest.dish.focus_positions_mm
    if not stated:
        return
    if manifest.source_files and len(manifest.source_files.files()) > 1:
        raise InputError(
            f"{file.path} holds the maps of every focus position. Name it alone, as import.beam.",
            key="import.beam",
        )
    if len(stated) != len(given) or np.abs(np.subtract(stated, given)).max() > _SAME_SHIFT_MM:
        raise InputError(
            f"{file.path} says that its focus positions are {json.dumps(stated)} mm, but dish.refocus_mm is "
            f"{json.dumps(manifest.dish.refocus_mm)}. Give the file's, in that order, or correct DZ in its headers.",
            key="dish.refocus_mm",
        )


def _elevation_deg(file: BeamFile, given_deg: float | None) -> float | None:
    if given_deg is None:
        return file.elevation_deg
    if file.elevation_deg is not None and abs(file.elevation_deg - given_deg) > _SAME_ELEVATION_DEG:
        raise InputError(
            f"{file.path} says that it was measured at an elevation of {file.elevation_deg:.4g} deg, but "
            f"source.elevation_deg is {given_deg:g}. Correct the one that is wrong.",
            key="source.elevation_deg",
        )
    return given_deg
