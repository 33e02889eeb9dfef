"""The steps of a synthesis, and the reading of its records, saved model or table of farms."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import pandas as pd

from longwind.commands.result import Input, Run
from longwind.commands.synthesize.result import Synthesis
from longwind.commands.synthesize.settings import FITTING, SynthesizeSettings
from longwind.core.errors import InputError, under, unknown_name
from longwind.core.messages import Message, Option, by_level, note, set_by
from longwind.core.parallel import track
from longwind.core.series import SeriesLike, WindSeries, wind_frame
from longwind.core.settings import as_list, in_memory, takes
from longwind.io.api import load
from longwind.io.cells import read_cells, to_numbers
from longwind.io.columns import find_roles, words
from longwind.io.files import expand, group_arguments, source_name
from longwind.io.options import Source
from longwind.power.catalogue import names_a_file
from longwind.prepare.quality import clean_series
from longwind.synthesis.evaluation import evaluate
from longwind.synthesis.farms import farm_turbine, place_farm
from longwind.synthesis.model import WindModel, draw, fit_records, load_model
from longwind.synthesis.options import CLIMATE_YEARS, METHODS
from longwind.synthesis.preset import FARMS, PresetSite, preset_farms, preset_model
from longwind.synthesis.records import Records, lay_out


@takes(SynthesizeSettings)
def synthesize(records: Any = None, **options: Any) -> Synthesis:
    """Draw many plausible years of hourly wind and farm power, and set them against the records.

    Parameters
    ----------
    records : path, WindSeries or DataFrame, a list or dict of them, or a WindModel or its file
        Each record is a site, with at least a year of speeds [m/s] at a step of an hour or less.
    **options

    Returns
    -------
    Synthesis
        Its ``wind`` [m/s], ``power`` [kW], ``capacity_factors`` and ``model``.

    See Also
    --------
    longwind.synthesis.fit_model : The models alone, with their equations and their source.
    """
    return run(SynthesizeSettings.from_keywords(records=records, **options))


def run(settings: SynthesizeSettings) -> Synthesis:
    """Fit or load the model, draw from it, and set the result against the records."""
    records, others = None, list[WindModel]()
    inputs, messages = list[Input](), list[Message]()
    if settings.preset:
        sites = FARMS if settings.sites is None else read_farms(settings.sites)
        model, farms = preset_model(sites, settings.method or "published"), preset_farms(sites)
        others = [preset_model(sites, other) for other in METHODS[1:] if other != model.method]
        settings = settings.changed(method=model.method)
    elif saved := saved_model(settings.records):
        settings.refuse("a model that is fitted already", "method", *FITTING)
        model = load_model(saved) if isinstance(saved, Path) else saved
        settings = settings.changed(records=saved)
    else:
        named = name_records(settings.records)
        series, inputs, messages = read_records(named, settings)
        records = lay_out(series, settings.utc_offset)
        model = fit_records(records, settings.method or "spectral")
        others, left_out = _other_fits(records, model.method)
        messages += [*records.messages, *left_out]
        settings = settings.changed(records=named, method=model.method)
    if not settings.preset:
        turbine = farm_turbine("V90" if settings.turbine is None else settings.turbine)
        farming = turbine, settings.count or 1, settings.hub_height, settings.shear
        farms = [place_farm(site, *farming) for site in model.sites]

    speed, dates = draw(model, settings)
    evaluation = evaluate(model, others, farms, records, speed, dates, settings.seed)
    centred, turbines = settings.centres(model.method), [farm.turbine for farm in farms]
    messages += _assumptions(settings, centred)
    parts: list[Any] = [*farms, *turbines, model]
    messages += [message for part in parts for message in part.messages]
    files = [given for given in (settings.sites, settings.records) if isinstance(given, Path)]
    files += dict.fromkeys(file for turbine in turbines for file in turbine.files)
    return Synthesis(
        run=Run("synthesize", settings, (*inputs, *(Input(file.name, (file,)) for file in files))),
        model=model,
        farms=farms,
        records=records,
        speed=speed,
        dates=dates,
        evaluation=evaluation,
        **by_level([*messages, *evaluation.misses(centred)], list),
    )


def _other_fits(records: Records, method: str) -> tuple[list[WindModel], list[Message]]:
    """The models to compare `method` with, and a note on each that the records cannot support."""
    models, notes = [], []
    for other in METHODS:
        try:
            models += [fit_records(records, other)] if other != method else []
        except InputError as error:
            notes.append(
                note(
                    "synthesis.model_left_out",
                    f"The {other} model is left out of the comparison. {error.fact}",
                    *error.remedy,
                )
            )
    return models, notes


def _assumptions(settings: SynthesizeSettings, centred: bool) -> Iterator[Message]:
    if settings.preset and settings.sites is None:
        yield note(
            "synthesis.tuned",
            "The paper gives no mean speeds for the six farms. They were tuned so that the model "
            "returns its capacity factors, so matching those is a calibration, not a validation.",
        )
    if not settings.preset and settings.turbine is None:
        yield note("synthesis.turbine", "The turbine was taken to be a V90.", *set_by("turbine"))
    if not settings.preset and settings.hub_height is None:
        lift = Option("hub_height"), " carries it to the hub."
        yield note(
            "synthesis.recorded_height", "The farms stand in the wind as it was recorded.", *lift
        )
    if centred:
        yield note(
            "synthesis.centred",
            f"A run of {CLIMATE_YEARS} years or more is centred on the mean of the record, while "
            "its single years vary.",
            Option("free_mean"),
            " lets the mean of the whole run vary too.",
        )


def saved_model(records: Any) -> WindModel | Path | None:
    """`records`, if that is a model or the path of a JSON file which longwind wrote."""
    if isinstance(records, WindModel):
        return records
    for entry in (entries := as_list(records)):
        if isinstance(entry, Path) and _is_ours(entry):
            if len(entries) > 1:
                raise InputError(f"{entry} is not a record. A saved model must be given alone.")
            return entry.resolve()
    return None


def _is_ours(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return bool(re.search(rb'"format":\s*"longwind-', file.read(200).replace(b"\0", b"")))
    return False


def name_records(records: Any) -> dict[str, list[Path] | SeriesLike]:
    """Each record's files, or its data, under a name of its own."""
    if isinstance(records, dict):
        return {name: _files_or_data(entry) for name, entry in records.items()}
    entries = as_list(records)
    if not any(map(in_memory, entries)):
        entries = list(group_arguments(entries))
    found = [_files_or_data(entry) for entry in entries]
    names = [_name(entry) for entry in found]
    counts = Counter([*names, "time"])
    names = [_name(one, counts[name] > 1) for name, one in zip(names, found, strict=True)]
    counts = Counter([*names, "time"])
    return {
        f"{name} {number}" if counts[name] > 1 else name: one
        for number, (name, one) in enumerate(zip(names, found, strict=True), 1)
    }


def _files_or_data(entry: Any) -> list[Path] | SeriesLike:
    return entry if isinstance(entry, SeriesLike) else [path.resolve() for path in expand(entry)]


def _name(entry: list[Path] | SeriesLike, with_folder: bool = False) -> str:
    if not isinstance(entry, list):
        return Path(entry.source).stem if isinstance(entry, WindSeries) else "record"
    path = entry[0] if len(entry) == 1 else entry[0].parent
    name = path.stem if len(entry) == 1 else path.name
    return f"{path.parent.name}/{name}" if with_folder else name


def read_records(
    named: dict[str, list[Path] | SeriesLike], settings: SynthesizeSettings
) -> tuple[dict[str, WindSeries], list[Input], list[Message]]:
    """The clean series, the files that they came from, and what was found in them."""
    series, inputs, messages = {}, [], []
    filed = [name for name, given in named.items() if isinstance(given, list)]
    for name, given in track(named.items(), "Reading records", len(named)):
        # Among files and data in memory, the reading options are meant for the files.
        options = settings.reading() if name in filed or not filed else {}
        one = load(Source.from_keywords(path=given, **options), name)
        if isinstance(given, list):
            inputs.append(Input(source_name(given), one.record.files if one.record else (*given,)))
        # Directions are not used, so the faults of a vane would only be false alarms.
        speeds = replace(one, frame=wind_frame(one.index, one.speed))
        series[name] = clean_series(speeds, settings.skip_checks)[0]
        subject = name if len(named) > 1 else ""
        messages += [m.under(subject) if m.level == "warning" else m for m in series[name].messages]
    return series, inputs, messages


def read_farms(table: Path | pd.DataFrame) -> list[PresetSite]:
    """The farms in a table whose columns are the fields of `PresetSite`."""
    cells, fields = read_cells(table, role="table of farms"), PresetSite.model_fields
    source, folder = cells.attrs["source"], table.parent if isinstance(table, Path) else Path()
    found = find_roles(cells.columns, {key: words(key) for key in fields})
    columns = {key: names[0] for key, names in found.items() if len(names) == 1}
    for column in cells.columns.difference([name for names in found.values() for name in names]):
        # Other columns are the user's own, but a misspelt one must not fall back to its default.
        if get_close_matches(words(column), map(words, fields)):
            raise unknown_name(f"column in {source}:", column, fields)
    required = [key for key, field in fields.items() if field.is_required()]
    if cells.empty or len(columns) < len(found) or not columns.keys() >= set(required):
        raise InputError(
            f"{source} needs a row for each farm, and the columns {', '.join(required)}, once "
            f"each. It has {len(cells)} rows and {', '.join(cells.columns)}."
        )
    names, kinds = (cells[columns.pop(key)] for key in ("name", "turbine"))
    numbers = pd.DataFrame({key: to_numbers(cells[name], source) for key, name in columns.items()})
    sites: dict[str, PresetSite] = {}
    for row, (line, name, kind) in enumerate(zip(cells.index, names, kinds, strict=True)):
        with under(where := f"{source}, {cells.index.name} {line}"):
            if name in ("", "time", *sites):
                raise InputError("Each farm needs a name of its own.")
            turbine = farm_turbine(folder / kind if names_a_file(kind) else kind)
        given = numbers.iloc[row].dropna().to_dict() | {"name": name, "turbine": turbine}
        sites[name] = PresetSite.parse(given, folder, where)
    return list(sites.values())
