"""Modelled antennas, which stand in for real ones."""

import lazy_loader

# Each name in __init__.pyi is imported on first use, because scipy is slow to load.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
