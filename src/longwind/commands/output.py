"""Writing a result's files, and showing it in a notebook."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

from longwind.commands import module_of
from longwind.commands.result import Result
from longwind.commands.settings import OutputOptions
from longwind.commands.settings_file import settings_text, written_beside
from longwind.core.errors import InputError
from longwind.core.paths import SETTINGS_NAME, user_path
from longwind.core.settings import takes
from longwind.core.stored import checksum, to_json
from longwind.report.cover import Cover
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
        The folder, which is created if need be.
    **options

    Returns
    -------
    list of pathlib.Path
        The files written, then any that were kept under a new name.
    """
    output, folder = OutputOptions.from_keywords(**options), user_path(out)
    cover = Cover(output.project, output.client, output.author, output.logo)
    writers = _writers(result, output.report, cover)
    names = [*writers, SETTINGS_NAME, "result.json"]
    inputs = [*result.run.files, *filter(None, [cover.logo])]
    if clashes := among(inputs, (folder / name for name in names)):
        raise InputError(
            f"{clashes[0]} is an input of this run and would be overwritten.", remedy=ANOTHER_FOLDER
        )
    with staging(folder) as stage:
        for name, writer in writers.items():
            writer(stage / name)
        (stage / "result.json").write_bytes(to_json(result.to_dict()).encode() + b"\n")
        written = {name: checksum(stage / name) for name in names if name != SETTINGS_NAME}
        text = settings_text(result.run, folder, vars(cover), written)
        (stage / SETTINGS_NAME).write_bytes(text.encode("utf-8", "replace"))
        earlier = written_beside(folder / SETTINGS_NAME)
        for path in among(inputs, (folder / name for name in earlier)):
            del earlier[path.name]
        kept = publish(stage, names, earlier)
    return [*(folder / name for name in names), *kept]


def notebook_html(result: Result) -> str:
    """The summary of the result's report, with styles that reach nothing else on the page."""
    from longwind.report.html_page import render
    from longwind.report.layout import lay_out

    module = module_of(result.run.command, "report")
    document = getattr(module, "overview", module.document)(result)
    summary = replace(document, sections=document.sections[:1])
    return render("notebook.html", lay_out(summary, Cover()))


def _writers(result: Result, report: str, cover: Cover) -> Writers:
    module = module_of(result.run.command, "report")
    if report == "none":
        return dict(module.files(result))
    from longwind.report.layout import lay_out
    from longwind.report.workbook import write_workbook

    document = module.document(result)
    pages = lay_out(document, cover)
    writers: Writers = {}
    if report != "pdf":
        from longwind.report.html_page import write_html

        writers["report.html"] = partial(write_html, pages=pages)
    if report != "html":
        from longwind.report.pdf_pages import write_pdf

        writers["report.pdf"] = partial(write_pdf, pages=pages)
    writers |= module.files(result)
    if hasattr(module, "exports"):
        writers |= module.exports(result)
    return writers | {"tables.xlsx": partial(write_workbook, document=document)}
