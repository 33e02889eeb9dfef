"""A document as numbered text and drawn pictures, rendered as HTML and, by Typst, as PDF."""

import base64
import io
import json
import re
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from datetime import date
from importlib import resources
from itertools import count
from pathlib import Path
from typing import Any

import matplotlib
import typst
from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.backends.backend_svg import FigureCanvasSVG

from longwind._version import __version__
from longwind.core.errors import InputError
from longwind.core.forks import forked_map
from longwind.core.messages import Option
from longwind.core.timestamps import MONTH_NAMES
from longwind.report.document import Block, Bullets, Document, Plot, Table
from longwind.report.figures.style import WIDTH, styled
from longwind.report.logo import Picture, read_logo
from longwind.report.wording import printable

#: A table with at most this many rows is kept on one page.
_SHORT_TABLE = 24
_SHORT_TEXT = 12
# Not matplotlib's whole folder: its placeholder font would hide the system's fonts for Chinese.
_OTHER_SCRIPT = re.compile("[^\x00-\u04ff\u2000-\u22ff]")
_FONTS = ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf")


@dataclass(frozen=True)
class Pages:
    """What the templates fill in.

    Attributes
    ----------
    content : dict
        Text, numbers and lists only. Each block has a ``kind``, its class's name.
    pictures : dict
        The images that `content` names.
    """

    content: dict[str, Any]
    pictures: dict[str, Picture]


def lay_out(document: Document, cover: Mapping[str, Any]) -> Pages:
    """Number the sections, tables and plots, format the cells, and draw the plots.

    `cover` may have the ``project``, ``client``, ``author`` and ``logo`` for the report's head.
    """
    pictures: dict[str, Picture] = {}
    logo = None
    if cover.get("logo") is not None:
        picture = read_logo(cover["logo"])
        pictures[logo := f"logo.{picture.kind}"] = picture
    plots = [b for section in document.sections for b in section.blocks if isinstance(b, Plot)]
    for number, picture in enumerate(forked_map(_drawn, plots, "Drawing figures"), 1):
        pictures[f"figure-{number}.svg"] = picture
    tables, figures = count(1), count(1)
    sections = []
    for section in document.sections:
        shown = [b for b in section.blocks if not isinstance(b, Bullets) or b.items]
        blocks = [_block(block, tables, figures) for block in shown]
        for block in (block for block in blocks if "picture" in block):
            block["width"] = pictures[block["picture"]].width
        sections.append({"title": section.title, "blocks": blocks})
    today = date.today()
    names = {key: cover.get(key) or "" for key in ("project", "client", "author")}
    content = {
        "title": document.title,
        "subtitle": document.subtitle,
        **names,
        "date": f"{today.day} {MONTH_NAMES[today.month - 1]} {today.year}",
        "names": [[key.title(), name] for key, name in names.items() if name],
        "maker": f"longwind {__version__}",
        "logo": logo,
        "sections": sections,
    }
    return Pages(_cleaned(content), pictures)


@styled
def _drawn(plot: Plot) -> Picture:
    svg = io.BytesIO()
    unsigned = dict.fromkeys(["Creator", "Date", "Format", "Type"])
    figure = plot.draw()
    # Laid out here, the figure is drawn once and not twice.
    FigureCanvasSVG(figure)
    if engine := figure.get_layout_engine():
        figure.set_dpi(72)
        engine.execute(figure)
        figure.set_layout_engine(None)
    figure.savefig(svg, format="svg", metadata=unsigned)
    return Picture(svg.getvalue(), "svg", min(figure.get_figwidth() / WIDTH, 1.0))


def _block(block: Block, tables: Iterator[int], figures: Iterator[int]) -> dict[str, Any]:
    if isinstance(block, Table):
        fields = {"number": next(tables), **_table(block)}
    elif isinstance(block, Plot):
        number = next(figures)
        fields = {"number": number, "caption": block.caption, "picture": f"figure-{number}.svg"}
    else:
        fields = asdict(block)
    return {"kind": type(block).__name__, **fields}


def _table(table: Table) -> dict[str, Any]:
    rows = table.texts()
    columns: list[dict[str, Any]] = []
    for place, column in enumerate(table.columns):
        cells = [row[place] for row in table.rows if row[place] is not None]
        numeric = not cells or not all(isinstance(cell, str) for cell in cells)
        letters = max((len(row[place]) for row in rows), default=0)
        # Short words after a column of numbers line up as those do, and so keep their distance.
        numeric |= place > 0 and columns[-1]["style"] == "number" and letters <= _SHORT_TEXT
        columns.append(
            {
                "title": column.title,
                "unit": column.heading.removeprefix(column.title).strip(),
                "style": "code" if column.code else "number" if numeric else "text",
                "letters": letters,
            }
        )
    return {
        "caption": table.caption,
        "note": table.note,
        "columns": columns,
        "rows": [{"cells": row, "strong": table.is_strong(i)} for i, row in enumerate(rows)],
        "long": len(rows) > _SHORT_TABLE,
    }


def _cleaned(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _cleaned(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_cleaned(item) for item in value]
    return printable(value) if isinstance(value, str) else value


def write_html(path: Path, pages: Pages) -> None:
    """Write the report as one file that needs no network and no script."""
    path.write_bytes(html("page.html", pages).encode())


def html(template: str, pages: Pages) -> str:
    """Fill one of the HTML templates, escaping all text."""
    environment = Environment(
        loader=PackageLoader("longwind.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["address"] = _address
    return environment.get_template(template).render(pages.content, pictures=pages.pictures)


def _address(picture: Picture) -> str:
    # Shown through <img>, an SVG can neither run a script nor fetch anything.
    kind = "svg+xml" if picture.kind == "svg" else picture.kind
    return f"data:image/{kind};base64,{base64.b64encode(picture.data).decode()}"


def write_pdf(path: Path, pages: Pages) -> None:
    """Write the PDF.

    The template reads the content as JSON, so no text is ever parsed as Typst markup. It is set
    in fonts that come with Typst and matplotlib; the system's fill in for scripts that they lack.
    """
    template = resources.files("longwind.report") / "templates" / "report.typ"
    path.write_bytes(typeset(template.read_bytes(), pages))


def typeset(source: bytes, pages: Pages, **options: Any) -> Any:
    """What Typst makes of a source that may name the pages' content and pictures."""
    fonts = Path(matplotlib.get_data_path(), "fonts", "ttf")
    with tempfile.TemporaryDirectory() as name:
        root = Path(name)
        (root / "report.typ").write_bytes(source)
        (root / "content.json").write_text(json.dumps(pages.content), encoding="ascii")
        for file_name, picture in pages.pictures.items():
            (root / file_name).write_bytes(picture.data)
        for font in _FONTS:
            shutil.copyfile(fonts / font, root / font)
        # Listing the system's fonts takes long, and only other scripts need them.
        options["ignore_system_fonts"] = (
            not _OTHER_SCRIPT.search(json.dumps(pages.content, ensure_ascii=False))
            and pages.content["logo"] != "logo.svg"
        )
        try:
            return typst.compile(str(root / "report.typ"), root=name, font_paths=[name], **options)
        except RuntimeError as error:
            if pages.content["logo"] != "logo.svg":
                raise
            raise InputError(
                f"The SVG logo cannot be drawn in a PDF ({error}).",
                remedy=["Give a PNG of it with ", Option("logo"), "."],
            ) from error
