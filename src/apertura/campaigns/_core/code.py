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
                # Line ends differ between checkouts of the same code.
                digest.update(Path(folder, name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]
