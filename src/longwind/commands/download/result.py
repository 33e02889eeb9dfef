"""The result of `download`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from longwind.commands.result import Result


@dataclass(kw_only=True, eq=False, repr=False)
class Download(Result):
    """What `longwind.download` has kept.

    Attributes
    ----------
    name : str
        The product and its service.
    folder : pathlib.Path
        Where the files are.
    files : list of pathlib.Path
        Those of the period, one for each node and year.
    first, last : pandas.Timestamp
        The first and the last hour with data, in UTC.
    """

    name: str
    folder: Path
    files: list[Path]
    first: pd.Timestamp
    last: pd.Timestamp

    def _numbers(self) -> dict[str, Any]:
        own = {"name": self.name, "folder": self.folder, "files": self.files}
        return own | {"first_utc": self.first, "last_utc": self.last}

    def __repr__(self) -> str:
        return f"<Download of {self.name} in {self.folder}>"

    def _repr_html_(self) -> None:  # type: ignore[override]
        return None
