"""`apertura devices --exercise`: the questions and the verdicts in a terminal."""

import signal
from dataclasses import asdict
from pathlib import Path

from apertura.campaigns import Campaign, InputError
from apertura.campaigns.bench import ExerciseStep
from apertura.campaigns.bench import exercise as run_exercise
from apertura.console._exit import Exit, guarded
from apertura.console._output import ask, say, say_json, tell

_LABELS = {"ok": "OK", "failed": "FAILED", "skipped": "Skipped"}


class _AtTheTerminal:
    def tell(self, step: ExerciseStep) -> None:
        tell(_LABELS[step.verdict], f"{step.name}: {step.words}")

    def choose(self, question: str, answers: tuple[str, ...]) -> str:
        while (text := ask(f"{question} ({', '.join(answers)})")) is not None:
            typed = text.strip().lower()
            for answer in answers:
                if typed and answer.startswith(typed):
                    return answer
        return answers[-1]


@guarded
def exercise(path: Path, as_json: bool) -> Exit:
    if path.is_file() and path.name.lower() != "campaign.toml":
        raise InputError(f"--exercise needs a campaign, for its sweep. Name one that uses {path}.")
    campaign = Campaign(path)
    # A lost connection or a kill must halt the motion and turn RF off, as Ctrl-C does.
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    before = {number: signal.signal(number, signal.default_int_handler) for number in numbers}
    try:
        record = run_exercise(campaign, _AtTheTerminal())
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
    if as_json:
        steps = [asdict(step) for step in record.steps]
        say_json({"steps": steps, "suggested": record.suggested, "file": str(record.path)})
    elif record.suggested:
        say("Suggested for the manifest:")
        for line in record.suggestions():
            say(f"  {line}")
    if not record.failed:
        tell("Wrote", f"{record.path}. Nothing failed.")
        return Exit.OK
    names = ", ".join(step.name for step in record.failed)
    tell("Error", f"These steps failed: {names}. If the cause is not yours to mend, send us {record.path}.")
    return Exit.DEVICE_FAULT
