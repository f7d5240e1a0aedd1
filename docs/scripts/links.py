"""Check the manual's links, anchors, pictures and navigation. Print each fault, and exit with 1 if there is any."""

import re
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

import yaml
from markdown_it import MarkdownIt
from markdown_it.token import Token

ROOT = Path(__file__).resolve().parents[2]


def pages(root: Path) -> list[Path]:
    return [root / "README.md", *sorted((root / "docs").rglob("*.md"))]


def broken_links(page: Path, root: Path) -> Iterator[str]:
    """Yield a message for each link or picture that would fail on a git host or in the site."""
    # The site holds only docs/, so its pages cannot link to the rest of the repository.
    home = root / "docs" if page.is_relative_to(root / "docs") else root
    for line, kind, address in _links(page):
        if fault := _fault(page, kind, address, home):
            yield f"{page.relative_to(root).as_posix()}, line {line}: {address} {fault}"


def broken_navigation(root: Path) -> Iterator[str]:
    """Yield a message for each page that the navigation lacks, and for each of its entries that has no page."""
    listed = set(
        _entries(yaml.load((root / "mkdocs.yml").read_text(encoding="utf-8"), yaml.BaseLoader)["nav"])
    )
    written = {page.relative_to(root / "docs").as_posix() for page in (root / "docs").rglob("*.md")}
    for name in sorted(written - listed):
        yield f"mkdocs.yml: docs/{name} is not in the navigation. Add it under nav."
    for name in sorted(listed - written):
        yield f"mkdocs.yml: nav names {name}, which does not exist."


def _fault(page: Path, kind: str, address: str, home: Path) -> str | None:
    parts = urlsplit(address)
    if parts.scheme or parts.netloc:
        return "is a picture that needs the network." if kind == "image" else None
    target = (page.parent / unquote(parts.path)).resolve() if parts.path else page
    if not target.exists():
        return "does not exist."
    if not target.is_relative_to(home):
        return f"is outside {home.name}/."
    if target.is_dir() and home.name == "docs":
        return "is a folder, for which the site has no page."
    if parts.fragment and target.suffix == ".md" and unquote(parts.fragment) not in _anchors(target):
        return "names a heading that the page does not have."
    return None


@cache
def _tokens(page: Path) -> list[Token]:
    return MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8"))


def _links(page: Path) -> Iterator[tuple[int, str, str]]:
    """Yield each link's line, its kind and its address. The line is the first of the link's paragraph."""
    for block in _tokens(page):
        for token in block.children or ():
            if token.type in ("link_open", "image"):
                yield block.map[0] + 1, token.type, str(token.attrs.get("href", token.attrs.get("src")))


def _anchors(page: Path) -> set[str]:
    """Return the headings as a git host names them. mkdocs.yml makes the site name them in the same way."""
    tokens = _tokens(page)
    headings = [tokens[index + 1] for index, token in enumerate(tokens) if token.type == "heading_open"]
    texts = ["".join(part.content for part in heading.children) for heading in headings]
    return {re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-") for text in texts}


def _entries(nav: str | list | dict) -> Iterator[str]:
    if isinstance(nav, str):
        yield nav
    else:
        for entry in nav.values() if isinstance(nav, dict) else nav:
            yield from _entries(entry)


def main(root: Path = ROOT) -> int:
    faults = [fault for page in pages(root) for fault in broken_links(page, root)]
    faults += broken_navigation(root)
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
