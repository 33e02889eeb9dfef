"""Printing, in which users' text stays text."""

import re

import typer

_CODES = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def visible(text: str) -> str:
    """The text with its control codes spelt out, so that a terminal does not obey them."""
    return _CODES.sub(lambda found: ascii(found[0])[1:-1], text)


def echo(text: str, *, err: bool = False) -> None:
    """Print a line, to standard error if `err`."""
    typer.echo(visible(text), err=err)
