"""The settings of a rerun."""

from itertools import count
from typing import Any

from longwind.commands.settings import COVER, CommandSettings
from longwind.core.settings import FilePath, Flag, option


class RerunSettings(CommandSettings):
    """Without --out, the results go to a new folder beside the original's, named FOLDER-rerun. The
    report keeps the original's project, client, author, text and logo unless they are given."""

    path: FilePath = option(
        ..., "A run's settings.toml, or its folder.", Flag("SETTINGS.toml", positional=True)
    )

    @classmethod
    def from_flags(cls, given: dict[str, Any]) -> dict[str, Any]:
        """The original run gives the defaults of the output."""
        from longwind.commands.settings_file import read_settings

        saved = read_settings(given["path"])
        folder = saved.path.parent
        names = (f"{folder.name}-rerun" + (f"-{n}" if n > 1 else "") for n in count(1))
        out = next(path for name in names if not (path := folder.parent / name).exists())
        cover = {key: saved.cover.get(key) for key in COVER}
        logo = folder / saved.cover["logo"] if "logo" in saved.cover else None
        return {**cover, "logo": logo, "out": out, **given}
