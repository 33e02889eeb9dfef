"""A Sphinx extension that writes ``docs/reference/``: a page for each topic and each public name.

The names come from each ``__all__`` and from the registry of methods; the result classes, from
what those return. So a new name or method needs no edit here.
"""

import inspect
import pkgutil
import re
import shutil
import sys
from importlib import import_module
from pathlib import Path

import longwind
from longwind.estimators.registry import BUILT_IN, estimator_class

FOLDER = Path(__file__).parent / "reference"

#: The topic of a name in ``longwind`` itself, by the package that defines it.
TOPICS = {
    "commands": "Commands",
    "io": "Data and errors",
    "core": "Data and errors",
    "estimators": "Estimators",
}
PACKAGES = {
    "longwind.power": "Power",
    "longwind.synthesis": "Synthetic wind",
    "longwind.report.figures": "Figures",
}
INTERNAL = (
    "What the functions return. Do not import these classes; :doc:`the manual </docs/api>` "
    "says which of their attributes keep working in later releases."
)


def exported(package):
    """The functions and classes in a package's ``__all__``, by their full names."""
    module = import_module(package)
    found = {f"{package}.{name}": getattr(module, name) for name in module.__all__}
    return {name: value for name, value in found.items() if callable(value)}


def full_name(kind):
    return f"{kind.__module__}.{kind.__qualname__}"


def result_classes(public):
    """The package's classes that the public functions return, and those that these hold."""
    modules = [own.name for own in pkgutil.walk_packages(longwind.__path__, "longwind.")]
    classes = {
        value
        for name in modules
        for value in vars(import_module(name)).values()
        if inspect.isclass(value) and value.__module__ == name
    }

    def named(text, module):
        """The classes that `text` names, as `module` knows them or else by an unambiguous name."""
        for word in re.findall(r"\b[A-Z]\w+", text):
            same = [kind for kind in classes if kind.__name__ == word]
            known = getattr(sys.modules[module], word, same[0] if len(same) == 1 else None)
            yield from (kind for kind in same if kind is known)

    def returned(function):
        annotation = inspect.get_annotations(function).get("return", "")
        return named(inspect.formatannotation(annotation), function.__module__)

    found = [kind for f in public if inspect.isfunction(f) for kind in returned(f)]
    for kind in list(found):
        types = re.findall(r"^\w[\w, ]* : (.*)", inspect.getdoc(kind) or "", re.MULTILINE)
        found += named(" ".join(types), kind.__module__)
        for name, member in vars(kind).items():
            getter = getattr(member, "fget", getattr(member, "func", None))
            found += returned(getter) if getter and not name.startswith("_") else []
    return {full_name(kind): kind for kind in found if kind not in public}


def topics():
    """For each topic, its functions and classes by their full names."""
    found = {topic: {} for topic in [*TOPICS.values(), "Methods", "Results"]}
    for name, value in exported("longwind").items():
        found[TOPICS.get(value.__module__.split(".")[1], "Commands")][name] = value
    found |= {topic: exported(package) for package, topic in PACKAGES.items()}
    found["Results"] = result_classes([value for own in found.values() for value in own.values()])
    found["Methods"] = {full_name(kind): kind for kind in map(estimator_class, BUILT_IN)}
    return found


def title(topic, value):
    return value.name if topic == "Methods" else value.__name__


def heading(text):
    return [text, "=" * len(text), ""]


def entry(topic, name, value):
    """The text of one name's page."""
    module, _, own = name.rpartition(".")
    lines = [*heading(title(topic, value)), f".. currentmodule:: {module}", ""]
    if topic == "Methods":
        lines += [f'The `~longwind.Estimator` that ``make_estimator("{value.name}")`` makes.', ""]
        return "\n".join([*lines, f".. autoclass:: {own}", ""])
    if topic == "Results":
        own += "()"  # Users never make a result themselves, so its constructor is left out.
    else:
        lines += [f"``from {module} import {own}``", ""]
    if not inspect.isclass(value):
        return "\n".join([*lines, f".. autofunction:: {own}", ""])
    foreign = [
        kind.__name__ for kind in value.__mro__ if not full_name(kind).startswith("longwind")
    ]
    members = ["   :members:", f"   :inherited-members: {', '.join(foreign)}"]
    return "\n".join([*lines, f".. autoclass:: {own}", *members, ""])


def overview(topic, entries):
    """The text of a topic's page: each name with the first line of its docstring."""
    lines = [*heading(topic), INTERNAL if topic == "Results" else "", "", ".. list-table::", ""]
    for name, value in entries.items():
        summary = " ".join((inspect.getdoc(value) or "").partition("\n\n")[0].split())
        lines += [f"   * - :doc:`{name}`", f"     - {summary}"]
    lines += ["", ".. toctree::", "   :hidden:", "", *(f"   {name}" for name in entries), ""]
    return "\n".join(lines)


def write_pages(app):
    shutil.rmtree(FOLDER, ignore_errors=True)
    FOLDER.mkdir()
    app.env.reference_topics = []
    app.config.napoleon_type_aliases = links = {}
    for topic, entries in topics().items():
        page = topic.lower().replace(" ", "-")
        app.env.reference_topics.append(f"docs/reference/{page}")
        (FOLDER / f"{page}.rst").write_text(overview(topic, entries), encoding="utf-8")
        for name, value in entries.items():
            if inspect.isclass(value):
                links[value.__name__] = f":class:`~{name}`"
            (FOLDER / f"{name}.rst").write_text(entry(topic, name, value), encoding="utf-8")


def keep_colons(app, what, name, value, options, lines):
    """napoleon takes the text before a property's first colon as its type: give it an empty one."""
    if what in ("property", "attribute") and lines and lines[0]:
        lines[0] = f": {lines[0]}"


def setup(app):
    app.connect("autodoc-process-docstring", keep_colons, priority=400)
    app.connect("builder-inited", write_pages)
