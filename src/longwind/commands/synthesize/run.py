"""Synthetic hourly wind and farm power, from records, a saved model or a preset."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from longwind.commands.result import Input, Run
from longwind.commands.synthesize.inputs import name_records, read_farms, read_records, saved_model
from longwind.commands.synthesize.result import Synthesis
from longwind.commands.synthesize.settings import FITTING, SynthesizeSettings
from longwind.core.errors import InputError
from longwind.core.messages import Message, Option, by_level, note, set_by
from longwind.core.settings import takes
from longwind.synthesis.evaluation import evaluate
from longwind.synthesis.farms import SiteFarm, farm_turbine, place_farm
from longwind.synthesis.model import WindModel, draw, fit_records, load_model
from longwind.synthesis.options import CLIMATE_YEARS, METHODS
from longwind.synthesis.preset import FARMS, preset_farms, preset_model
from longwind.synthesis.records import Records, lay_out


@dataclass
class _Setup:
    """A model, those that it is compared with, and the `settings` that give them again."""

    model: WindModel
    settings: SynthesizeSettings
    others: list[WindModel] = field(default_factory=list)
    records: Records | None = None
    farms: list[SiteFarm] = field(default_factory=list)
    inputs: list[Input] = field(default_factory=list)
    messages: list[Message] = field(default_factory=list)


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
    if settings.preset:
        setup = _from_preset(settings)
    else:
        saved = saved_model(settings.records)
        setup = _from_model(saved, settings) if saved else _from_records(settings)
        _add_farms(setup, settings)
    model, farms, records = setup.model, setup.farms, setup.records
    speed, dates = draw(model, settings)
    evaluation = evaluate(model, setup.others, farms, records, speed, dates, settings.seed)
    if centred := settings.centres(model.method):
        setup.messages.append(
            note(
                "synthesis.centred",
                f"A run of {CLIMATE_YEARS} years or more is centred on the mean of the record, "
                "while its single years vary.",
                Option("free_mean"),
                " lets the mean of the whole run vary too.",
            )
        )
    curves = dict.fromkeys(file for farm in farms for file in farm.turbine.files)
    messages = [*setup.messages, *(message for farm in farms for message in farm.turbine.messages)]
    return Synthesis(
        run=Run("synthesize", setup.settings, (*setup.inputs, *map(_input, curves))),
        model=model,
        farms=farms,
        records=records,
        speed=speed,
        dates=dates,
        evaluation=evaluation,
        **by_level([*messages, *model.messages, *evaluation.misses(centred)], list),
    )


def _input(file: Path) -> Input:
    return Input(file.name, (file,))


def _from_preset(settings: SynthesizeSettings) -> _Setup:
    sites = FARMS if settings.sites is None else read_farms(settings.sites)
    method = settings.method or "published"
    setup = _Setup(preset_model(sites, method), settings.changed(method=method))
    setup.farms = preset_farms(sites)
    setup.others = [preset_model(sites, other) for other in METHODS[1:] if other != method]
    if isinstance(settings.sites, Path):
        setup.inputs.append(_input(settings.sites))
    if settings.sites is None:
        setup.messages.append(
            note(
                "synthesis.tuned",
                "The paper gives no mean speeds for the six farms. They were tuned so that the "
                "model returns its capacity factors, so matching those is a calibration, not a "
                "validation.",
            )
        )
    return setup


def _from_model(saved: WindModel | Path, settings: SynthesizeSettings) -> _Setup:
    settings.refuse("a model that is fitted already", "method", *FITTING)
    if isinstance(saved, WindModel):
        return _Setup(saved, settings)
    return _Setup(load_model(saved), settings.changed(records=saved), inputs=[_input(saved)])


def _from_records(settings: SynthesizeSettings) -> _Setup:
    named, method = name_records(settings.records), settings.method or "spectral"
    series, inputs, messages = read_records(named, settings)
    records = lay_out(series, settings.utc_offset)
    model, others = fit_records(records, method), []
    messages += records.messages
    for other in METHODS:
        try:
            others += [fit_records(records, other)] if other != method else []
        except InputError as error:
            messages.append(
                note(
                    "synthesis.model_left_out",
                    f"The {other} model is left out of the comparison. {error.fact}",
                    *error.remedy,
                )
            )
    resolved = settings.changed(records=named, method=method)
    return _Setup(model, resolved, others, records, inputs=inputs, messages=messages)


def _add_farms(setup: _Setup, settings: SynthesizeSettings) -> None:
    turbine = farm_turbine("V90" if settings.turbine is None else settings.turbine)
    if settings.turbine is None:
        setup.messages.append(
            note("synthesis.turbine", "The turbine was taken to be a V90.", *set_by("turbine"))
        )
    if settings.hub_height is None:
        setup.messages.append(
            note(
                "synthesis.recorded_height",
                "The farms stand in the wind as it was recorded.",
                Option("hub_height"),
                " carries it to the hub.",
            )
        )
    for site in setup.model.sites:
        count, hub_height = settings.count or 1, settings.hub_height
        farm, messages = place_farm(site, turbine, count, hub_height, settings.shear)
        setup.farms.append(farm)
        setup.messages += messages
