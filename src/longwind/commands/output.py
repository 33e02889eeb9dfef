"""Writing a result's files, and showing it in a notebook."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

from longwind.commands import module_of
from longwind.commands.result import Result
from longwind.commands.settings import COVER, OutputOptions
from longwind.commands.settings_file import settings_text, written_beside
from longwind.core.errors import InputError
from longwind.core.forks import forked_map
from longwind.core.messages import Option
from longwind.core.paths import SETTINGS_NAME, user_path
from longwind.core.settings import in_memory, takes
from longwind.core.stored import checksum, to_json
from longwind.report.staging import ANOTHER_FOLDER, among, publish, staging

#: File names, each with the function that writes the file to a path.
Writers: TypeAlias = dict[str, Callable[[Path], None]]


@takes(OutputOptions)
def write(result: Result, out: str | PathLike[str], **options: Any) -> list[Path]:
    """Write a result's data files, settings and reports into a folder.

    The files of an earlier run in that folder are replaced all together or not at all. An input is
    never overwritten. Any other file that is in the way, or that was edited since longwind wrote
    it, is kept under a name like ``report.earlier.pdf``.

    Parameters
    ----------
    result : Result
        What `correct`, `compare`, `simulate`, `synthesize` or `rerun` returned.
    out : path
        The folder, which is created if need be. A leading ``~`` is the home folder.
    **options

    Returns
    -------
    list of pathlib.Path
        The files written, then any that were kept under a new name.

    Raises
    ------
    InputError
        If the folder cannot be written, a file would replace an input, or the logo is no image.
        The folder is then left as it was.

    Notes
    -----
    Every run writes ``result.json``, ``settings.toml`` and its command's data files. A report adds
    ``report.html``, ``report.pdf`` or both, ``tables.xlsx``, and unless `exports` says otherwise
    the command's slower exports.

    The `logo` is an image's path or its bytes. Bytes are not stored in ``settings.toml``, so the
    report of a rerun has no logo unless it is given again.
    """
    given = {key: value for key, value in options.items() if value is not None}
    given = result.output | ({"docx": False} if given.get("report") == "none" else {}) | given
    output, folder = OutputOptions.from_keywords(**given), user_path(out)
    logo = output.logo
    if logo is not None and in_memory(logo) and not isinstance(logo, bytes):
        kind = type(logo).__name__
        raise InputError(Option("logo"), f" takes an image's path or its bytes, not {kind}.")
    cover = {key: getattr(output, key) for key in COVER}
    module = module_of(result.run.command, "report")
    kinds = [kind for kind in ("html", "pdf") if output.report in (kind, "both")]
    reports = [f"report.{kind}" for kind in kinds + ["docx"] * output.docx]
    data = module.files(result)
    if hasattr(module, "exports") and (
        output.exports == "all" or (output.exports == "auto" and reports)
    ):
        data |= module.exports(result)
    names = [*reports, *data, *["tables.xlsx"] * bool(reports), SETTINGS_NAME, "result.json"]
    logo_file = None if in_memory(logo) else logo
    inputs = [*result.run.files, *filter(None, [logo_file])]
    if clashes := among(inputs, (folder / name for name in names)):
        raise InputError(
            f"{clashes[0]} is an input of this run and would be overwritten.", remedy=ANOTHER_FOLDER
        )

    def describe(stage: Path) -> None:
        if reports:
            _write_reports(result, stage, reports, cover | {"logo": logo})
        write_json(stage / "result.json", result.to_dict())

    with staging(folder) as stage:
        jobs = [partial(describe, stage), partial(_write_data, stage, data)]
        forked_map(lambda job: job(), jobs)
        written = {name: checksum(stage / name) for name in names if name != SETTINGS_NAME}
        text = settings_text(result.run, folder, {**cover, "logo": logo_file}, written)
        (stage / SETTINGS_NAME).write_bytes(text.encode("utf-8", "replace"))
        earlier = written_beside(folder / SETTINGS_NAME)
        for path in among(inputs, (folder / name for name in earlier)):
            del earlier[path.name]
        kept = publish(stage, names, earlier)
    return [*(folder / name for name in names), *kept]


def write_json(path: Path, content: dict[str, Any]) -> None:
    """Write a ``result.json``."""
    path.write_bytes(to_json(content).encode() + b"\n")


def notebook_html(result: Result) -> str:
    """The summary of the result's report, with styles that reach nothing else on the page."""
    from longwind.report.renderers import html, lay_out

    module = module_of(result.run.command, "report")
    document = getattr(module, "overview", module.document)(result)
    document = replace(document, sections=[document.sections[0]] * 2).for_reader()
    summary = replace(document, sections=document.sections[:1])
    return html("notebook.html", lay_out(summary, {}))


def _write_data(stage: Path, writers: Writers) -> None:
    for name, writer in writers.items():
        (stage / name).parent.mkdir(exist_ok=True)
        writer(stage / name)


def _write_reports(result: Result, stage: Path, names: list[str], cover: dict[str, Any]) -> None:
    from longwind.report import renderers

    document = module_of(result.run.command, "report").document(result)
    document = document.for_reader(cover["paragraphs"] or "")
    pages = renderers.lay_out(document, cover)

    def one(name: str) -> None:
        if name == "tables.xlsx":
            from longwind.report.workbook import write_workbook

            write_workbook(stage / name, document)
        elif name == "report.docx":
            from longwind.report.word import write_word

            write_word(stage / name, pages)
        else:
            (renderers.write_pdf if name == "report.pdf" else renderers.write_html)(
                stage / name, pages
            )

    forked_map(one, [*names, "tables.xlsx"][::-1])
