"""Campaigns: a manifest, the samples stored beside it, and the results made from them."""

from apertura.campaigns._campaign import Campaign
from apertura.campaigns._create import create, templates
from apertura.campaigns._errors import (
    AperturaError,
    BusyError,
    DeviceFault,
    InputError,
    OperatorNeeded,
    StoreError,
)
from apertura.campaigns._pipeline import Outcome, Plan
from apertura.campaigns._result import Result
from apertura.campaigns._scan.channel import ScanStatus
from apertura.campaigns._scan.control import ScanControl
from apertura.campaigns._workers import workers

__all__ = [
    "AperturaError",
    "BusyError",
    "Campaign",
    "DeviceFault",
    "InputError",
    "OperatorNeeded",
    "Outcome",
    "Plan",
    "Result",
    "ScanControl",
    "ScanStatus",
    "StoreError",
    "create",
    "templates",
    "workers",
]
