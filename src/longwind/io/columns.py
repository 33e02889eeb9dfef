"""Matching column names: the column that a user named, and those known by their usual names."""

import re
from collections.abc import Callable, Iterable, Mapping

from longwind.core.errors import InputError, unknown_name
from longwind.io.remarks import listed
from longwind.io.vocabulary import fold


def matching(name: str, columns: Iterable[str], what: str, *, longer: bool = False) -> list[str]:
    """The columns that `name` means: itself, or failing that, in any case and without a unit.

    `columns` may map each name to its spelling in the file. With `longer`, names that continue
    after `name` and a space are the last resort. No match is an `InputError` that speaks of an
    unknown `what`, such as ``column of mast.csv``.
    """
    written = columns if isinstance(columns, Mapping) else {key: key for key in columns}
    if written.get(name) == name:
        return [name]
    for simplify in (str.strip, _squeezed, _without_unit):
        wanted = {name.strip()} if simplify is str.strip else {name, _squeezed(name)}
        if found := [key for key in written if {simplify(key), simplify(written[key])} & wanted]:
            return found
    if longer and (found := [key for key in written if fold(key).startswith(f"{fold(name)} ")]):
        return found
    raise unknown_name(what, name, written)


def find_column(name: str, columns: Iterable[str], what: str) -> str:
    """The one column that `name` means; see `matching`. Several are an `InputError` too."""
    first, *others = found = matching(name, columns, what)
    if others:
        raise InputError(f"{name!r} fits more than one {what}: {listed(found)}.")
    return first


def words(name: str) -> str:
    """A name in lower case with single spaces for its punctuation: ``hub height m``."""
    return re.sub(r"[\W_]+", " ", fold(name)).strip()


def find_roles(
    columns: Iterable[str],
    usual: Mapping[str, str],
    named: Mapping[str, str] | None = None,
    simplify: Callable[[str], str] = words,
) -> dict[str, list[str]]:
    """The columns that may play each role; a role without any is left out.

    Parameters
    ----------
    usual : mapping
        For each role, a pattern that the whole of a name must match after `simplify`. A column
        takes the first role that fits.
    named : mapping, optional
        The columns that the user named for some roles. They play no other.
    """
    names = list(columns)
    chosen = {role: find_column(name, names, "column") for role, name in (named or {}).items()}
    found = {role: [name] for role, name in chosen.items()}
    for name in names:
        role = next((r for r, own in usual.items() if re.fullmatch(own, simplify(name))), None)
        if role and role not in chosen and name not in chosen.values():
            found.setdefault(role, []).append(name)
    return found


def _squeezed(text: str) -> str:
    return "".join(fold(text).split())


def _without_unit(text: str) -> str:
    return _squeezed(re.sub(r"[(\[].*?[)\]]", "", text))
