"""One command of the program: its flags from its settings, then its run and its printed result."""

import inspect
from collections import Counter
from pathlib import Path
from typing import Annotated, Any

import typer
from pydantic.fields import FieldInfo

from longwind.cli.progress import progress_bars
from longwind.cli.terminal import echo
from longwind.commands import COMMANDS, module_of, settings_of
from longwind.commands.settings import OutputOptions, output_folder
from longwind.core.errors import InputError
from longwind.core.messages import Option
from longwind.core.settings import Flag, flag_of, option

#: More notes than this are counted and not listed, where a file holds them.
_FEW_NOTES = 2
_JSON = option(False, "Print one JSON object and nothing else.", Flag())


def build(name: str) -> Any:
    """The command as the program's parser needs it."""
    settings = settings_of(name)
    fields = settings.flags() | (OutputOptions.options() if settings.writes else {})

    def command(json: bool, **typed: Any) -> None:
        given = {k: _value(k, fields[k], v) for k, v in typed.items() if v not in (None, False, [])}
        _run(name, settings.from_flags(given), json)

    parameters = [_parameter(key, field) for key, field in (fields | {"json": _JSON}).items()]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    single = typer.Typer(add_completion=False, rich_markup_mode=None)
    single.command(name, help=f"{COMMANDS[name]}\n\n{inspect.getdoc(settings)}")(command)
    return typer.main.get_command(single)


def _parameter(name: str, field: FieldInfo) -> inspect.Parameter:
    """Values arrive as text, which the settings convert and check."""
    flag, text = flag_of(field) or Flag(), field.description
    if flag.positional:
        declared = typer.Argument(metavar=flag.metavar, help=text)
    else:
        text = f"{text}{' Repeatable.' * flag.many}"
        text += (
            ""
            if field.default is False or field.default in (None, ())
            else f"  [default: {field.default}]"
        )
        spelling = "--" + (flag.name or name).replace("_", "-")
        declared = typer.Option(spelling, metavar=flag.metavar or None, help=text)
    kind: Any = list[str] | None if flag.many else str | None if flag.metavar else bool
    default = inspect.Parameter.empty if field.is_required() else None if flag.metavar else False
    annotation = Annotated[kind, declared]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation
    )


def _value(name: str, field: FieldInfo, typed: Any) -> Any:
    flag = flag_of(field) or Flag()
    try:
        return flag.parse(typed) if flag.parse else typed
    except ValueError as error:
        named = Option(name, flag=flag.name)
        raise InputError(named, f" needs {flag.metavar}: {error}.") from error


def _run(name: str, given: dict[str, Any], json: bool) -> None:
    from longwind.commands.output import write
    from longwind.core.stored import to_json
    from longwind.report.logo import read_logo

    kind = settings_of(name)
    output = OutputOptions.from_keywords(
        **{key: given.pop(key, None) for key in OutputOptions.options() if kind.writes}
    )
    settings, folder = kind.from_keywords(**given), output_folder(name, output.out)
    if output.logo:
        read_logo(output.logo)  # A wrong file is better refused before a long run than after it.
    with progress_bars():
        result = module_of(name, "run").run(settings)
        written = (
            write(result, folder, **output.model_dump(exclude={"out"}, exclude_unset=True))
            if kind.writes
            else []
        )
    if json:
        echo(to_json(result.to_dict(), result.json_indent))
    else:
        _print(result, [path.relative_to(folder) for path in written], folder)
    result.carry_on()


def _print(result: Any, written: list[Path], folder: Path) -> None:
    echo(module_of(result.run.command, "report").terminal_text(result))
    if warnings := [f"  - {m.text}" for m in result.messages if m.level == "warning"]:
        echo("\n".join(["\nWarnings:", *warnings]))
    notes = [message for message in result.messages if message.level == "note"]
    if written and len(notes) > _FEW_NOTES:
        families = Counter(message.code.partition(".")[0] for message in notes)
        topics = ", ".join(f"{family} {count}" for family, count in families.items())
        echo(
            f"\n{len(notes)} routine choices and assumptions ({topics}) are in result.json and "
            "any report."
        )
    elif notes:
        echo("\n".join(["\nChosen and assumed:", *(f"  - {m.text}" for m in notes)]))
    if written:
        below = (path.parts for path in written)
        names = dict.fromkeys(first + "/" * bool(rest) for first, *rest in below)
        echo(f"\nWritten to {folder}: {', '.join(names)}")
