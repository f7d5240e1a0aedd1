"""astrohack's .holog.zarr: the visibilities of each antenna that scanned, against those that stayed on the source.

Its l is cos E0 sin(A0 - A), which is -u, and its m is v. VIS is the scanning antenna's voltage times the conjugate of
the others', and astrohack takes a greater phase for a surface nearer the focus, as apertura does.
"""

import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from apertura.campaigns._core.errors import InputError, counted
from apertura.campaigns._core.needs import Reading
from apertura.campaigns._core.units import band, ghz
from apertura.campaigns._formats.observatory.beam_file import (
    BeamFile,
    Choice,
    FileMap,
    channels_near,
    check_size,
    chosen,
    damaged,
    note_left_out,
)
from apertura.campaigns._formats.observatory.zarr_arrays import StoredArray, attributes
from apertura.campaigns._formats.text import refusing_unreadable
from apertura.engine._base import Complex, Real
from apertura.engine.reflector._channels import channel_mean

_LEVEL = re.compile(r"(ant)_([\w.+-]{1,40})|(ddi|map)_([0-9]{1,6})")
_HANDS = (("RR", "LL"), ("XX", "YY"))
# Channels this near blur the rim by a quarter of the resolution, in a map 200 beams wide.
_AVERAGED = 0.0025
_LOW_WEIGHT, _MANY = 0.25, 0.05


@dataclass(frozen=True)
class _Entry:
    folder: Path
    antenna: str
    spectral_window: int
    map: int


def read_astrohack(path: Path, choice: Choice, reading: Reading) -> BeamFile | None:
    """Return the chosen map, or None if `reading` has been given the keys that are needed first."""
    entries = _narrowed(path, _entries(path), choice, reading)
    entry = entries[0]
    folder, described = entry.folder, attributes(entry.folder)
    if described.get("near_field"):
        raise InputError(
            f"{path} is from ALMA's near-field receiver, whose signs are not known here. Save the map as CSV."
        )
    products = [str(name) for name in StoredArray(folder / "pol", "U", 1).read()]
    options = _polarizations(path, products)
    name = chosen(
        path, "polarization", choice.polarization, dict.fromkeys(options, ""), reading, next(iter(options))
    )
    if name is None or len(entries) > 1:
        return None
    channels_hz = _channels(entry)
    near = np.flatnonzero(channels_near(path, channels_hz, choice, _AVERAGED))
    channels = slice(near[0], near[-1] + 1)
    cosines, times = (
        StoredArray(folder / "DIRECTIONAL_COSINES", "f", 2),
        StoredArray(folder / "time", "fi", 1),
    )
    stored, weights = StoredArray(folder / "VIS", "c", 3), StoredArray(folder / "WEIGHT", "f", 3)
    shape = (*times.shape, channels_hz.size, len(products))
    if (stored.shape, weights.shape, cosines.shape) != (shape, shape, (shape[0], 2)):
        raise damaged(folder, "its arrays differ in size")
    check_size(path, shape[0])
    if near.size != near[-1] + 1 - near[0]:
        raise damaged(folder, "its channels are not in order")
    parts = [array.read(slice(None), channels)[..., options[name]] for array in (stored, weights)]
    values, weight, hertz = _combined(parts[0], parts[1], channels_hz[channels])
    lm, time_s = cosines.read().astype(float), times.read().astype(float)
    good = (weight > 0) & np.isfinite(lm).all(axis=1) & np.isfinite(time_s)
    note_left_out(path, good, "flagged", reading)
    if np.abs(lm[good]).max() > math.sqrt(0.5):
        raise damaged(folder, "DIRECTIONAL_COSINES points far from the source")
    _warn_of_weights(path, weight[good], reading)
    if near.size < channels_hz.size:
        reading.warnings.append(
            f"Only {near.size:,} of the {channels_hz.size:,} channels of {path.name} are averaged, those within "
            f"{_AVERAGED:.2%} of {ghz(hertz)}, since more would blur the rim."
        )
    notes = [
        f"astrohack's antenna {entry.antenna}, spectral window {entry.spectral_window}, map {entry.map}, "
        f"polarization {name}: the mean of {counted(near.size, 'channel')}."
    ]
    beam = FileMap(-lm[good, 0], lm[good, 1], values[good], time_s=time_s[good] - time_s[good].min())
    return BeamFile(path, [beam], "uv", hertz, _elevation_deg(described), notes=notes)


def _entries(path: Path) -> list[_Entry]:
    """Return every map. astrohack 1 nests antenna, window and map; earlier versions nest window, map and antenna."""
    found = []
    with refusing_unreadable(path):
        for folder in path.glob("*_*/*_*/*_*"):
            names = [_LEVEL.fullmatch(part) for part in folder.parts[-3:]]
            levels = {name[1] or name[3]: name[2] or name[4] for name in names if name}
            if len(levels) == 3 and folder.is_dir():
                found.append(_Entry(folder, levels["ant"], int(levels["ddi"]), int(levels["map"])))
    if not found:
        raise InputError(
            f"{path} holds no beam map of astrohack's. Name the folder that its extract_holog wrote, which ends in "
            ".holog.zarr, and not the .point, .image or .panel one."
        )
    return sorted(found, key=lambda entry: (entry.antenna, entry.spectral_window, entry.map))


def _narrowed(path: Path, entries: list[_Entry], choice: Choice, reading: Reading) -> list[_Entry]:
    """Return the maps that the keys leave. If there are several, `reading` gets the keys that would choose."""
    for key in ("antenna", "spectral_window", "map"):
        if key == "spectral_window" and choice.spectral_window is None and (hertz := choice.frequency_hz):
            entries = [e for e in entries if (np.abs(_channels(e) / hertz - 1) <= _AVERAGED).any()] or entries
        by_option = {getattr(entry, key): entry for entry in entries}
        options = {
            option: band(np.sort(_channels(entry))) if key == "spectral_window" else ""
            for option, entry in sorted(by_option.items())
        }
        if (option := chosen(path, key, getattr(choice, key), options, reading)) is not None:
            entries = [entry for entry in entries if getattr(entry, key) == option]
    if len({(entry.antenna, entry.spectral_window, entry.map) for entry in entries}) < len(entries):
        raise InputError(
            f"{path} holds a map twice, as two versions of astrohack wrote it. Extract it again."
        )
    return entries


def _channels(entry: _Entry) -> Real:
    return StoredArray(entry.folder / "chan", "f", 1).read().astype(float)


def _polarizations(path: Path, products: list[str]) -> dict[str, list[int]]:
    """Return the co-polar beams that can be made, each with the products that it is the mean of."""
    options = {"I": [products.index("I")]} if "I" in products else {}
    for pair in _HANDS:
        present = {hand: [products.index(hand)] for hand in pair if hand in products}
        if len(present) == 2:
            options.setdefault("I", [products.index(hand) for hand in pair])
        options |= present
    if not options:
        raise InputError(f"{path} has no co-polar beam: none of I, RR, LL, XX and YY. Extract one of those.")
    return options


def _combined(values: Complex, weights: Real, channels_hz: Real) -> tuple[Complex, Real, float]:
    """From [time, channel, hand], return each time's value and weight, and the mean frequency.

    A flag is a weight of zero. The hands count equally, and a sample needs both, so that their squints cancel.
    """
    usable = np.isfinite(values) & np.isfinite(weights) & (weights > 0)
    values, weights = np.where(usable, values, 0), np.where(usable, weights, 0.0).astype(float)
    if not usable.any():
        return values[:, 0, 0], weights[:, 0, 0], float(channels_hz.mean())
    hands = [channel_mean(values[..., hand], weights[..., hand]) for hand in range(values.shape[-1])]
    means, totals = (np.column_stack(parts) for parts in zip(*hands, strict=True))
    is_whole = totals.min(axis=1) > 0
    mean = channel_mean(means, np.ones_like(totals) * is_whole[:, None])[0]
    return mean, totals.min(axis=1), float(np.average(channels_hz, weights=weights.sum(axis=(0, 2))))


def _warn_of_weights(path: Path, weight: Real, reading: Reading) -> None:
    if (share := np.mean(weight < _LOW_WEIGHT * np.median(weight))) > _MANY:
        reading.warnings.append(
            f"{share:.0%} of the samples of {path.name} have less than a quarter of the usual weight. All count "
            "equally in the surface, so flag those that are bad, and extract the map again."
        )


def _elevation_deg(described: dict[str, Any]) -> float | None:
    try:
        degrees = math.degrees(described["summary"]["general"]["az el info"]["mean"][1])
    except (KeyError, IndexError, TypeError, OverflowError):
        return None  # early versions do not state it
    return degrees if 0 < degrees <= 90 else None
