"""Rules that hold for the whole source: messages, options, docstrings and imports."""

import ast
import inspect
import re
import runpy
import subprocess
import sys
import tomllib
from importlib import import_module

import pytest
from conftest import ROOT

from longwind.commands import COMMANDS
from longwind.estimators.registry import BUILT_IN, estimator_class

PACKAGES = ("longwind", "longwind.power", "longwind.synthesis", "longwind.report.figures")
MESSAGES = runpy.run_path(str(ROOT / "scripts" / "make_messages_page.py"))


@pytest.fixture(scope="module")
def modules():
    """The nodes of each module, by its path in the package."""
    package = ROOT / "src" / "longwind"
    return {
        path.relative_to(package).as_posix(): list(ast.walk(ast.parse(path.read_bytes())))
        for path in sorted(package.rglob("*.py"))
    }


def calls(node, *names):
    return isinstance(node, ast.Call) and getattr(node.func, "id", None) in names


def test_the_page_of_messages_is_current():
    current = MESSAGES["PAGE"].read_text(encoding="utf-8") == MESSAGES["page"]()
    assert current, "docs/messages.md is stale. Run: python scripts/make_messages_page.py"


def test_the_page_shows_a_fact_without_its_values():
    fact = ast.parse('f"{a}{b!r} has {n:,} gaps" + (" | *all*." if n else ".")', mode="eval").body
    shown = [MESSAGES["cell"](text) for text in MESSAGES["wordings"](fact)]
    assert shown == [r"… has … gaps \| \*all\*.", "… has … gaps."]


def test_a_code_is_a_literal_family_and_name_with_one_level():
    levels, faults = {}, []
    for place, level, (first, *_) in MESSAGES["message_calls"]():
        code = first.value if isinstance(first, ast.Constant) else ""
        if not re.fullmatch(r"[a-z]+\.[a-z][a-z0-9_]*", code):
            faults.append(f"{place}: {ast.unparse(first)} is no literal family.name")
        elif levels.setdefault(code, level) != level:
            faults.append(f"{place}: {code} is a {levels[code]} elsewhere")
    assert levels
    assert faults == []


def test_only_help_texts_and_docstrings_spell_a_flag(modules):
    """A flag means nothing in Python or in a report; an `Option` is spelt for its reader."""
    faults = []
    for path, nodes in modules.items():
        docstrings = [node.value for node in nodes if isinstance(node, ast.Expr)]
        helps = [part for n in nodes if calls(n, "option") for part in ast.walk(n)]
        allowed = {*docstrings, *helps}
        faults += [
            f"{path}:{node.lineno}"
            for node in nodes
            if isinstance(node, ast.Constant)
            and node not in allowed
            and not path.startswith("cli/")
            if re.search(r"(?<![\w-])--[a-z]", str(node.value))
        ]
    assert faults == []


def test_no_option_stands_in_an_f_string(modules):
    """That would fix its spelling before the reader is known."""
    faults = [
        f"{path}:{node.lineno}"
        for path, nodes in modules.items()
        for node in nodes
        if isinstance(node, ast.FormattedValue)
        and any(calls(part, "Option", "set_by") for part in ast.walk(node))
    ]
    assert faults == []


def test_public_functions_and_estimators_document_what_they_take_and_return():
    public = {name: estimator_class(name) for name in BUILT_IN}
    for package in map(import_module, PACKAGES):
        found = {f"{package.__name__}.{name}": getattr(package, name) for name in package.__all__}
        public |= {name: value for name, value in found.items() if inspect.isfunction(value)}
    faults = []
    for name, value in public.items():
        sections = re.findall(r"^(\w+)\n-{3,}$", inspect.cleandoc(value.__doc__ or ""), re.M)
        needed = {
            "Parameters": inspect.signature(value).parameters,
            "Returns": inspect.isfunction(value),
        }
        faults += [f"{name}: {own}" for own in needed if needed[own] and own not in sections]
    assert faults == []


def test_what_is_imported_is_declared_and_the_reverse(modules):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = project["optional-dependencies"]
    required = [*project["dependencies"], *extras["cluster"], *extras["grib"]]
    declared = {re.match(r"[\w-]+", line)[0].lower().replace("-", "_") for line in required}
    names = set()
    for node in (node for nodes in modules.values() for node in nodes):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and not node.level:
            names.add(node.module)
    imported = {name.partition(".")[0] for name in names} - sys.stdlib_module_names - {"longwind"}
    # zoneinfo loads tzdata where the system has no time zones, as on Windows. The viewer serves
    # the scripts of bokeh.
    distributions = {"PIL": "pillow", "docx": "python_docx"}
    assert {distributions.get(name, name).lower() for name in imported} | {
        "tzdata",
        "bokeh",
    } == declared


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_imports_neither_numpy_nor_pandas(command):
    line = [sys.executable, "-X", "importtime", "-m", "longwind", *command.split(), "--help"]
    done = subprocess.run(line, capture_output=True, encoding="utf-8", errors="replace", check=True)
    imported = {entry.rpartition("|")[2].strip() for entry in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "pandas"}
