"""The exercise from its first question to its file."""

from contextlib import ExitStack, suppress
from dataclasses import asdict
from pathlib import Path

from apertura.campaigns._core.errors import OperatorNeeded
from apertura.campaigns._scan.devices import HeldDevices, check_devices, held_devices
from apertura.campaigns._scan.exercise import motion, radio
from apertura.campaigns._scan.exercise.record import ExerciseRecord, Operator
from apertura.campaigns._scan.exercise.trial import Trial
from apertura.campaigns._scan.journal import Journal
from apertura.campaigns._scan.live import LiveScan
from apertura.devices import DeviceError, PositionLost
from apertura.engine._base import Real


def exercise(live: LiveScan, folder: Path, operator: Operator) -> ExerciseRecord:
    """Ask, go through the steps, and write the record into `folder`, however it ends."""
    plan, bench = live.plan, live.free_bench()
    check_devices(plan, bench)
    trial = Trial(plan, bench, operator, ExerciseRecord())
    if trial.ask(_first_question(trial, Journal(live.channel.folder).reached)) == "no":
        raise OperatorNeeded("Nothing was moved or switched on. To go on, answer yes.")
    try:
        with ExitStack() as stack:
            _go_through(trial, _take_devices(trial, stack))
    finally:
        settings = {"bench": bench.model_dump(mode="json", exclude_none=True), "sweep": asdict(plan.sweep)}
        trial.record._write(folder, settings)
    return trial.record


def _first_question(trial: Trial, measured: int) -> str:
    mover, unit = ("probe", "mm") if trial.plan.role == "scanner" else ("dish", "deg")
    power_dbm = trial.plan.sweep.power_dbm
    power = "at the analyser's present power" if power_dbm is None else f"at {power_dbm:g} dBm"
    lost = (
        " The unfinished scan may need its reference again afterwards."
        if 0 < measured < trial.plan.total
        else ""
    )
    return (
        f"The {mover} will move up to {motion.reach(trial):.3g} {unit} each way from where it is, on both axes, and RF "
        f"will go on {power}. Nothing is homed unless you agree. Put the {mover} where there is a signal and "
        f"room to move, and note what the analyser shows. Ctrl-C halts it all.{lost} Start?"
    )


def _take_devices(trial: Trial, stack: ExitStack) -> HeldDevices:
    bench = trial.bench
    if bench.simulation:  # a halt needs moves that take time
        bench = bench.model_copy(update={"simulation": bench.simulation.model_copy(update={"speed": "real"})})
    devices = stack.enter_context(held_devices(trial.plan, bench, trial.record._note, trial.check))
    trial.bench, trial.analyser, trial.positioner = devices.bench, devices.analyser, devices.mover
    stack.callback(_leave_safe, trial)
    return devices


def _go_through(trial: Trial, devices: HeldDevices) -> None:
    has_analyser = False
    with trial.step("Analyser"):
        trial.report("Analyser", "ok", trial.analyser.connect())
        has_analyser = True
    start = _connect_positioner(trial, devices)
    moves = start is not None and motion.try_directions(trial, start)
    noise = None
    if has_analyser := has_analyser and radio.try_a_sweep(trial):
        noise = radio.try_averaging(trial)
    if start is not None and moves and noise is not None:
        motion.measure_settling(trial, start, noise)
        motion.measure_backlash(trial, start)
    elif moves:
        trial.report(
            "Settling and backlash", "skipped", "There is no signal well above the noise to show them."
        )
    if has_analyser:
        radio.try_rf_off(trial, has_signal=noise is not None)
        radio.put_settings_back(trial)
    if start is not None and moves:
        motion.try_a_halt(trial, start)


def _connect_positioner(trial: Trial, devices: HeldDevices) -> Real | None:
    """Where it stands, or None if it cannot be used."""
    name = trial.plan.role.title()
    with trial.step(name):
        identity = trial.positioner.connect()
        trial.jog = devices.by_hand()
        start = _position_once_unlocked(trial)
        trial.report(name, "ok", " ".join([identity, *getattr(trial.positioner, "warnings", [])]))
        return start
    return None


def _position_once_unlocked(trial: Trial) -> Real:
    """A GRBL with homing switches is locked until it is homed, and is then at the end of its travel."""
    try:
        return trial.jog.position()
    except PositionLost as error:
        question = f"{error}. {trial.jog.homing_question} It then goes to the scan's centre."
        if trial.plan.role != "scanner" or trial.ask(question) == "no":
            raise
    trial.jog.home()
    trial.jog.move_to(trial.plan.centre(trial.bench) * 1e3)
    return trial.jog.position()


def _leave_safe(trial: Trial) -> None:
    with suppress(DeviceError, OSError):
        trial.positioner.halt()
    trial.positioner.close()
    try:
        trial.release_analyser()
    except DeviceError as error:
        trial.report("RF off", "failed", f"RF MAY STILL BE ON: {error}. Turn it off at the instrument.")
    finally:
        trial.analyser.close()
