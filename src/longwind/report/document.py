"""What a report says, apart from how it looks.

Every string is plain text: the HTML and PDF renderers never read one as markup. Sections, tables
and plots are numbered by the renderers. The first section is the summary: it has the PDF's page one
to itself, and is what a notebook shows.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, is_dataclass, replace
from typing import TYPE_CHECKING, Any, Self, TypeAlias

from longwind.core.messages import Message
from longwind.report import wording

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Paragraph:
    """Running text; `small` is for small print."""

    text: str
    small: bool = False


@dataclass(frozen=True)
class Heading:
    """A title within a section."""

    text: str


@dataclass(frozen=True)
class KeyFigure:
    """A headline number, such as ``KeyFigure("Long-term mean", "7.55 m/s", "at 80 m")``."""

    label: str
    value: str
    note: str = ""


@dataclass(frozen=True)
class KeyFigures:
    """A row of two to four headline numbers."""

    items: Sequence[KeyFigure]


@dataclass(frozen=True)
class Warnings:
    """The box of warnings. With no items it says that there are none."""

    items: Sequence[str]

    @classmethod
    def among(cls, messages: Iterable[Message]) -> Self:
        """What the warnings found. Remedies and the exports are not for a report's reader."""
        found = (m for m in messages if m.level == "warning" and not m.code.startswith("export."))
        return cls([message.fact for message in found])


@dataclass(frozen=True)
class Bullets:
    """A list; an empty one is left out."""

    items: Sequence[str]


@dataclass(frozen=True)
class Facts:
    """Pairs of a label and its text."""

    items: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Number:
    """A cell with a format of its own, for a column that mixes quantities; see `Column`."""

    value: float | None
    unit: str = ""
    digits: int = 2
    signed: bool = False


#: Text, or a number that stays one in the workbook. None and NaN are missing.
Cell: TypeAlias = str | float | Number | None


def p_value(value: float) -> Cell:
    """The cell for a test's p-value, which never reads as zero."""
    return "< 0.001" if value < 0.001 else Number(value, digits=3)


@dataclass(frozen=True)
class Column:
    """A table's column, and the format of its numbers.

    Attributes
    ----------
    unit : str
        Shown in the heading. With ``"%"`` the cells hold fractions, and are shown as percent.
    digits : int
        Decimals. Pass a year as text, since numbers get a thousands separator.
    code : bool
        Set the text in a fixed-width font, as for checksums.
    quiet : bool
        Leave the unit out of the heading, because the caption gives it.
    """

    title: str
    unit: str = ""
    digits: int = 2
    signed: bool = False
    code: bool = False
    quiet: bool = False

    @property
    def heading(self) -> str:
        """Title and unit."""
        return f"{self.title} [{self.unit}]" if self.unit and not self.quiet else self.title

    def number(self, cell: float | Number | None) -> Number:
        """The cell with the format that applies to it."""
        if isinstance(cell, Number):
            return cell
        return Number(cell, self.unit, self.digits, self.signed)

    def text(self, cell: Cell) -> str:
        """The cell as a reader sees it."""
        if isinstance(cell, str):
            return cell
        own = self.number(cell)
        value = 100 * own.value if own.value is not None and own.unit == "%" else own.value
        unit = "" if own.unit == self.unit else own.unit
        return wording.number(value, own.digits, unit, signed=own.signed)


@dataclass(frozen=True)
class Table:
    """A table, which also becomes a sheet of the workbook.

    Attributes
    ----------
    sheet : str
        A short name for the sheet; by default the start of the caption.
    note : str
        Small print below the table.
    strong : sequence of int
        The rows to set in bold, such as a total; negative numbers count from the end.
    """

    caption: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    sheet: str = ""
    note: str = ""
    strong: Sequence[int] = ()

    @classmethod
    def of(cls, caption: str, rows: Sequence[Mapping[Column, Cell]], **details: Any) -> Self:
        """From one or more rows that name each cell's column."""
        return cls(caption, list(rows[0]), [list(row.values()) for row in rows], **details)

    def texts(self) -> list[list[str]]:
        """The rows as a reader sees them."""
        return [
            [column.text(cell) for column, cell in zip(self.columns, row, strict=True)]
            for row in self.rows
        ]

    def is_strong(self, row: int) -> bool:
        """Whether a row is set in bold."""
        return row in self.strong or row - len(self.rows) in self.strong


@dataclass(frozen=True)
class Plot:
    """A figure and its caption. `draw` is called only when a page needs the picture."""

    caption: str
    draw: "Callable[[], Figure]"


Block: TypeAlias = Paragraph | Heading | KeyFigures | Warnings | Bullets | Facts | Table | Plot


@dataclass(frozen=True)
class Section:
    """A titled run of blocks."""

    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Document:
    """A whole report; `subtitle` names what it is about, such as the site.

    `names` has what to say in place of the names of files, which stay in the last section alone.
    """

    title: str
    subtitle: str
    sections: Sequence[Section]
    names: Mapping[str, str] = field(default_factory=dict)

    def for_reader(self, paragraphs: str = "") -> "Document":
        """With the `names` put in, and the user's own text after the summary.

        Empty lines part its paragraphs, and a line that begins with ``# `` heads a section.
        """
        *body, last = self.sections
        sections, subtitle = (
            [*_renamed(body, self.names), last],
            _renamed(self.subtitle, self.names),
        )
        parts = re.split(r"^# +(.*)$", paragraphs, flags=re.MULTILINE)
        own = [
            Section(
                title, [Paragraph(" ".join(p.split())) for p in re.split(r"\n\s*\n", text.strip())]
            )
            for title, text in zip(["Introduction", *parts[1::2]], parts[::2], strict=True)
            if text.strip()
        ]
        return Document(self.title, subtitle, [sections[0], *own, *sections[1:]])

    def tables(self) -> list[Table]:
        """Every table, in reading order."""
        return [b for section in self.sections for b in section.blocks if isinstance(b, Table)]


def _renamed(value: Any, names: Mapping[str, str]) -> Any:
    """Any part of a document with the `names` in its texts."""
    if isinstance(value, str) and any(name in value for name in names):
        pattern = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))

        def put(found: re.Match[str]) -> str:
            name, opens = (
                names[found[0]],
                not found.start() or value[: found.start()].endswith(". "),
            )
            return name[0].upper() + name[1:] if opens and name.startswith("the ") else name

        return re.sub(rf"(?<![\w-])(?:{pattern})(?![\w-])", put, value)
    if isinstance(value, list | tuple):
        return [_renamed(item, names) for item in value]
    if is_dataclass(value) and not isinstance(value, type):
        return replace(
            value, **{f.name: _renamed(getattr(value, f.name), names) for f in fields(value)}
        )
    return value
