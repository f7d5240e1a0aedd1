"""What a scan cannot do with a receiver of levels: a spectrum analyser or a power meter."""

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._scan.bench import make_driver
from apertura.campaigns._scan.keys import Bench
from apertura.campaigns._scan.plan import ScanPlan
from apertura.devices import LevelReceiver

NOTE = "The receiver reads levels, with no phase. You switch the source yourself: a pause or a halt leaves it on."


def reads_levels(bench: Bench) -> bool:
    """Whether the bench's analyser is a receiver of levels. No device is touched."""
    return bench.analyser is not None and isinstance(make_driver(bench.analyser), LevelReceiver)


def check_levels(plan: ScanPlan, driver: str) -> None:
    """Raise unless the scan can be made with the receiver of levels that has this driver."""
    sweep, receiver = plan.sweep, f'bench.analyser.driver "{driver}" reads levels only'
    if reason := plan.needs_phase():
        raise InputError(f"{receiver}: {reason}", key="bench.analyser.driver")
    if sweep.points > 1:
        raise InputError(
            f"{receiver}, and cannot step the source through a sweep. Give the source's frequency as "
            "sweep.frequency_ghz, in place of start_ghz, stop_ghz and points.",
            key="sweep.frequency_ghz",
        )
    for key, value in (("power_dbm", sweep.power_dbm), ("drive_level", sweep.drive_level)):
        if value is not None:
            raise InputError(
                f"{receiver}, and sends no RF. Remove sweep.{key}, and set the source by hand.",
                key=f"sweep.{key}",
            )
    if sweep.parameters != ("S21",):
        raise InputError(
            f"{receiver}, at one input. Remove parameter, second_parameter and extra_parameters from [sweep].",
            key="sweep.parameter",
        )
