"""The exercise from its first question to its file."""

from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from apertura.campaigns._core.errors import OperatorNeeded
from apertura.campaigns._scan.bench import require
from apertura.campaigns._scan.devices import check_devices, held_devices, points_a_dish
from apertura.campaigns._scan.exercise import motion, radio
from apertura.campaigns._scan.exercise.record import ExerciseRecord, Operator
from apertura.campaigns._scan.exercise.trial import Trial
from apertura.campaigns._scan.journal import Journal
from apertura.campaigns._scan.keys import Bench
from apertura.campaigns._scan.live import LiveScan
from apertura.devices import DeviceError, PositionLost
from apertura.engine._base import Real

_SIMULATED = "These devices are SIMULATED. To test your hardware, remove [bench.simulation]."


def exercise(live: LiveScan, folder: Path, operator: Operator) -> ExerciseRecord:
    """Ask, go through the steps, and write the record into `folder`, however it ends."""
    plan, bench = live.plan, live.free_bench()
    check_devices(plan, bench)
    trial = Trial(plan, bench, operator, ExerciseRecord())
    if trial.ask(_first_question(trial, Journal(live.channel.folder).reached)) == "no":
        raise OperatorNeeded("Nothing was moved or switched on. To go on, answer yes.")
    try:
        with held_devices(plan, _in_real_time(bench), trial.record._note, trial.check) as devices:
            trial.devices = devices
            try:
                _go_through(trial)
            finally:
                _leave_safe(trial)
    finally:
        settings = {"bench": bench.model_dump(mode="json", exclude_none=True), "sweep": asdict(plan.sweep)}
        trial.record._write(folder, settings)
    return trial.record


def _first_question(trial: Trial, measured: int) -> str:
    keys = require(trial.bench, trial.plan.role)
    mover, unit, axes = "dish", "deg", "both axes"
    if not points_a_dish(trial.plan):
        trial.plan.centre(trial.bench)  # which refuses a bench with other axes than the scan's
        mover, unit = "antenna" if keys.is_rotary[0] else "probe", " or ".join(dict.fromkeys(keys.units))
        axes = ("its axis", "both axes", "all three axes")[len(keys.axes) - 1]
    power_dbm = trial.plan.sweep.power_dbm
    power = "at the analyser's present power" if power_dbm is None else f"at {power_dbm:g} dBm"
    is_unfinished = 0 < measured < trial.plan.total
    lost = " The unfinished scan may need its reference again afterwards." if is_unfinished else ""
    radio, halts = f", and RF will go on {power}", "it all"
    if trial.reads_levels:
        radio, halts = ". Turn the source on yourself", "the motion, and leaves the source on"
    rehearsal = f"{_SIMULATED} " if trial.bench.simulation else ""
    return (
        f"{rehearsal}The {mover} will move up to {motion.reach(trial):.3g} {unit} each way from where it is, "
        f"on {axes}{radio}. Nothing is homed unless you agree. Put the {mover} where there is a signal and "
        f"room to move, and note what the analyser shows. Ctrl-C halts {halts}.{lost} Start?"
    )


def _in_real_time(bench: Bench) -> Bench:
    """A halt needs moves that take time."""
    if not bench.simulation:
        return bench
    return bench.model_copy(update={"simulation": bench.simulation.model_copy(update={"speed": "real"})})


def _go_through(trial: Trial) -> None:
    has_analyser = False
    with trial.step("Analyser"):
        trial.report("ok", trial.devices.analyser.connect())
        has_analyser = True
    start = _connect_positioner(trial)
    moves = start is not None and all(motion.try_direction(trial, start, axis) for axis in range(start.size))
    noise = None
    if has_analyser := has_analyser and radio.try_a_sweep(trial):
        noise = radio.try_averaging(trial)
    if start is not None and moves and noise is not None:
        motion.measure_settling(trial, start, noise)
        motion.measure_backlash(trial, start)
    elif moves:
        with trial.step("Settling and backlash"):
            trial.report("skipped", "There is no signal well above the noise to show them.")
    if has_analyser:
        radio.try_rf_off(trial, has_signal=noise is not None)
        radio.put_settings_back(trial)
    if start is not None and moves:
        motion.try_a_halt(trial, start)


def _connect_positioner(trial: Trial) -> Real | None:
    """Where it stands, or None if it cannot be used."""
    with trial.step(trial.plan.role.title()):
        identity = trial.devices.mover.connect()
        trial.jog = trial.devices.by_hand()
        start = _position_once_unlocked(trial)
        trial.report("ok", " ".join([identity, *getattr(trial.devices.mover, "warnings", [])]))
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
    trial.jog.move_to(trial.plan.centre(trial.bench) * require(trial.bench, "scanner").shown)
    return trial.jog.position()


def _leave_safe(trial: Trial) -> None:
    with suppress(DeviceError, OSError):
        trial.devices.mover.halt()
    trial.devices.mover.close()
    try:
        trial.release_analyser()
    except DeviceError as error:
        if trial.reads_levels:
            with trial.step("Settings put back"):
                trial.report("failed", f"{error}. Recall your set-up at the instrument.")
        else:
            with trial.step("RF off"):
                trial.report("failed", f"RF MAY STILL BE ON: {error}. Turn it off at the instrument.")
    finally:
        trial.devices.analyser.close()
