"""Which pattern of some files serves each frequency."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from apertura.campaigns._core.errors import InputError, counted
from apertura.campaigns._core.units import band, ghz
from apertura.campaigns._formats.patterns import read_patterns
from apertura.campaigns._formats.patterns.tables import PatternTable
from apertura.campaigns._manifest.common import Manifest
from apertura.campaigns._manifest.named import named_file
from apertura.engine._base import Real

_NEAR = 0.05  # of the frequency


def pattern_for_each(
    manifest: Manifest,
    key: str,
    names: Sequence[str],
    frequency_hz: Real,
    co: str | None,
    stated_ghz: Sequence[float] | None = None,
) -> tuple[list[PatternTable], list[str]]:
    """Return the nearest pattern to each frequency, and warnings. `stated_ghz` is for files that state no frequency."""
    tables = [table for name in names for table in read_patterns(named_file(manifest, key, name), co)]
    say_their_own = all(table.frequency_hz for table in tables)
    if stated_ghz:
        tables = _with_frequencies(tables, stated_ghz)
    warnings = list(dict.fromkeys(doubt for table in tables for doubt in table.doubts))
    unknown = [table for table in tables if table.frequency_hz is None]
    if unknown and len(tables) > 1:
        remedy = "List them in order as probe.frequencies_ghz" if key == "probe.file" else "Export one alone"
        raise InputError(
            f"{key} gives {len(tables)} patterns, and {unknown[0].path} says no frequency. {remedy}.", key=key
        )
    if unknown:
        if frequency_hz[-1] > (1 + 2 * _NEAR) * frequency_hz[0]:
            warnings.append(
                f"One pattern, {key}, is used from {ghz(frequency_hz[0])} to {ghz(frequency_hz[-1])}, though a "
                "pattern changes with frequency. Choose analysis.frequencies_ghz near the pattern's own."
            )
        return tables * frequency_hz.size, warnings
    known_hz = np.array([table.frequency_hz for table in tables])
    if np.unique(known_hz).size < known_hz.size:
        raise InputError(f"{key} gives two patterns at one frequency. Keep one.", key=key)
    nearest = np.abs(known_hz - frequency_hz[:, None]).argmin(axis=1)
    apart = np.abs(known_hz[nearest] / frequency_hz - 1)
    if say_their_own and apart.min() > _NEAR:
        closest = tables[nearest[apart.argmin()]]
        raise InputError(
            f"{key}: {closest.path} is of {ghz(known_hz[nearest[apart.argmin()]])}, and this campaign has "
            f"{band(frequency_hz)}. Name a pattern within {_NEAR:.0%} of that, or correct the campaign's frequency.",
            key=key,
        )
    if apart.max() > _NEAR:
        warnings.append(
            f"At {ghz(frequency_hz[apart.argmax()])} the nearest pattern in {key} is of "
            f"{ghz(known_hz[nearest[apart.argmax()]])}. Add one nearer, or choose analysis.frequencies_ghz."
        )
    return [tables[index] for index in nearest], warnings


def _with_frequencies(tables: list[PatternTable], stated_ghz: Sequence[float]) -> list[PatternTable]:
    if len(stated_ghz) != len(tables):
        raise InputError(
            f"probe.frequencies_ghz has {counted(len(stated_ghz), 'value')} for {counted(len(tables), 'pattern')}. "
            "Give one for each.",
            key="probe.frequencies_ghz",
        )
    for table, stated in zip(tables, stated_ghz, strict=True):
        if table.frequency_hz and abs(stated * 1e9 / table.frequency_hz - 1) > 1e-3:
            raise InputError(
                f"probe.frequencies_ghz says {stated:g} for {table.path}, which is of {ghz(table.frequency_hz)}. "
                "Correct the list.",
                key="probe.frequencies_ghz",
            )
    return [
        replace(table, frequency_hz=stated * 1e9) for table, stated in zip(tables, stated_ghz, strict=True)
    ]
