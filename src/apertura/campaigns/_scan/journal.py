"""The points of a scan, each flushed to the disk before it counts.

points.bin holds each step in the slot of its number. A damaged record stays as it is, and the point that
takes its place goes to again.bin.
"""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from apertura.campaigns._core.errors import StoreError
from apertura.campaigns._scan.records import RecordFile, Records, record_type
from apertura.campaigns._store.durable import replacing
from apertura.engine._base import Real

_RUNS_NAMED = 20
_UNNAMED_AXES = 2  # of a journal from before they were named


class Journal:
    """`facts` is scan.json: the axes, the settings, the instruments and the scanner's reference.

    Call `save` after a change to it. `reached` counts the steps that were measured, including those that were lost
    to damage since.
    """

    def __init__(self, folder: Path) -> None:
        self.folder, self.path, self._facts_path = folder, folder / "points.bin", folder / "scan.json"
        self.facts: dict[str, Any] = {}
        self.again_path = folder / "again.bin"
        if self._facts_path.exists() or self.path.exists():
            try:
                self.facts = dict(json.loads(self._facts_path.read_bytes()))
                if self.path.exists() and not {"frequency_hz", "parameters", "manifest"} <= set(self.facts):
                    raise ValueError("the points would be taken for none, and written over")
                if not self.axis_count:
                    raise ValueError("a point needs a position")
            except (OSError, ValueError, TypeError) as error:
                raise StoreError(
                    f"{self._facts_path} is missing or damaged. Restore it from a copy."
                ) from error
        self.reached = 0
        if self.path.exists():
            written = self._file(self.path).written(at_least=_reported(folder))
            self.reached = min(written, self.facts.get("total", written))

    @cached_property
    def lost(self) -> list[int]:
        """The steps that were reached and have no sound record. Finding them reads the whole journal."""
        steps = [batch["step"].copy() for batch in self.batches(0)]
        missing = np.setdiff1d(np.arange(self.reached), np.concatenate([*steps, self.again()["step"]]))
        return [int(step) for step in missing]

    @property
    def done(self) -> int:
        return self.reached - len(self.lost)

    def damage(self) -> str:
        """A sentence that names the lost points; empty if there are none."""
        if not self.lost:
            return ""
        return f"{self.path} is damaged at {named(self.lost)}. The other {self.done:,} points are whole."

    @property
    def axis_count(self) -> int:
        return len(self.facts["axes"]) if "axes" in self.facts else _UNNAMED_AXES

    def has_axes(self, names: Sequence[str]) -> bool:
        """Whether the positions are along these axes. Where the journal has no names, their number must do."""
        return self.axis_count == len(names) and list(self.facts.get("axes", names)) == list(names)

    @property
    def has_phase(self) -> bool:
        """Whether the receiver measures phase. If not, the values are real: the root of its milliwatts."""
        return bool(self.facts.get("instruments", {}).get("analyser", {}).get("has_phase", True))

    @property
    def frequency_hz(self) -> Real:
        return np.array(self.facts["frequency_hz"])

    def save(self) -> None:
        with replacing(self._facts_path) as scratch:
            scratch.write_text(json.dumps(self.facts, indent=1), encoding="utf-8")

    def warn(self, text: str) -> None:
        if text not in self.facts.setdefault("warnings", []):
            self.facts["warnings"].append(text)
            self.save()

    def append(self, step: int, fields: tuple[object, ...]) -> None:
        """Store the next step, or an earlier one again. `fields` are those of `points` after the step."""
        if step == self.reached:
            self._file(self.path).write(step, (step, *fields))  # over a torn record, if there is one
            self.reached += 1
        else:
            again = self._file(self.again_path)
            again.write(again.slots(), (step, *fields))
            with suppress(ValueError):  # a return need not be a lost one
                self.lost.remove(step)

    def points(self) -> Records:
        """All sound records, in the order in which they were measured.

        Fields: step, orientation, is_return, time_s, position[axis] and values[parameter, frequency].
        """
        first, again = self._file(self.path).sound(0, self.reached, in_order=True), self.again()
        if not again.size:
            return first
        # If points.bin was put back from a copy, it has the better record of a point.
        is_new = np.where(
            again["is_return"],
            ~np.isin(again["time_s"], first["time_s"]),
            ~np.isin(again["step"], first["step"]),
        )
        points = np.concatenate([first, again[is_new]])
        return points[np.argsort(points["time_s"], kind="stable")]

    def batches(self, start: int) -> Iterator[Records]:
        """The sound records of points.bin from this step on, a few megabytes at a time."""
        if self.reached:
            yield from self._file(self.path).batches(start, self.reached)

    def again(self) -> Records:
        """The sound records that took the place of lost ones, and the returns measured with them."""
        if not self.reached:
            return np.zeros(0, record_type(self.axis_count, 0, 0))
        file = self._file(self.again_path)
        records = file.sound(0, file.slots(), in_order=False)
        return records[records["step"] < self.reached]

    def _file(self, path: Path) -> RecordFile:
        record = record_type(self.axis_count, len(self.facts["parameters"]), len(self.facts["frequency_hz"]))
        return RecordFile(path, record)


def named(steps: list[int]) -> str:
    """Rising steps as the operator counts them, such as "points 3, 7 to 9"."""
    runs = np.split(np.array(steps) + 1, np.flatnonzero(np.diff(steps) > 1) + 1)
    words = [f"{run[0]}" if run.size == 1 else f"{run[0]} to {run[-1]}" for run in runs[:_RUNS_NAMED]]
    if more := sum(run.size for run in runs[_RUNS_NAMED:]):
        words.append(f"and {more} more")
    return f"{'point' if len(steps) == 1 else 'points'} {', '.join(words)}"


def _reported(folder: Path) -> int:
    """How many steps the scan said that it had stored. Zeros among those are damage, and not a torn end."""
    with suppress(OSError, ValueError, TypeError):
        state = dict(json.loads((folder / "state.json").read_bytes()))
        return max(int(state.get("done", 0)), int(state.get("reached", 0)))
    return 0
