"""The commands that start, watch and steer a scan."""

import re
import select
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from enum import StrEnum
from pathlib import Path

from apertura.campaigns import AperturaError, Campaign, InputError, OperatorNeeded, ScanStatus
from apertura.campaigns.bench import try_links
from apertura.console._exit import Exit, guarded
from apertura.console._output import argument, progress_bar, say, say_json, tell
from apertura.console._report import warn
from apertura.devices import serial_ports

_POLL_S = 0.2


class Rf(StrEnum):
    ON = "RF on"
    OFF = "RF off"
    MAY_BE_ON = "RF MAY BE ON"
    NO_SWITCH = "RF cannot be switched"
    NOT_OURS = "RF external"
    UNKNOWN = "RF not yet known"


_RF_REMEDIES = {Rf.MAY_BE_ON: " (apertura stop turns it off)", Rf.NOT_OURS: " (switch the source yourself)"}


def axes(home: str | None) -> list[str]:
    return list(re.sub(r"[\s,]", "", home or ""))


def see_through(campaign: Campaign) -> None:
    """Follow the scan to its end, and raise what stopped it. Ctrl-C and SIGTERM stop it; a hang-up does not."""
    with _halted_by_signals(campaign):
        while (status := _follow(campaign)).running:
            if not sys.stdin.isatty():
                raise OperatorNeeded(_with_folder(campaign, status.message, status.next_step))
            _prompt(campaign, status)
    if status.state != "complete":
        raise _failure(campaign, status)


def wait_for_start(campaign: Campaign) -> ScanStatus:
    """Until the devices are connected, so that a wrong address is reported now and not found hours later."""
    with _halted_by_signals(campaign):
        while (status := campaign.scan.status()).state == "starting":
            time.sleep(_POLL_S)
    if not status.running and status.state != "complete":
        raise _failure(campaign, status)
    return status


def _failure(campaign: Campaign, status: ScanStatus) -> AperturaError:
    error = campaign.scan.failure(status)
    return type(error)(_with_folder(campaign, str(error), error.next_step))


@guarded
def status(path: Path, follow: bool, as_json: bool) -> None:
    campaign = Campaign(path)
    found = _follow(campaign) if follow else campaign.scan.status()
    report_status(campaign, found, as_json)


@guarded
def pause(path: Path) -> None:
    campaign = Campaign(path)
    try:
        campaign.scan.pause()
    except InputError as error:
        raise InputError(_with_folder(campaign, str(error), error.next_step)) from error
    _report_request(campaign, "pause")


@guarded
def stop(path: Path) -> None:
    campaign = Campaign(path)
    campaign.scan.stop()
    _report_request(campaign, "stop")


@guarded
def devices(path: Path | None, as_json: bool) -> Exit:
    ports, links = serial_ports(), try_links(path)
    if as_json:
        say_json({"ports": ports, "devices": links})
    else:
        for line in [f"{port}: {about}" for port, about in ports.items()] or ["No serial ports."]:
            say(line)
        for link in links:
            found = f"FAILED: {link['error']}" if "error" in link else f"{link['identity']}; {link['state']}"
            say(f"{link['role']} ({link['driver']} at {link['address']}): {found}")
        if not links:
            say("To test the links, name a campaign or a bench file.")
    warn(text for link in links for text in link.get("warnings", []))
    failed = [link for link in links if "error" in link]
    if not failed:
        return Exit.OK
    return Exit.BUSY if all(link.get("busy") for link in failed) else Exit.DEVICE_FAULT


def report_status(campaign: Campaign, found: ScanStatus, as_json: bool) -> None:
    if as_json:
        say_json({"campaign": str(campaign.folder), **asdict(found)})
    else:
        left = f", about {found.time_left} left" if found.time_left else ""
        remedy = _RF_REMEDIES.get(rf_state(found), "")
        say(f"{found.state}: {found.done:,} of {found.total:,} points{left}; {rf_state(found)}{remedy}")
        for line in _with_folder(campaign, found.message, found.next_step).splitlines():
            say(line)
    warn(found.warnings)


def rf_state(found: ScanStatus) -> Rf:
    analyser = found.instruments.get("analyser")
    if analyser and not analyser.get("has_phase", True):
        return Rf.NOT_OURS
    if analyser and analyser["power_dbm"] is None:
        return Rf.NO_SWITCH
    if found.rf_on:
        return Rf.ON if found.running else Rf.MAY_BE_ON
    return Rf.OFF if analyser else Rf.UNKNOWN


def _report_request(campaign: Campaign, what: str) -> None:
    report_status(campaign, found := campaign.scan.status(), as_json=False)
    if found.state in ("starting", "measuring") and not found.message:  # it has just been taken
        say(f"It will {what} after the point in hand.")


def _follow(campaign: Campaign) -> ScanStatus:
    """Until the scan's process ends or waits for the operator."""
    with progress_bar() as progress:
        while (found := campaign.scan.status()).running and found.state != "waiting":
            progress(found.state.title(), found.done, found.total)
            time.sleep(_POLL_S)
    return found


def _prompt(campaign: Campaign, found: ScanStatus) -> None:
    """Enter here, or `resume` from anywhere."""
    tell("Waiting", f"{found.cause} Then press Enter.")
    if sys.platform == "win32":
        input()
    else:
        import termios

        termios.tcflush(sys.stdin, termios.TCIFLUSH)  # an Enter pressed during the scan confirms nothing
        while not select.select([sys.stdin], [], [], _POLL_S)[0]:
            if campaign.scan.status().state != "waiting":
                return
        if not sys.stdin.readline():
            raise OperatorNeeded(_with_folder(campaign, found.message, found.next_step))
    campaign.scan.resume()


@contextmanager
def _halted_by_signals(campaign: Campaign) -> Iterator[None]:
    in_main = threading.current_thread() is threading.main_thread()
    before = signal.signal(signal.SIGTERM, signal.default_int_handler) if in_main else None
    try:
        yield
    except KeyboardInterrupt:
        campaign.scan.halt()
        report_status(campaign, campaign.scan.status(), as_json=False)
        raise
    finally:
        if before is not None:
            signal.signal(signal.SIGTERM, before)


def _with_folder(campaign: Campaign, message: str, next_step: str) -> str:
    """A message with a next step ends in a command, which needs the campaign's folder."""
    return f"{message} {argument(campaign.folder)}" if next_step else message
