"""Conventions that let a newcomer find a class by its name, and call the library from its docstrings alone."""

import ast
import inspect
import re
from collections import defaultdict
from pathlib import Path

import pytest

import dffs

PACKAGE = Path(dffs.__file__).parent
PUBLIC_FUNCTIONS = [name for name in dffs.__all__ if inspect.isfunction(getattr(dffs, name))]


def documented_parameters(function):
    """Return the names that have a description in the Args section of a Google-style docstring."""
    section = re.search(r"^Args:\n((?:    .*\n?)+)", inspect.getdoc(function) or "", re.MULTILINE)
    return re.findall(r"^    (\w+): \S", section[1], re.MULTILINE) if section else []


def test_no_class_name_is_defined_twice():
    definitions = defaultdict(list)
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ClassDef):
                definitions[node.name].append(f"{path.relative_to(PACKAGE)}:{node.lineno}")
    assert "Problem" in definitions
    assert {name: found for name, found in definitions.items() if len(found) > 1} == {}


def test_every_problem_is_built_with_a_road_measurer():
    sources = [*PACKAGE.rglob("*.py"), *PACKAGE.parent.glob("pages/*.py")]
    bare = re.compile(r"(?<!\w)(?<!class )(?<!dffs\.)Problem\(")
    assert [path.name for path in sources if bare.search(path.read_text(encoding="utf-8"))] == []


@pytest.mark.parametrize("name", PUBLIC_FUNCTIONS)
def test_a_public_function_documents_each_of_its_parameters(name):
    function = getattr(dffs, name)
    assert sorted(documented_parameters(function)) == sorted(inspect.signature(function).parameters)
