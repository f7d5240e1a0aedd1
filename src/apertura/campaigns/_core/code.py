"""A digest of the code that reads files and computes results. A stored result is renewed when it changes."""

import hashlib
import os
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parents[2]


@cache
def code_digest() -> str:
    digest = hashlib.sha256()
    for part in ("campaigns", "engine"):
        for folder, _, names in sorted(os.walk(_PACKAGE / part)):
            for name in sorted(name for name in names if name.endswith(".py")):
                # Every command reads these 500 files, and pathlib would take twice as long.
                with open(f"{folder}/{name}", "rb", buffering=0) as file:  # noqa: PTH123
                    digest.update(file.read().replace(b"\r\n", b"\n"))  # line ends differ between checkouts
    return digest.hexdigest()[:16]
