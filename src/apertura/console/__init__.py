"""The `apertura` command. It presents; the work is done by `apertura.campaigns`."""

from apertura.console._commands import main

__all__ = ["main"]
