"""A report as an editable Word file, with Word's own headings, tables and numbered captions."""

import io
from pathlib import Path
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from longwind.report.renderers import Pages, typeset

_WIDTH = 170  # of the text [mm]
_ACCENT, _MUTED = RGBColor(0x0B, 0x4F, 0x7C), RGBColor(0x52, 0x60, 0x6D)


def write_word(path: Path, pages: Pages) -> None:
    """Write the file. Text only ever goes into runs, so none of it is read as a field or markup."""
    content, word, pictures = pages.content, _blank(), _bitmaps(pages)
    about = word.core_properties
    about.title, about.author, about.comments = content["title"], content["author"][:255], ""
    if logo := content["logo"]:
        word.add_picture(io.BytesIO(pictures[logo]), height=Mm(14))
    word.add_paragraph(content["title"], "Title")
    word.add_paragraph(content["subtitle"], "Subtitle")
    _facts(word, [*content["names"], ["Date", content["date"]]])
    footer = word.sections[0].footer.paragraphs[0]
    footer.style = "Note"
    footer.paragraph_format.tab_stops.add_tab_stop(Mm(_WIDTH), WD_TAB_ALIGNMENT.RIGHT)
    footer.add_run(f"{content['maker']} · {content['date']}\tPage ")
    _field(footer, "PAGE", "1")
    for number, section in enumerate(content["sections"]):
        word.add_heading(section["title"], 1).paragraph_format.page_break_before = number == 1
        for block in section["blocks"]:
            _add(word, block, pictures)
    word.save(str(path))


def _blank() -> Any:
    word = docx.Document()
    page, styles = word.sections[0], word.styles
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Mm(20)
    for name in "Cell", "Small cell", "Note":
        styles.add_style(name, 1).base_style = styles["Normal"]
    looks = {
        "Normal": (10, None, 0, 6),
        "Cell": (8.5, None, 1, 1),
        "Small cell": (7, None, 1, 1),
        "Note": (8, _MUTED, 3, 8),
        "Caption": (9, _ACCENT, 8, 4),
        "Title": (24, _ACCENT, 0, 4),
        "Subtitle": (13, _MUTED, 0, 6),
        "Heading 1": (15, _ACCENT, 16, 6),
        "Heading 2": (11.5, _ACCENT, 12, 4),
    }
    for name, (size, colour, before, after) in looks.items():
        font, spacing = styles[name].font, styles[name].paragraph_format
        font.name, font.size, font.color.rgb, font.italic = "Arial", Pt(size), colour, False
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1
    return word


def _bitmaps(pages: Pages) -> dict[str, bytes]:
    """Every picture as a PNG, since older versions of Word show no SVG."""
    drawn = [name for name, picture in pages.pictures.items() if picture.kind == "svg"]
    source = "#set page(width: auto, height: auto, margin: 0pt)\n" + "#pagebreak()".join(
        f'#image("{name}", width: {pages.pictures[name].width * _WIDTH}mm)' for name in drawn
    )
    made = typeset(source.encode(), pages, format="png", ppi=200) if drawn else []
    bitmaps = dict(zip(drawn, [made] if isinstance(made, bytes) else made, strict=True))
    return {name: picture.data for name, picture in pages.pictures.items()} | bitmaps


def _add(word: Any, block: dict[str, Any], pictures: dict[str, bytes]) -> None:
    match block["kind"]:
        case "Paragraph":
            word.add_paragraph(block["text"], "Note" if block["small"] else None)
        case "Heading":
            word.add_heading(block["text"], 2)
        case "Facts":
            _facts(word, block["items"])
        case "KeyFigures":
            keys = "label", "value", "note"
            rows = [[item[key] for item in block["items"]] for key in keys]
            table = _grid(word, rows, [1] * len(block["items"]), fill=range(3))
            for cell in table.rows[1].cells:
                font = cell.paragraphs[0].runs[0].font
                font.size, font.bold, font.color.rgb = Pt(15), True, _ACCENT
            word.add_paragraph(style="Cell")
        case "Warnings" | "Bullets":
            if block["kind"] == "Warnings":
                title = word.add_paragraph()
                title.add_run(
                    "Warnings" if block["items"] else "The checks raised no warning."
                ).bold = True
                title.paragraph_format.keep_with_next = bool(block["items"])
            for item in block["items"]:
                word.add_paragraph(item, "List Bullet")
        case "Table":
            _table(word, block)
        case "Plot":
            picture = word.add_picture(io.BytesIO(pictures[block["picture"]]))
            share = Mm(_WIDTH) * block["width"] / picture.width
            picture.width, picture.height = int(share * picture.width), int(share * picture.height)
            picture._inline.docPr.set("descr", block["caption"])
            word.paragraphs[-1].paragraph_format.keep_with_next = True
            word.paragraphs[-1].alignment = WD_ALIGN_PARAGRAPH.CENTER
            _caption(word, "Figure", block)


def _facts(word: Any, items: list[list[str]]) -> None:
    _grid(word, items, [1, 3])
    word.add_paragraph(style="Cell")


def _table(word: Any, block: dict[str, Any]) -> None:
    _caption(word, "Table", block).paragraph_format.keep_with_next = True
    columns = block["columns"]
    titles = [f"{own['title']} {own['unit']}".strip() for own in columns]
    widths = [
        max(min(own["letters"], 40), *map(len, title.split() or [""])) + 3
        for own, title in zip(columns, titles, strict=True)
    ]
    rows = [titles, *(row["cells"] for row in block["rows"])]
    table = _grid(word, rows, widths, fill=range(1), together=not block["long"])
    table.rows[0]._tr.get_or_add_trPr().append(OxmlElement("w:tblHeader"))
    _element(table._tbl.tblPr, "tblBorders").extend(
        _element(None, side, val="single", sz="4", color="CBD2D9")
        for side in ("top", "bottom", "insideH")
    )
    for row, strong in zip(table.rows, [True, *(r["strong"] for r in block["rows"])], strict=True):
        for cell, column in zip(row.cells, columns, strict=True):
            paragraph = cell.paragraphs[0]
            paragraph.runs[0].bold = strong or None
            if column["style"] == "number":
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    word.add_paragraph(block["note"], "Note" if block["note"] else "Cell")


def _grid(
    word: Any,
    rows: list[list[str]],
    widths: list[int],
    fill: range = range(0),
    together: bool = True,
) -> Any:
    table, style = (
        word.add_table(0, len(widths)),
        word.styles["Cell" if len(widths) < 9 else "Small cell"].style_id,
    )
    table.autofit = False
    for column, width in zip(table.columns, widths, strict=True):
        column.width = Mm(_WIDTH * width / sum(widths))
    for number, texts in enumerate(rows):
        for cell, text in zip(table.add_row().cells, texts, strict=True):
            paragraph = cell.paragraphs[0]
            paragraph._p.style = style
            paragraph.add_run(text)
            paragraph.paragraph_format.keep_with_next = together and number < len(rows) - 1
            if number in fill:
                _element(cell._tc.get_or_add_tcPr(), "shd", val="clear", fill="F0F5F9")
    return table


def _caption(word: Any, kind: str, block: dict[str, Any]) -> Any:
    paragraph = word.add_paragraph(f"{kind} ", "Caption")
    _field(paragraph, f"SEQ {kind} \\* ARABIC", str(block["number"]))
    paragraph.add_run(". ")
    paragraph.add_run(block["caption"]).bold = False
    return paragraph


def _field(paragraph: Any, instruction: str, shown: str) -> None:
    """A number that Word keeps up to date."""
    _element(paragraph.add_run()._r, "fldChar", fldCharType="begin")
    _element(paragraph.add_run()._r, "instrText").text = instruction
    _element(paragraph.add_run()._r, "fldChar", fldCharType="separate")
    paragraph.add_run(shown)
    _element(paragraph.add_run()._r, "fldChar", fldCharType="end")


def _element(parent: Any, tag: str, **attributes: str) -> Any:
    element = OxmlElement(f"w:{tag}", {qn(f"w:{key}"): value for key, value in attributes.items()})
    if parent is not None:
        # The schema fixes the order of a table's properties, and its layout follows its borders.
        layout = parent.find(qn("w:tblLayout"))
        parent.insert(len(parent) if layout is None else parent.index(layout), element)
    return element
