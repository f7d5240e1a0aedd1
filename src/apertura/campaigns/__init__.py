"""Campaigns: a manifest, the samples stored beside it, and the results made from them."""

from apertura.campaigns._campaign import Campaign
from apertura.campaigns._create import create, templates
from apertura.campaigns._errors import AperturaError, BusyError, InputError, StoreError
from apertura.campaigns._pipeline import Outcome, Plan
from apertura.campaigns._result import Result

__all__ = [
    "AperturaError",
    "BusyError",
    "Campaign",
    "InputError",
    "Outcome",
    "Plan",
    "Result",
    "StoreError",
    "create",
    "templates",
]
