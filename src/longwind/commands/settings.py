"""The base of the commands' settings, and the options that several commands share."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self, TypeAlias

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo
from pydantic.fields import FieldInfo

from longwind.core.messages import Message
from longwind.core.paths import user_path
from longwind.core.settings import FileOrData, Flag, Settings, flag_of, located, option, share


def _turbine(given: Any, info: ValidationInfo) -> Any:
    from longwind.power.catalogue import names_a_file

    # A path of any ending is a file, and is text once it has been stored.
    stored = info.context and isinstance(given, str) and Path(given).suffix
    is_file = names_a_file(given) or (stored and located(given, info).is_file())
    return located(given, info) if is_file else given


def _joined(texts: Any) -> Any:
    return "\n\n".join(map(str, texts)) if isinstance(texts, list | tuple) else texts


def _sigma(share: float) -> float:
    if not 0 <= share <= 0.4:
        raise ValueError(f"give a fraction from 0 to 0.4 (0.02 is 2 %), not {share:g}")
    return share


#: A modest share, such as an uncertainty, and the flag that also takes it in percent.
Sigma: TypeAlias = Annotated[float, AfterValidator(_sigma)]
SHARE = Flag("SHARE", parse=share)
#: A catalogue name, the file of a power curve, or from Python the turbine or its curve.
TurbineLike: TypeAlias = Annotated[Any, AfterValidator(_turbine)]
#: Minutes by which a site's clock is ahead of its reference's.
Shift: TypeAlias = Literal["auto"] | Annotated[float, Field(gt=-1e7, lt=1e7)]


class CommandSettings(Settings):
    """The options of one command. The docstring of a subclass ends the command's help."""

    #: Whether the command writes a folder of results, and so takes `OutputOptions`.
    writes: ClassVar[bool] = True

    @classmethod
    def flags(cls) -> dict[str, FieldInfo]:
        """The options of the command line."""
        return {name: field for name, field in cls.options().items() if flag_of(field)}

    @classmethod
    def from_flags(cls, given: dict[str, Any]) -> dict[str, Any]:
        """The keywords for the flags that were given, those of `OutputOptions` among them."""
        return given

    @classmethod
    def from_stored(cls, stored: dict[str, Any], base: Path) -> Self:
        """The settings of an earlier run, whose paths are relative to `base`."""
        return cls.parse(stored, base, "The settings")

    def corrected_since(self) -> Iterator[Message]:
        """Of stored settings: the corrections since their release that change the numbers."""
        yield from ()


class ParallelOptions(Settings):
    """Where the work is done. The results do not depend on it."""

    workers: int | None = option(
        None, "Number of local processes; by default all cores, if that pays.", "N", ge=1
    )
    scheduler: str | None = option(
        None, "Address of a Dask scheduler, whose workers then do the work.", "ADDRESS"
    )


#: The options that are kept with a run, so that its report can be made again.
COVER = ("project", "client", "author", "paragraphs")


class OutputOptions(Settings):
    """The keyword arguments of `longwind.write`."""

    out: str | Path | None = option(
        None, "Folder for the results; by default longwind-COMMAND.", "DIR"
    )
    report: Literal["both", "html", "pdf", "none"] = option(
        "both",
        "Which reports to write; none also leaves out the workbook.",
        "html|pdf|both|none",
    )
    exports: Literal["auto", "all", "none"] = option(
        "auto", "Whether to write the slower exports; auto does so with a report.", "auto|all|none"
    )
    docx: bool = option(False, "Also write the report as an editable Word file.", Flag())
    paragraphs: Annotated[str, BeforeValidator(_joined)] | None = option(
        None,
        "Your own text, to follow the summary; a line that begins with '# ' heads a section.",
        Flag("TEXT", many=True, name="paragraph"),
    )
    project: str | None = option(None, "Project name for the head of the report.", "TEXT")
    client: str | None = option(None, "Client name for the head of the report.", "TEXT")
    author: str | None = option(None, "Author name for the head of the report.", "TEXT")
    logo: FileOrData | None = option(None, "A PNG, JPEG or SVG logo for the report.", "FILE")


def output_folder(command: str, out: str | Path | None) -> Path:
    """Where a command writes."""
    return user_path(out or f"longwind-{command}")
