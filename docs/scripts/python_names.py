"""Each public name with its signature and docstring.

They are read from the source text, since what `inspect` shows changes with the versions of Python and numpy.
"""

import ast
import importlib
import importlib.util
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from markup import escaped

_WIDTH = 100
_PROPERTIES = {"property", "cached_property"}


def module_section(module: str) -> str:
    names = importlib.import_module(module).__all__
    parts = [f"## {module}", _docstring(ast.parse(_path(module).read_text(encoding="utf-8")), module)]
    for name in names:
        parts += _entry(f"{module.rpartition('.')[2]}.{name}", *_definition(module, name))
    return "\n\n".join(parts)


def _path(module: str) -> Path:
    return Path(importlib.util.find_spec(module).origin)


@cache
def _statements(module: str) -> list[ast.stmt]:
    """A package that loads lazily has its imports in a stub."""
    stub = _path(module).with_suffix(".pyi")
    return ast.parse((stub if stub.exists() else _path(module)).read_text(encoding="utf-8")).body


def _definition(module: str, name: str) -> tuple[ast.stmt, ast.stmt | None]:
    """Follow the imports to the statement that defines a name. Return it, and the statement after it."""
    statements = _statements(module)
    for node, following in zip(statements, [*statements[1:], None], strict=True):
        if isinstance(node, ast.ImportFrom) and name in [each.name for each in node.names]:
            return _definition(importlib.util.resolve_name("." * node.level + node.module, module), name)
        if isinstance(node, ast.FunctionDef | ast.ClassDef) and node.name == name:
            return node, following
        if isinstance(node, ast.Assign | ast.AnnAssign) and re.match(rf"{name}\b", ast.unparse(node)):
            return node, following
    raise LookupError(f"{module} does not define {name}.")


def _entry(title: str, node: ast.stmt, following: ast.stmt | None) -> Iterator[str]:
    yield f"### `{title}`"
    if isinstance(node, ast.Assign | ast.AnnAssign):
        # The version's number would put the page out of date at each release.
        yield _code("__version__: str" if title.endswith("__version__") else ast.unparse(node))
        yield escaped(following.value.value)  # the string under an assignment describes it
    elif isinstance(node, ast.FunctionDef):
        yield _code(_signature(node, node.name))
        yield _docstring(node, title)
    else:
        yield _code(_outline(node))
        yield _docstring(node, title)
        for method in node.body:
            if isinstance(method, ast.FunctionDef) and not method.name.startswith("_"):
                yield f"#### `{node.name}.{method.name}`"
                yield _code(_signature(method, method.name))
                yield _docstring(method, f"{title}.{method.name}")


def _outline(node: ast.ClassDef) -> str:
    """Return the class with its public fields, and with `__init__` unless its docstring says where to "Get one"."""
    bases = ", ".join(map(ast.unparse, node.bases))
    head = f"class {node.name}({bases})" if bases else f"class {node.name}"
    lines = [ast.unparse(each) for each in node.body if isinstance(each, ast.AnnAssign)]
    lines = [line for line in lines if not line.startswith("_")]
    is_made_by_users = "Get one" not in (ast.get_docstring(node) or "")
    for each in node.body:
        if is_made_by_users and isinstance(each, ast.FunctionDef) and each.name == "__init__":
            lines += _signature(each, "def __init__").splitlines()
    return "\n    ".join([head + ":", *lines]) if lines else head


def _signature(node: ast.FunctionDef, name: str) -> str:
    returns = ast.unparse(node.returns)
    if _PROPERTIES & {ast.unparse(each) for each in node.decorator_list}:
        return f"{name}: {returns}"
    arguments = list(_arguments(node.args))
    if len(line := f"{name}({', '.join(arguments)}) -> {returns}") <= _WIDTH:
        return line
    return "\n".join([f"{name}(", *(f"    {each}," for each in arguments), f") -> {returns}"])


def _arguments(arguments: ast.arguments) -> Iterator[str]:
    def shown(argument: ast.arg, default: ast.expr | None) -> str:
        return ast.unparse(argument) + (f" = {ast.unparse(default)}" if default else "")

    placed = arguments.posonlyargs + arguments.args
    defaults = [None] * (len(placed) - len(arguments.defaults)) + arguments.defaults
    yield from (
        shown(*pair) for pair in zip(placed, defaults, strict=True) if pair[0].arg not in ("self", "cls")
    )
    if arguments.vararg or arguments.kwonlyargs:
        yield "*" + (ast.unparse(arguments.vararg) if arguments.vararg else "")
    yield from map(shown, arguments.kwonlyargs, arguments.kw_defaults)
    if arguments.kwarg:
        yield "**" + ast.unparse(arguments.kwarg)


def _docstring(node: ast.Module | ast.ClassDef | ast.FunctionDef, title: str) -> str:
    if not (text := ast.get_docstring(node)):
        raise ValueError(f"{title} is public and has no docstring. Write one.")
    paragraphs = re.split(r"\n\n+", text)
    return "\n\n".join(
        _code(each, "pycon") if each.startswith(">>>") else escaped(each) for each in paragraphs
    )


def _code(text: str, language: str = "python") -> str:
    return f"```{language}\n{text}\n```"
