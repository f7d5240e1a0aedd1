"""What an SCPI analyser really sends from its ports, and whether its calibration still holds."""

from collections.abc import Sequence

from apertura.devices._dialects import Dialect
from apertura.devices._protocols import Refused
from apertura.devices._scpi import UNKNOWN, ScpiLink, as_number, switch_state

_SAME_POWER_DB = 0.05


def ports_of(parameters: Sequence[str]) -> list[int]:
    """Return the ports that may send. A calibration drives each of its ports, whichever parameter is asked for."""
    return sorted({1, 2, *(int(digit) for name in parameters for digit in name[1:] if digit.isdigit())})


def require_ports(scpi: ScpiLink, dialect: Dialect, parameters: Sequence[str]) -> None:
    """Refuse a port that the instrument lacks. One that does not tell its ports is left to refuse the trace."""
    if ports_of(parameters)[-1] <= 2:
        return
    reply = scpi.ask_if_known(dialect.port_count) if dialect.port_count else "2"
    if reply == UNKNOWN:
        return
    count = round(as_number("The number of ports", reply))
    for name in parameters:
        if (port := ports_of([name])[-1]) > count:
            raise Refused(
                f"it has {count} ports, and {name} needs port {port}. Use an analyser that has it, or remove "
                "that parameter from the sweep"
            )


def highest_power(
    scpi: ScpiLink, dialect: Dialect, ports: Sequence[int], channel_dbm: float, highest_hz: float
) -> tuple[float, list[str]]:
    """Return the most that any of these ports sends, in dBm with its offset and slope, and any warnings."""
    replies: dict[str, str] = {}

    def ask(query: str, port: int = 1) -> str:
        query = query.format(port=port)
        if query and query not in replies:
            replies[query] = scpi.ask_if_known(query)
        return replies.get(query, UNKNOWN)

    levels, warnings = [], []
    for port in ports:
        level = channel_dbm
        if not switch_state(ask(dialect.ports_coupled)) and (own := ask(dialect.port_power, port)) != UNKNOWN:
            level = as_number("The port's power", own)
        if (offset := ask(dialect.port_offset, port)) != UNKNOWN:
            decibels = as_number("The port's offset", offset.partition(",")[0])
            level = decibels if "ONLY" in offset.upper() else level + decibels
        may_slope = switch_state(ask(dialect.slope_state)) is not False
        if may_slope and (slope := ask(dialect.slope, port)) != UNKNOWN:
            # Counted from 0 Hz, and only if it rises: that is the most that any maker's rule gives.
            level += max(as_number("The power slope", slope), 0) * highest_hz / 1e9
        if abs(level - channel_dbm) > _SAME_POWER_DB:
            warnings.append(
                f"The analyser's port {port} sends up to {level:g} dBm, not the sweep's {channel_dbm:g} dBm. "
                "It has a power, an offset or a slope of its own."
            )
        levels.append(level)
    if unanswered := [query for query, reply in replies.items() if reply == UNKNOWN]:
        warnings.append(
            f"The analyser did not answer {unanswered[0]}, so max_power_dbm may miss a port's offset or slope. "
            "Check them at the instrument."
        )
    return max(levels), warnings


def calibration(scpi: ScpiLink, dialect: Dialect) -> str:
    """Return "off", "unknown", or "on" and whatever else the instrument says of it."""
    reply = scpi.ask_if_known(dialect.calibration_state)
    if reply == UNKNOWN:
        return UNKNOWN
    if switch_state(reply) is False or reply.lower().startswith("none"):
        return "off"
    kind = [] if switch_state(reply) else [reply]
    details = [scpi.ask_if_known(query) for query in dialect.calibration_details]
    if any("cal off" in detail.lower() for detail in details):
        return "off"
    return ", ".join(["on", *kind, *details])


def calibration_warnings(before: str, after: str, may_extrapolate: bool) -> list[str]:
    """`before` and `after` are from `calibration`, on each side of our own settings."""
    if before.startswith("on") and after == "off":
        cause = (
            "The sweep's settings switched the analyser's calibration off, so the samples are uncorrected."
        )
    elif "ca?" in after.lower():
        cause = 'The analyser marks its calibration as doubtful ("Ca?") with the sweep\'s settings.'
    elif after.startswith("on") and may_extrapolate:
        cause = (
            "The sweep goes beyond the range that the analyser was set to, so its calibration is doubtful."
        )
    else:
        return []
    return [f"{cause} Calibrate with the sweep's settings, or set the sweep to those of the calibration."]
