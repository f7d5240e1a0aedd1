"""The troubleshooting page quotes the messages as they are, and has a row for each warning."""

import ast
import re
from collections.abc import Iterator
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs/how-to/troubleshooting.md").read_text(encoding="utf-8")
QUOTED = [
    phrase
    for rows in re.findall(r"(?m)^\| Message \|.*\n((?:\|.*\n)+)", PAGE)
    for cell in re.findall(r"(?m)^\| (.*?) \|", rows)
    for phrase in re.findall("`(.*?)`", cell)
]


def texts(node: ast.AST) -> Iterator[tuple[int, str]]:
    """Yield the line and the text of each string, with {} for what is filled in. Docstrings are left out."""
    if isinstance(node, ast.JoinedStr):
        yield node.lineno, "".join(p.value if isinstance(p, ast.Constant) else "{}" for p in node.values)
    elif isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.lineno, node.value
    elif not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
        for child in ast.iter_child_nodes(node):
            yield from texts(child)


def warnings_in(tree: ast.AST) -> Iterator[tuple[int, str]]:
    """Yield the sentences in each call, variable and function that is named for warnings.

    A warning that is built under another name is not found.
    """
    for node in ast.walk(tree):
        if isinstance(node, ast.Call):
            name, values = ast.unparse(node.func), node.args
        elif isinstance(node, ast.Assign):
            name, values = ast.unparse(node.targets[0]), [node.value]
        elif isinstance(node, ast.FunctionDef):
            name, values = (
                node.name,
                [each for each in ast.walk(node) if isinstance(each, ast.Return | ast.Expr)],
            )
        else:
            continue
        if re.search(r"(warn|warnings?|doubts?)$|(warnings|doubts)\.append$", name):
            found = (each for value in values for each in texts(value))
            yield from ((line, text) for line, text in found if len(re.findall("[a-z]{2,}", text)) > 5)


@pytest.fixture(scope="module")
def source():
    paths = (ROOT / "src/apertura").rglob("*.py")
    return {path: path.read_text(encoding="utf-8") for path in paths if "_simulated" not in path.parts}


def test_each_quoted_phrase_is_in_the_source(source):
    # Join the pieces of a string that runs over several lines.
    joined = re.sub(r"""["']\n *f?["']""", "", "\n".join(source.values()))
    assert len(QUOTED) > 150
    assert [phrase for phrase in QUOTED if phrase not in joined] == []


def test_each_warning_has_a_row(source):
    found = {
        f"{path.relative_to(ROOT)}:{line}": text
        for path, code in source.items()
        if re.search("warn|doubt", code)
        for line, text in warnings_in(ast.parse(code))
    }
    assert len(found) > 100
    assert {place: text for place, text in found.items() if not any(each in text for each in QUOTED)} == {}
