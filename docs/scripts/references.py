"""Renew the parts of the reference pages that come from the code: `make references`.

Such a part starts with a comment that says what it holds, and ends with `<!-- end -->`:

    <!-- from the code: keys scan -->          the manifest's keys in [scan]
    <!-- from the code: commands -->           every command
    <!-- from the code: module apertura -->    a module's public names
    <!-- from the code: contents -->           the list of all pages

The text outside these parts is written by hand, and is kept.
"""

import re
from pathlib import Path

from command_help import command_sections
from contents import contents
from manifest_keys import key_table
from python_names import module_section

DOCS = Path(__file__).resolve().parents[1]
PART = re.compile(r"(<!-- from the code: (\w+) ?(\S*) -->\n).*?<!-- end -->", re.DOTALL)


def renewed(text: str) -> str:
    tables = [name for _, what, name in PART.findall(text) if what == "keys"]
    makers = {
        "keys": lambda name: key_table(name, tables),
        "commands": lambda _: command_sections(),
        "contents": lambda _: contents(),
        "module": module_section,
    }
    return PART.sub(lambda part: f"{part[1]}\n{makers[part[2]](part[3])}\n\n<!-- end -->", text)


def main() -> None:
    for page in sorted(DOCS.rglob("*.md")):
        old = page.read_text(encoding="utf-8")
        if (new := renewed(old)) != old:
            page.write_text(new, encoding="utf-8", newline="\n")
            print(f"Renewed {page}")


if __name__ == "__main__":
    main()
