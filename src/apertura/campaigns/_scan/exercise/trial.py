"""What the steps of an exercise share: the devices, the operator and the record."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._scan.devices import Halted, HeldDevices
from apertura.campaigns._scan.exercise.record import ExerciseRecord, ExerciseStep, Operator, Verdict
from apertura.campaigns._scan.jog import Jog
from apertura.campaigns._scan.keys import Bench
from apertura.campaigns._scan.levels import reads_levels
from apertura.campaigns._scan.plan import ScanPlan
from apertura.campaigns._scan.receiver import Receiver, at_middle_frequency
from apertura.devices import DeviceError, Sweep
from apertura.engine._base import Complex


@dataclass
class Trial:
    plan: ScanPlan
    bench: Bench
    operator: Operator
    record: ExerciseRecord
    halt: threading.Event = field(default_factory=threading.Event)
    devices: HeldDevices = field(init=False)
    jog: Jog = field(init=False)
    receiver: Receiver | None = None
    _step_name: str = ""

    @property
    def reads_levels(self) -> bool:
        return reads_levels(self.bench)

    def check(self) -> None:
        if self.halt.is_set():
            raise Halted

    def ask(self, question: str, *answers: str) -> str:
        self.record._note(f"question: {question}")
        answer = self.operator.choose(question, answers or ("yes", "no"))
        self.record._note(f"answer: {answer}")
        return answer

    def report(self, verdict: Verdict, words: str) -> None:
        """Give the verdict of the step in hand."""
        step = ExerciseStep(self._step_name, verdict, words)
        self.record.steps.append(step)
        self.record._note(f"{verdict}: {step.name}: {words}")
        self.operator.tell(step)

    @contextmanager
    def step(self, name: str) -> Iterator[None]:
        """A device's failure, or a move past a limit, is that step's verdict."""
        self._step_name = name
        try:
            yield
        except (DeviceError, InputError) as error:
            self.report("failed", f"{str(error).rstrip('.')}.")

    def set_up(self, sweep: Sweep) -> dict[str, object]:
        """Put back what the last sweep changed, and set the analyser up for this one, with RF off."""
        self.release_analyser()
        self.receiver = self.devices.receiver(sweep, None, lambda on: None)
        return self.receiver.connect()

    def listen(self, averages: int = 1) -> dict[str, object]:
        """Set up for quick readings at the middle frequency."""
        return self.set_up(replace(at_middle_frequency(self.plan.sweep), averages=averages))

    def readings(self, count: int) -> Complex:
        assert self.receiver
        return np.array([self.receiver.measure()[0, 0] for _ in range(count)])

    def release_analyser(self) -> None:
        if receiver := self.receiver:
            receiver.rf_off()
            receiver.hand_back()
            self.receiver = None
