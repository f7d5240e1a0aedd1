"""The frequencies of a table of samples. `stated_ghz` is import.frequency_ghz."""

from pathlib import Path

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.needs import Need, Reading
from apertura.campaigns._core.units import FREQUENCY_HZ, SURELY_HZ, band, ghz, is_same_frequency
from apertura.campaigns._formats.quantities import unit_factor
from apertura.campaigns._formats.samples import SampleRows
from apertura.engine._base import Real


def table_frequencies(read: SampleRows, stated_ghz: float | None, reading: Reading) -> Real:
    """Return frequencies that broadcast against the values. The file's come first; the manifest must agree."""
    header = read.header
    if read.swept_hz is not None:
        return read.swept_hz[None, :]
    if "frequency" in read.columns:
        column, values = read.columns["frequency"], read.numbers["frequency"]
        if values.min() <= 0:
            line = read.lines[values.argmin()]
            raise InputError(
                f"{header.path}, {header.row(line)}: the frequency is {values.min():g}. Correct that row."
            )
        in_hz = column.unit is None and values.min() >= SURELY_HZ
        return (values if in_hz else values * unit_factor(header, column, FREQUENCY_HZ, reading))[:, None]
    if read.noted_hz is not None:
        return read.noted_hz[:, None]
    if stated_ghz is None:
        reading.need(frequency_need(header.path))
    return np.array([[(stated_ghz or np.nan) * 1e9]])


def frequency_need(path: Path) -> Need:
    return Need(
        "import.frequency_ghz",
        f"{path} does not say its frequency. State it in the manifest as import.frequency_ghz, or name a column "
        'under [import.columns]: frequency_ghz = "HEADING".',
        "What is the frequency, in GHz?",
        "10.0",
    )


def check_stated_frequency(path: Path, frequency_hz: Real, stated_ghz: float | None) -> None:
    """Refuse a file whose own frequencies are not the one that the manifest states."""
    if stated_ghz is None:
        return
    if frequency_hz.size > 1:
        raise InputError(
            f"{path} has {band(frequency_hz)} of its own. Remove import.frequency_ghz; "
            "analysis.frequencies_ghz chooses among them.",
            key="import.frequency_ghz",
        )
    if not is_same_frequency(frequency_hz[0], stated_ghz):
        raise InputError(
            f"{path} says that it is at {ghz(frequency_hz[0])}, but import.frequency_ghz is "
            f"{stated_ghz:g}. Remove that key, or correct the file.",
            key="import.frequency_ghz",
        )
