"""The one look of all figures.

A figure function is decorated with `styled`, starts from `new_figure`, and labels its lines with
`legend`. Nothing here touches pyplot or leaves matplotlib's settings changed. Text is never read
as mathematics, so write ``m²`` in Unicode, and give a logarithmic axis a plain formatter.
"""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from longwind.report.wording import printable

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PURPLE, SKY, INK, GREY, PALE = "#CC79A7", "#56B4E9", "#1F2933", "#7B8794", "#D9DEE3"
PALETTE = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, INK, GREY)
DASHES = ("-", "--", "-.", ":")
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
SEQUENTIAL, DIVERGING = "viridis", "RdBu_r"

#: The width of the PDF's text [inches]; a figure this wide is printed at its own size.
WIDTH = 6.7

_SETTINGS: dict[Any, Any] = {
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana"],
    "font.size": 7.5,
    "text.color": INK,
    "text.parse_math": False,
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.titlesize": 8,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.labelcolor": INK,
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-6, 9),
    "figure.labelsize": 7.5,
    "figure.titlesize": 8,
    "grid.color": "#E4E7EB",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.3,
    "lines.markersize": 3.5,
    "patch.linewidth": 0.6,
    "legend.frameon": False,
    "date.converter": "concise",
    "image.cmap": SEQUENTIAL,
    "savefig.dpi": 200,
    "svg.fonttype": "none",
    "svg.hashsalt": "longwind",
    **{f"{axis}tick.color": GREY for axis in "xy"},
    **{f"{axis}tick.labelcolor": INK for axis in "xy"},
    **{f"{axis}tick.labelsize": 7 for axis in "xy"},
    **{f"{axis}tick.major.size": 2.5 for axis in "xy"},
    **{f"{axis}tick.major.width": 0.6 for axis in "xy"},
}
_UNLABELLED = re.compile(r"|_(child\d+|container\d+|nolegend_)")
_LEGEND_LETTERS = 110


@contextmanager
def _style() -> Iterator[None]:
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        # Reports keep text as text, so the viewer's fonts supply what this one lacks.
        warnings.filterwarnings("ignore", r"Glyph \d+ .* missing|Matplotlib currently does not")
        yield


#: Runs a function that draws under the shared style, whatever the user's own settings.
styled = _style()


class StyledFigure(Figure):
    """A figure that keeps its style when saved, and that a notebook shows without pyplot."""

    @styled
    def savefig(self, *args: Any, **kwargs: Any) -> None:
        """As `matplotlib.figure.Figure.savefig`."""
        super().savefig(*args, **kwargs)

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=130)
        return picture.getvalue()


@styled
def new_figure(
    rows: int = 1, columns: int = 1, *, height: float = 2.6, width: float = WIDTH, **subplots: Any
) -> tuple[Figure, list[Any]]:
    """A figure [inches] and its axes, row by row; `subplots` goes to ``Figure.subplots``.

    Keep `height` under 8.5, so that the figure fits a page with its caption.
    """
    figure = StyledFigure(figsize=(width, height), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False, **subplots).flat)


def line_style(number: int, *, marker: bool = False) -> dict[str, Any]:
    """Keywords for the `number`-th line of a plot, which differ in grey print too."""
    look = {"color": PALETTE[number % len(PALETTE)], "linestyle": DASHES[number % len(DASHES)]}
    return {**look, "marker": MARKERS[number % len(MARKERS)]} if marker else look


def short(name: str, letters: int = 36) -> str:
    """A user's name, cut in the middle if it would crowd a figure."""
    name, half = printable(name), (letters - 1) // 2
    return name if len(name) <= letters else f"{name[:half]}…{name[-half:]}"


def legend(figure: Figure, *axes: Axes) -> None:
    """One legend below the figure, of all that has a label in `axes` (by default, in all).

    Unlike matplotlib's own, it keeps a name that begins with an underscore.
    """
    found: dict[str, Any] = {}
    for one in axes or figure.axes:
        artists: list[Any] = [*one.containers, *one.get_children()]
        for artist in artists:
            label = artist.get_label()
            if isinstance(label, str) and not _UNLABELLED.fullmatch(label):
                found.setdefault(label, artist)
    if not found:
        return
    labels = [short(label, 60) for label in found]
    room = _LEGEND_LETTERS * figure.get_figwidth() / WIDTH
    fits_one_row = sum(len(label) + 9 for label in labels) <= room
    columns = len(labels) if fits_one_row else max(1, int(room // (max(map(len, labels)) + 9)))
    box = figure.legend(
        list(found.values()), ["-"] * len(labels), loc="outside lower center", ncols=columns
    )
    for text, label in zip(box.get_texts(), labels, strict=True):
        text.set_text(label)
