"""Functions that are imported when they are first called, so that looking at a result loads no numerics."""

from collections.abc import Callable
from importlib import import_module
from typing import Any


def lazy(package: str, path: str) -> Callable[..., Any]:
    """`path` is "module:name", with the module inside `package`."""
    module, name = path.split(":")
    return lambda *arguments: getattr(import_module(f"{package}.{module}"), name)(*arguments)
