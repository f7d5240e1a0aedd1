"""A run at each stated size limit and one just past it, under caps on memory and time.

Arguments pick what is run: the names of cases, or of their modules in limit_cases/. With "at" or "past" among them,
only that side of each limit is run.
"""

import resource
import signal
import sys
import tempfile
from pathlib import Path

from _campaigns import write_apart
from _timing import attempt
from limit_cases import dishes, files, planes, round_scans

CAP_GB, CAP_S, REFUSAL_CPU_S, REFUSED = 8, 900, 60, 2
SIDES = "at", "past"
GROUPS = {"files": files, "planes": planes, "round_scans": round_scans, "dishes": dishes}


def capped():
    resource.setrlimit(resource.RLIMIT_DATA, (CAP_GB * 10**9,) * 2)
    signal.alarm(CAP_S)


def holds(case, side):
    past = SIDES.index(side)
    with tempfile.TemporaryDirectory() as scratch:
        write_apart(case, Path(scratch), past)
        ran = attempt("-m", "apertura", "run", scratch, before=capped)
    is_slow = past and ran.cpu_seconds > REFUSAL_CPU_S
    is_right = ran.code == REFUSED * past and "Traceback" not in ran.said and not is_slow
    said = ran.said.replace(scratch, ".").strip()[-300:] if past or not is_right else ""
    print(
        f"{case.__name__}, {side} the limit: {'' if is_right else f'FAILS with {ran.code}, '}"
        f"{ran.seconds:.1f} s, {ran.cpu_seconds:.1f} CPU s, {ran.gigabytes:.2f} GB. {said}",
        flush=True,
    )
    return is_right


def named(name):
    cases = {case.__name__: [case] for group in GROUPS.values() for case in group.CASES}
    if name not in GROUPS | cases:
        sys.exit(f"There is no case {name}. Choose from: {', '.join(GROUPS | cases)}")
    return GROUPS[name].CASES if name in GROUPS else cases[name]


if __name__ == "__main__":
    sides = [word for word in sys.argv[1:] if word in SIDES] or SIDES
    names = [word for word in sys.argv[1:] if word not in SIDES] or GROUPS
    verdicts = [holds(case, side) for name in names for case in named(name) for side in sides]
    sys.exit(not all(verdicts))
