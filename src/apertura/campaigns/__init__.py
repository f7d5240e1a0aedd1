"""Campaigns: a manifest, the samples stored beside it, and the results made from them."""

from apertura.campaigns._campaign import Campaign, NoResultsError
from apertura.campaigns._core.errors import (
    AperturaError,
    BusyError,
    DeviceFault,
    InputError,
    OperatorNeeded,
    StoreError,
)
from apertura.campaigns._core.result import Result
from apertura.campaigns._run.pipeline import Outcome, Plan
from apertura.campaigns._run.scan_control import ScanControl
from apertura.campaigns._scan.channel import ScanStatus
from apertura.campaigns._tasks.create import create, create_copy, create_demos, templates
from apertura.campaigns._tasks.workers import start_runs, workers

__all__ = [
    "AperturaError",
    "BusyError",
    "Campaign",
    "DeviceFault",
    "InputError",
    "NoResultsError",
    "OperatorNeeded",
    "Outcome",
    "Plan",
    "Result",
    "ScanControl",
    "ScanStatus",
    "StoreError",
    "create",
    "create_copy",
    "create_demos",
    "start_runs",
    "templates",
    "workers",
]
