"""Getting back the points that damage took from a journal."""

import numpy as np

from apertura.campaigns._core.errors import StoreError
from apertura.campaigns._core.samples import Samples
from apertura.campaigns._scan.journal import Journal
from apertura.campaigns._scan.plan import ScanPlan
from apertura.campaigns._scan.route import Route
from apertura.campaigns._store.store import Store, StoredSamples


def steps_again(route: Route, lost: list[int]) -> list[int]:
    """The steps that measure the lost ones of one orientation again.

    The gain has drifted since, so they lie between returns of their own, as often as in the scan.
    """
    points = [step for step in lost if not route.is_return[step]]
    returns = np.flatnonzero(route.is_return & (route.orientation == route.orientation[lost[0]]))
    if not returns.size:
        return points
    centre, every = int(returns[0]), int(np.diff(returns).max()) - 1
    steps = [step for step in lost if route.is_return[step]] or [centre]
    for start in range(0, len(points), every):
        steps += [*points[start : start + every], centre]
    return steps


def samples_before_damage(store: Store, journal: Journal, plan: ScanPlan) -> StoredSamples | None:
    """The stored samples of this plan's finished scan, if its journal has lost points since."""
    if not journal.lost:
        return None
    made_with = store.last_import().get("settings", {})
    imbalance = plan.second_port.settings if plan.second_port else {}
    is_same = made_with.get("scan", {}).get("points") == plan.total and made_with.get(
        "sweep"
    ) == imbalance.get("sweep")
    return store.samples() if is_same else None


def readable_samples(store: Store) -> Samples | None:
    try:
        stored = store.samples()
        return stored.load() if stored else None
    except StoreError:
        return None  # damaged too, so the points must be measured


def copy_back(samples: Samples, journal: Journal, scan_names: tuple[str, ...]) -> None:
    """Put each lost point into the journal again, if these samples were stored from it before the damage.

    Samples hold only the first parameter, so they cannot stand in for records with more.
    """
    scans = sorted(samples.scans.items(), key=lambda item: 0 if item[1].time_s is None else item[1].time_s[0])
    places = [(name, scan, index) for name, scan in scans for index in range(scan.values.shape[1])]
    times = np.concatenate([[] if scan.time_s is None else scan.time_s for _, scan in scans])
    sound = journal.points()
    sound = sound[sound["step"] < times.size]
    is_step_by_step = times.size <= journal.reached and np.array_equal(times[sound["step"]], sound["time_s"])
    if len(journal.facts["parameters"]) > 1 or not is_step_by_step:
        return
    for step in [step for step in journal.lost if step < times.size]:
        name, scan, index = places[step]
        assert scan.calibration is not None
        position = [along[index] for along in scan.positions.values()]
        is_return, values = scan.calibration[index], scan.values[None, :, index]
        values = np.sqrt(values) if scan.level == "power" else values
        journal.append(step, (scan_names.index(name), is_return, times[step], position, values))
