"""Every public name of the engine has an example that runs as it stands."""

import doctest
import importlib
import pkgutil
import subprocess
import sys
from pathlib import Path

import pytest

import apertura.engine

FOLDERS = [
    f"apertura.engine.{each.name}" for each in pkgutil.iter_modules(apertura.engine.__path__) if each.ispkg
]
NAMES = [f"{folder}.{name}" for folder in FOLDERS for name in importlib.import_module(folder).__all__]


@pytest.mark.parametrize("name", NAMES)
def test_a_public_name_has_an_example_that_runs(name):
    found = doctest.DocTestFinder().find(pkgutil.resolve_name(name), name, globs={})
    assert any(test.examples for test in found if test.name == name), "its docstring has no example"
    report = []
    for test in found:
        doctest.DocTestRunner(verbose=False).run(test, out=report.append)
    assert not report, "".join(report)


def test_importing_the_folders_loads_no_heavy_library():
    code = f"import sys, {', '.join(FOLDERS)}; print(sorted({{'scipy', 'finufft'}} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_the_example_in_the_manual_runs():
    failed, tried = doctest.testfile(
        str(Path(__file__).parents[2] / "docs/how-to/engine.md"), False, encoding="utf-8"
    )
    assert tried and not failed
