"""What these files have in common once they are read, and how one of their many maps is chosen."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, TypeVar

import numpy as np

from apertura.campaigns._core import limits as _limits
from apertura.campaigns._core.errors import InputError, quoted
from apertura.campaigns._core.needs import Need, Reading
from apertura.campaigns._core.samples import Level
from apertura.campaigns._core.units import band
from apertura.engine._base import Complex, Mask, Real

Axes = Literal["uv", "pyoof", "offsets", "angles"]
_Option = TypeVar("_Option", str, int)


@dataclass(frozen=True)
class Choice:
    """The keys of [import] that pick a map, and the wanted frequency. None is a key that is not given."""

    antenna: str | None = None
    spectral_window: int | None = None
    map: int | None = None
    polarization: str | None = None
    frequency_hz: float | None = None
    asked_by: str = "source.frequency_ghz"


@dataclass(frozen=True)
class FileMap:
    """One map's samples, at x and y in radians or direction cosines. `shift_m` is its focus position, if stated."""

    x: Real
    y: Real
    values: Complex
    level: Level | None = None
    shift_m: float | None = None
    time_s: Real | None = None


@dataclass(frozen=True)
class BeamFile:
    """The chosen maps of a file, and what it states about them.

    `axes` says what x and y are:

    - "uv": the direction cosines u and v.
    - "pyoof": the same in pyoof's frame, which the file does not tie to the sky.
    - "offsets": offsets along azimuth and elevation, whose sense the file does not state.
    - "angles": the dish's azimuth and elevation. `centre_rad` is then the image's reference point.

    With `is_projected`, offsets are the longitude and latitude of a frame centred on the source.
    `frequency_hz` is that of the values.
    """

    path: Path
    maps: list[FileMap]
    axes: Axes
    frequency_hz: float | None = None
    elevation_deg: float | None = None
    is_projected: bool = False
    centre_rad: tuple[float, float] | None = None
    notes: list[str] = field(default_factory=list)


def chosen(
    path: Path,
    key: str,
    given: _Option | None,
    options: Mapping[_Option, str],
    reading: Reading,
    suggested: str | None = None,
) -> _Option | None:
    """Return the option that import.`key` names, or the only one. Otherwise `reading` gets a need.

    `options` maps each to a remark for the list in a message.
    """
    listed = ", ".join(f"{option}{f' ({remark})' if remark else ''}" for option, remark in options.items())
    what = key.replace("_", " ")
    if given is not None:
        for option in options:
            if str(option).casefold() == str(given).casefold():
                return option
        raise InputError(
            f"import.{key} is {quoted(str(given))}, but {path} has only {listed}. Name one of those.",
            key=f"import.{key}",
        )
    if len(options) == 1:
        return next(iter(options))
    example = json.dumps(suggested or next(iter(options)))
    problem = f"{path} has more than one {what}: {listed}. Choose one, as in import.{key} = {example}."
    question = f"Which {what}?" + (f" There are {listed}." if any(options.values()) else "")
    choices = {str(option): {f"import.{key}": option} for option in options}
    reading.need(Need(f"import.{key}", problem, question, example, choices, suggested))
    return None


def channels_near(path: Path, channels_hz: Real, choice: Choice, within: float) -> Mask:
    """Return the channels within this fraction of the wanted frequency, or of the middle channel's."""
    if not (np.isfinite(channels_hz).all() and (channels_hz > 0).all()):
        raise InputError(f"{path} states a frequency that is not a positive number. Correct the file.")
    wanted_hz = choice.frequency_hz or float(channels_hz[channels_hz.size // 2])
    near = np.asarray(np.abs(channels_hz / wanted_hz - 1) <= within)
    if not near.any():
        remedy = "Correct the one that is wrong." if near.size == 1 else "Give the frequency of a channel."
        raise InputError(
            f"{path} says that it holds {band(np.sort(channels_hz))}, but {choice.asked_by} is "
            f"{wanted_hz / 1e9:g}. {remedy}",
            key=choice.asked_by,
        )
    return near


def check_size(path: Path, samples: int) -> None:
    if samples > _limits.BEAM_SAMPLES:
        raise InputError(
            f"{path} has a map of {samples:,} samples, and the limit is {_limits.BEAM_SAMPLES:,}. Crop or average it."
        )


def note_left_out(path: Path, good: Mask, why: str, reading: Reading) -> None:
    """Warn of the samples that are not `good`, and refuse a map with none. `why` is a word such as "blank"."""
    if not good.any():
        raise InputError(f"{path}: every sample of the map is {why}. Use another map.")
    if not good.all():
        reading.warnings.append(
            f"Left out as {why}: {(~good).sum():,} of the {good.size:,} samples of {path.name}."
        )


def damaged(path: Path, how: str) -> InputError:
    return InputError(f"{path} is damaged or cut off: {how}. Copy it again.")
