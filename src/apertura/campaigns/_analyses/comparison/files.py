"""Which frequencies two patterns share, and which pattern of some files is B at each of them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from apertura.campaigns._analyses.comparison.references import ReferencePattern, from_chamber, from_table
from apertura.campaigns._analyses.keys import ComparisonKeys
from apertura.campaigns._core.errors import InputError, counted
from apertura.campaigns._core.units import band, frequency_index
from apertura.campaigns._formats.patterns import read_file
from apertura.campaigns._formats.patterns.tables import ChamberCut, PatternTable
from apertura.engine._base import Real
from apertura.engine.patterns._beam import Beam
from apertura.engine.patterns._polarization import Polarization

_SAME_HZ = 1e-4  # frequencies that differ by less than this fraction are the same


def shared_frequencies(
    own_hz: Real, other_hz: Real, keys: ComparisonKeys, other: str
) -> list[tuple[int, int]]:
    """Return the index in `own_hz` and in `other_hz` of each shared frequency, or of the one that `keys` chooses."""
    nearest = np.abs(other_hz - own_hz[:, None]).argmin(axis=1)
    pairs = [(i, int(j)) for i, j in enumerate(nearest) if abs(other_hz[j] / own_hz[i] - 1) <= _SAME_HZ]
    if not pairs:
        raise InputError(
            f"{other} has {band(np.sort(other_hz))}, and this campaign {band(own_hz)}. Compare two that share one."
        )
    if keys.frequency_ghz is None:
        return pairs
    shared_hz, among = own_hz[[i for i, _ in pairs]], "among those that both have"
    if keys.set:
        among += f" in {keys.named('set')} {keys.set}"
    return [
        pairs[
            frequency_index(shared_hz, keys.frequency_ghz, asked_by=keys.named("frequency_ghz"), among=among)
        ]
    ]


def file_references(
    paths: Sequence[Path], own_hz: Real, keys: ComparisonKeys, polarization: Polarization
) -> tuple[dict[int, Callable[[Beam], ReferencePattern]], list[str]]:
    """Return a function that gives B for A's beam, for each index in `own_hz` that the files have; and warnings."""
    read = [read_file(path, polarization) for path in paths]
    if chamber := [cut for cut in read if isinstance(cut, ChamberCut)]:
        if not len(chamber) == len(read) == len(keys.cut_deg):
            raise InputError(
                f"A two-column cut does not say its plane. Name only such cuts, and give each one's phi, in order, "
                f"with {keys.named('cut_deg')}. You gave {counted(len(read), 'file')} and "
                f"{counted(len(keys.cut_deg), 'angle')}."
            )
        index = _chamber_frequency(chamber, own_hz, keys)
        return {index: lambda own: from_chamber(chamber, keys.cut_deg)}, []
    tables = _joined([table for found in read if isinstance(found, list) for table in found])
    if keys.set:
        if keys.set > len(tables):
            raise InputError(
                f"{keys.named('set')} is {keys.set}, and the file has {counted(len(tables), 'set')}. Count from 1."
            )
        tables = [tables[keys.set - 1]]
    if all(table.frequency_hz for table in tables):
        stated_hz = np.array([table.frequency_hz for table in tables])
        if np.unique(stated_hz).size < stated_hz.size:
            raise InputError(
                f"{keys.named('against')} gives two patterns at one frequency. Choose one with {keys.named('set')}."
            )
        pairs = shared_frequencies(own_hz, stated_hz, keys, str(paths[0]))
    elif len(tables) > 1:
        raise InputError(
            f"{paths[0]} gives {len(tables)} patterns, and not their frequencies. Choose one with {keys.named('set')}."
        )
    else:
        pairs = [(_only_frequency(own_hz, keys, paths[0]), 0)]

    references: dict[int, Callable[[Beam], ReferencePattern]] = {
        i: partial(from_table, tables[j], polarization, keys.cut_deg) for i, j in pairs
    }
    return references, [doubt for _, j in pairs for doubt in tables[j].doubts]


def _joined(tables: list[PatternTable]) -> list[PatternTable]:
    """Reports of levels often hold one cut each. Those of one frequency make one pattern."""
    groups: dict[object, list[PatternTable]] = {}
    for table in tables:
        key = table.level_of, table.frequency_hz
        is_one_cut = table.level_of and np.ptp(table.phi_deg) == 0
        is_new = all(other.phi_deg[0] != table.phi_deg[0] for other in groups.get(key, []))
        groups.setdefault(key if is_one_cut and is_new else table, []).append(table)
    return [
        replace(
            group[0],
            theta_deg=np.concatenate([table.theta_deg for table in group]),
            phi_deg=np.concatenate([table.phi_deg for table in group]),
            ludwig=np.concatenate([table.ludwig for table in group], axis=1),
        )
        for group in groups.values()
    ]


def _chamber_frequency(cuts: list[ChamberCut], own_hz: Real, keys: ComparisonKeys) -> int:
    indices = {
        shared_frequencies(own_hz, np.array([cut.frequency_hz]), keys, str(cut.path))[0][0]
        for cut in cuts
        if cut.frequency_hz
    }
    if len(indices) > 1:
        raise InputError(
            f"the cuts in {keys.named('against')} are of different frequencies. Name those of one."
        )
    return indices.pop() if indices else _only_frequency(own_hz, keys, cuts[0].path)


def _only_frequency(own_hz: Real, keys: ComparisonKeys, path: Path) -> int:
    if keys.frequency_ghz:
        return frequency_index(
            own_hz, keys.frequency_ghz, asked_by=keys.named("frequency_ghz"), among="analysed"
        )
    if own_hz.size > 1:
        raise InputError(
            f"{path} does not say its frequency, and this campaign has {band(own_hz)}. Give it with "
            f"{keys.named('frequency_ghz')}."
        )
    return 0
