"""The list of all pages, for readers who have no site. It follows the navigation in mkdocs.yml."""

from pathlib import Path

import yaml

DOCS = Path(__file__).resolve().parents[1]


def contents() -> str:
    settings = yaml.load((DOCS.parent / "mkdocs.yml").read_text(encoding="utf-8"), yaml.BaseLoader)
    _home, *parts = settings["nav"]
    sections = [f"## {name}\n\n" + "\n".join(_items(pages)) for part in parts for name, pages in part.items()]
    return "\n\n".join(sections)


def _items(entries: list, indent: str = "") -> list[str]:
    lines = []
    for entry in entries:
        if isinstance(entry, str):
            title = (DOCS / entry).read_text(encoding="utf-8").partition("\n")[0].removeprefix("# ")
            lines.append(f"{indent}- [{title}]({entry})")
        else:
            for group, pages in entry.items():
                lines += [f"{indent}- {group}", *_items(pages, indent + "    ")]
    return lines
