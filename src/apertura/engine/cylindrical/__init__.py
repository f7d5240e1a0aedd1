"""Cylindrical near-field scans: the far field with probe correction, and the elevations where it holds."""

import lazy_loader

# The public names are listed in __init__.pyi. Each is imported when it is first used.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
