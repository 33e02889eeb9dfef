"""The report as an HTML page and, typeset by Typst from the same content, as a PDF."""

import base64
import json
import shutil
import tempfile
from importlib import resources
from pathlib import Path

import matplotlib
import typst
from jinja2 import Environment, PackageLoader, StrictUndefined

from longwind.core.errors import InputError
from longwind.core.messages import Option
from longwind.report.layout import Pages
from longwind.report.logo import Picture

# Not matplotlib's whole folder: its placeholder font would hide the system's fonts for Chinese.
_FONTS = ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf")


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
    fonts = Path(matplotlib.get_data_path(), "fonts", "ttf")
    with tempfile.TemporaryDirectory() as name:
        root = Path(name)
        (root / "report.typ").write_bytes(template.read_bytes())
        (root / "content.json").write_text(json.dumps(pages.content), encoding="ascii")
        for file_name, picture in pages.pictures.items():
            (root / file_name).write_bytes(picture.data)
        for font in _FONTS:
            shutil.copyfile(fonts / font, root / font)
        try:
            pdf = typst.compile(str(root / "report.typ"), root=name, font_paths=[name])
        except RuntimeError as error:
            if pages.content["logo"] != "logo.svg":
                raise
            raise InputError(
                f"The SVG logo cannot be drawn in a PDF ({error}).",
                remedy=["Give a PNG of it with ", Option("logo"), "."],
            ) from error
    path.write_bytes(pdf)
