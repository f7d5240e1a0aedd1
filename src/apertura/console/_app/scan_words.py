"""What the Scan tab says: the progress, the latest point, and which key to press."""

from apertura.campaigns import ScanStatus
from apertura.campaigns.bench import LatestPoint
from apertura.console._app.meter import level_in_words
from apertura.console._scan_actions import Rf, rf_state

_BAR = 10
_KEYS_FOR = {
    "start": "Press s to start one.",
    "resume": "Press s to continue.",
    "recover": "Press s to get the lost points back.",
    "turn": "Then press s.",
    "move": "Then press s.",
    "reference": "Press h to home, or set the origin on the Bench tab and press s.",
}


def point_in_words(point: LatestPoint | None, has_phase: bool) -> str:
    if point is None:
        return "No point is measured yet."
    decimals = 2 if point.orientation else 3  # a dish's beam is narrow
    parts = [
        f"{name} = {at:z7.{decimals}f} {unit}"
        for (name, at), unit in zip(point.position.items(), point.units, strict=True)
    ]
    is_tight = len(point.orientation) > 1  # a sphere's longer names must fit in 80 columns too
    if point.orientation:
        parts.append(f"{'' if is_tight else 'probe '}along {point.orientation}")
    return ("  " if is_tight else "   ").join([*parts, level_in_words(point.reading, has_phase)])


def progress_line(status: ScanStatus) -> str:
    filled = _BAR * status.done // max(status.total, 1)
    left = f"  {status.time_left} left" if status.time_left else ""
    return f"{'█' * filled}{'░' * (_BAR - filled)} {status.done:,}/{status.total:,}{left}"


def with_keys(cause: str, next_step: str) -> str:
    return f"{cause} {_KEYS_FOR.get(next_step, '')}".strip()


def advice_on(status: ScanStatus) -> str:
    """The scan's own message, with this pane's keys for its commands."""
    text = with_keys(status.cause, status.next_step) or {
        "new": "Press s to start.",
        "starting": "Connecting, and homing if need be.",
        "measuring": "" if status.rf_on or rf_state(status) is Rf.NOT_OURS else "Moving to the next point.",
        "complete": "Complete. The results are on tab 5.",
    }.get(status.state, "")
    return "\n".join(
        [text, *(f"Warning: {warning}" for warning in status.warnings[-1:] if status.state != "waiting")]
    ).strip()
