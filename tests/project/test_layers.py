"""Imports point one way, as docs/extending.md describes."""

import ast
import subprocess
import sys

import pytest
from conftest import ROOT

from sepcore.aliases import MOVED

# From the top down. A module belongs to the longest name that its path starts with.
LAYERS = """
    __main__ warm_up cli
    workbook.released workbook.chapters workbook.pages workbook.homework
    workbook.__init__ workbook.widgets workbook.songs workbook.memory workbook
    evaluation.__init__ evaluation.papers evaluation evaluation.measures
    __init__ long_files separation
    hybrid network source_filter discriminant power_gmm spectral_gmm
    data modelling audio audio.decoding base saving errors aliases
""".split()
PACKAGE = ROOT / "sepcore"
MODULES = {
    ".".join(file.relative_to(PACKAGE).with_suffix("").parts): file
    for file in sorted(PACKAGE.rglob("*.py"))
}


def depth(module):
    names = [name for name in LAYERS if f"{module}.".startswith(f"{name}.")]
    assert names, f"{module} needs a place in LAYERS"
    return LAYERS.index(max(names, key=len))


def imported_by(module):
    """The paths within sepcore that a module imports, also inside its functions."""
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            paths = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import"
            paths = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            continue
        for package, *parts in (path.split(".") for path in paths):
            if package == "sepcore":
                ways = (parts, [*parts, "__init__"], parts[:-1], [*parts[:-1], "__init__"])
                yield next(path for path in map(".".join, ways) if path in MODULES | MOVED)


def test_no_module_imports_from_a_layer_above_it_or_by_an_old_path():
    pairs = [(module, other) for module in MODULES for other in imported_by(module)]
    assert ("separation", "hybrid.methods") in pairs
    assert [pair for pair in pairs if pair[1] in MOVED] == []
    assert [(module, other) for module, other in pairs if depth(other) < depth(module)] == []


@pytest.mark.parametrize("module", ["sepcore", "sepcore.cli"])
def test_the_slow_libraries_wait_until_they_are_needed(module):
    program = f"import sys, {module}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert {"av", "librosa", "matplotlib", "numba", "scipy", "sklearn"}.isdisjoint(loaded)
