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
    output, folder = OutputOptions.from_keywords(**options), user_path(out)
    logo = output.logo
    if logo is not None and in_memory(logo) and not isinstance(logo, bytes):
        kind = type(logo).__name__
        raise InputError(Option("logo"), f" takes an image's path or its bytes, not {kind}.")
    cover = {"project": output.project, "client": output.client, "author": output.author}
    writers = _writers(result, output, {**cover, "logo": logo})
    names = [*writers, SETTINGS_NAME, "result.json"]
    logo_file = None if in_memory(logo) else logo
    inputs = [*result.run.files, *filter(None, [logo_file])]
    if clashes := among(inputs, (folder / name for name in names)):
        raise InputError(
            f"{clashes[0]} is an input of this run and would be overwritten.", remedy=ANOTHER_FOLDER
        )
    with staging(folder) as stage:
        for name, writer in writers.items():
            writer(stage / name)
        (stage / "result.json").write_bytes(to_json(result.to_dict()).encode() + b"\n")
        written = {name: checksum(stage / name) for name in names if name != SETTINGS_NAME}
        text = settings_text(result.run, folder, {**cover, "logo": logo_file}, written)
        (stage / SETTINGS_NAME).write_bytes(text.encode("utf-8", "replace"))
        earlier = written_beside(folder / SETTINGS_NAME)
        for path in among(inputs, (folder / name for name in earlier)):
            del earlier[path.name]
        kept = publish(stage, names, earlier)
    return [*(folder / name for name in names), *kept]


def notebook_html(result: Result) -> str:
    """The summary of the result's report, with styles that reach nothing else on the page."""
    from longwind.report.renderers import html, lay_out

    module = module_of(result.run.command, "report")
    document = getattr(module, "overview", module.document)(result)
    summary = replace(document, sections=document.sections[:1])
    return html("notebook.html", lay_out(summary, {}))


def _writers(result: Result, output: OutputOptions, cover: dict[str, Any]) -> Writers:
    module = module_of(result.run.command, "report")
    report, data = output.report, dict(module.files(result))
    wanted = output.exports == "all" or (output.exports == "auto" and report != "none")
    if wanted and hasattr(module, "exports"):
        data |= module.exports(result)
    if report == "none":
        return data
    from longwind.report.renderers import lay_out, write_html, write_pdf
    from longwind.report.workbook import write_workbook

    document = module.document(result)
    pages = lay_out(document, cover)
    writers: Writers = {
        f"report.{kind}": partial(writer, pages=pages)
        for kind, writer in (("html", write_html), ("pdf", write_pdf))
        if report in (kind, "both")
    }
    return writers | data | {"tables.xlsx": partial(write_workbook, document=document)}
