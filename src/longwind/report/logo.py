"""The user's logo for the head of a report."""

import io
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from longwind.core.errors import InputError

_LOGO_PIXELS = (900, 300)


@dataclass(frozen=True)
class Picture:
    """An image; `kind` is ``png`` or ``svg``, and `width` a share of the text's width."""

    data: bytes
    kind: str
    width: float = 1.0


def read_logo(logo: Path | bytes) -> Picture:
    """The logo, whose kind is told from its content. A large one is scaled down to print size."""
    name = "given as bytes" if isinstance(logo, bytes) else logo
    try:
        data = logo if isinstance(logo, bytes) else logo.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read the logo {name}: {error.strerror}.") from error
    if picture := _drawing(data) or _photograph(data):
        return picture
    raise InputError(f"The logo {name} is not a readable PNG, JPEG or SVG image.")


def _drawing(data: bytes) -> Picture | None:
    try:
        root = ElementTree.fromstring(data)
    except (ElementTree.ParseError, ValueError, LookupError):
        return None
    return Picture(data, "svg") if root.tag == "{http://www.w3.org/2000/svg}svg" else None


def _photograph(data: bytes) -> Picture | None:
    from PIL import Image, ImageOps

    try:
        with Image.open(io.BytesIO(data), formats=["PNG", "JPEG"]) as opened:
            image = (ImageOps.exif_transpose(opened) or opened).convert("RGBA")
    except (OSError, SyntaxError, ValueError, Image.DecompressionBombError):
        return None
    image.thumbnail(_LOGO_PIXELS)
    image.info.clear()  # a colour profile may be for the mode that the image no longer has
    png = io.BytesIO()
    image.save(png, "PNG")
    return Picture(png.getvalue(), "png")
