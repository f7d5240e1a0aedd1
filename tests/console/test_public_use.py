"""The console is a user of `apertura.campaigns` like any other."""

import ast
from pathlib import Path

import apertura.console


def private_uses(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("apertura.campaigns"):
            names = [*node.module.split("."), *(alias.name for alias in node.names)]
            yield from (f"{file.name}: {name}" for name in names if name.startswith("_"))
        elif isinstance(node, ast.Attribute) and ast.unparse(node.value) not in ("self", "super()", "os"):
            is_private = node.attr.startswith("_") and not node.attr.endswith("__")
            if is_private:
                yield f"{file.name}: {ast.unparse(node)}"


def test_the_console_uses_no_private_module_or_member():
    files = Path(apertura.console.__file__).parent.rglob("*.py")
    assert [use for file in files for use in private_uses(file)] == []
