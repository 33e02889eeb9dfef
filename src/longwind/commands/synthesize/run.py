"""Synthetic hourly wind and farm power, from records, a saved model or a preset."""

from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from longwind.commands.result import Input, Run
from longwind.commands.synthesize.evidence import evaluate
from longwind.commands.synthesize.inputs import (
    RecordsLike,
    name_records,
    read_records,
    read_sites,
    saved_model,
)
from longwind.commands.synthesize.result import Synthesis
from longwind.commands.synthesize.settings import SynthesizeSettings
from longwind.core.errors import InputError, require_choice
from longwind.core.paths import user_path
from longwind.core.settings import takes
from longwind.power.height import DEFAULT_EXPONENT
from longwind.synthesis import preset as region
from longwind.synthesis.farms import TURBINES, Farm, farm_turbine
from longwind.synthesis.model import (
    CLIMATE_YEARS,
    METHODS,
    WindModel,
    draw,
    fit_records,
    is_centred,
    load_model,
    require_whole,
    run_dates,
)
from longwind.synthesis.records import Records, lay_out
from longwind.synthesis.shear import HIGHEST_EXPONENT, Shear
from longwind.synthesis.site import Site


@dataclass
class _Start:
    """A model, the models that it is compared with, and how they came about."""

    model: WindModel
    origin: str
    others: list[WindModel] = field(default_factory=list)
    records: Records | None = None
    farms: list[Farm] = field(default_factory=list)
    inputs: list[Input] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@takes(SynthesizeSettings)
def synthesize(records: RecordsLike | WindModel | None = None, **options: Any) -> Synthesis:
    """Draw many plausible years of hourly wind, and set them against the records.

    Parameters
    ----------
    records : path, WindSeries or DataFrame; a list or dict of them; or a model or its file
        Each record is a site, with at least a year of speeds at a step of an hour or less.
    **options

    Returns
    -------
    Synthesis
    """
    return run(SynthesizeSettings.from_keywords(records=records, **options))


def run(given: SynthesizeSettings) -> Synthesis:
    """Fit or load the model, draw from it, and set the result against the records."""
    records, preset, sites, method = given.records, given.preset, given.sites, given.method
    years, seed, realisations, start_year = (
        given.years,
        given.seed,
        given.realisations,
        given.start_year,
    )
    turbine, count, hub_height, shear = given.turbine, given.count, given.hub_height, given.shear
    free_mean, utc_offset, options = given.free_mean, given.utc_offset, given.reading()
    dates, skip = run_dates(start_year, years), given.skip_checks
    _check_farms(count, hub_height, shear)
    require_whole("--seed", seed, 0)
    require_whole("--realisations", realisations, 1)
    fitting = {"utc_offset": utc_offset, "skip_checks": skip or None, **options}
    farming = {"turbine": turbine, "count": count, "hub_height": hub_height, "shear": shear}
    source: Any = None
    if (records is None) == (preset is None):
        raise InputError(
            f"Give either records (or a saved model) or --preset {region.NAME}, one of the two."
        )
    if records is None:
        _refuse("a preset, whose farms are set with --sites", **fitting, **farming)
        sites = None if sites is None else user_path(sites).resolve()
        start = _from_preset(str(preset), sites, method or "published")
    elif isinstance(records, WindModel) or (source := saved_model(records)):
        _refuse("a model that is fitted already", sites=sites, method=method, **fitting)
        start = _from_model(source or records)
    else:
        _refuse("records; it goes with --preset", sites=sites)
        source = name_records(records)
        start = _from_records(source, method or "spectral", utc_offset, skip, options)
    if preset is None:
        _add_farms(start, turbine, count, hub_height, shear)

    speed = draw(start.model, dates, seed, realisations, free_mean)
    centred = is_centred(start.model, dates, free_mean)
    if centred:
        start.notes.append(
            f"A run of {CLIMATE_YEARS} years or more is centred on the mean of the record, while "
            "its single years vary. With --free-mean the mean of the whole run varies too."
        )
    evidence = evaluate(start.model, start.others, start.farms, start.records, speed, dates, seed)
    in_memory = isinstance(records, WindModel) or (
        isinstance(source, dict) and not all(isinstance(one, list) for one in source.values())
    )
    curve_file = next(iter(start.farms[0].turbine.files), None) if turbine else None
    settings = {
        "records": None if in_memory else source,
        "preset": preset,
        "sites": sites,
        "method": None if start.origin == "model" else start.model.method,
        "years": years,
        "seed": seed,
        "realisations": realisations,
        "start_year": start_year,
        "free_mean": bool(free_mean),
        **farming,
        **({"turbine": None, "turbine_file": curve_file.resolve()} if curve_file else {}),
        "utc_offset": utc_offset,
        "skip_checks": skip,
        "reading": options,
    }
    warnings = [*start.warnings, *start.model.warnings, *evidence.misses(centred)]
    return Synthesis(
        run=Run("synthesize", settings, tuple(start.inputs), repeatable=not in_memory),
        model=start.model,
        origin=start.origin,
        farms=start.farms,
        records=start.records,
        speed=speed,
        dates=dates,
        evidence=evidence,
        notes=list(dict.fromkeys(start.notes)),
        warnings=list(dict.fromkeys(warnings)),
    )


def _refuse(subject: str, **options: Any) -> None:
    for name, value in options.items():
        if value is not None:
            raise InputError(f"--{name.replace('_', '-')} does not apply to {subject}.")


def _from_preset(name: str, path: Path | None, method: str) -> _Start:
    require_choice("preset", name, [region.NAME])
    sites = region.FARMS if path is None else read_sites(path)
    start = _Start(region.preset_model(sites, method), "preset", farms=region.preset_farms(sites))
    start.others = [region.preset_model(sites, other) for other in METHODS[1:] if other != method]
    if path is None:
        start.notes.append(
            "The paper gives no mean speeds for the six farms. They were tuned so that the model "
            "returns its capacity factors, so matching those is a calibration, not a validation."
        )
    else:
        files = dict.fromkeys([path, *(file for site in sites for file in site.turbine.files)])
        start.inputs = [Input(file.name, (file,)) for file in files]
        start.warnings = [warning for site in sites for warning in site.turbine.warnings]
    return start


def _from_model(model: Any) -> _Start:
    if isinstance(model, WindModel):
        return _Start(model, "model")
    return _Start(load_model(model), "model", inputs=[Input(model.name, (model,))])


def _from_records(
    sources: dict[str, Any],
    method: str,
    utc_offset: int | None,
    skip: tuple[str, ...],
    options: dict[str, Any],
) -> _Start:
    require_choice("method", method, METHODS)
    series, inputs = read_records(sources, skip, options)
    records = lay_out(series, utc_offset)
    start = _Start(fit_records(records, method), "records", records=records, inputs=inputs)
    start.notes = [*(note for one in series.values() for note in one.notes), *records.notes]
    start.warnings = [warning for one in series.values() for warning in one.warnings]
    if utc_offset is None:
        start.notes.append(
            f"Local standard time was taken as UTC{records.utc_offset:+d}. It sets the days of the "
            "published model and the hours in the report; --utc-offset changes it."
        )
    for other in METHODS:
        try:
            start.others += [fit_records(records, other)] if other != method else []
        except InputError as error:
            start.notes.append(f"The {other} model is left out of the comparison. {error}")
    return start


def _check_farms(count: int | None, hub_height: float | None, shear: float | None) -> None:
    require_whole("--count", 1 if count is None else count, 1)
    if hub_height is not None and not 10 <= hub_height <= 300:
        raise InputError(f"--hub-height must be from 10 to 300 m, not {hub_height:g}.")
    if shear is not None and not (hub_height and 0 <= shear <= HIGHEST_EXPONENT):
        raise InputError(f"--shear must be from 0 to {HIGHEST_EXPONENT}, and needs --hub-height.")


def _add_farms(
    start: _Start,
    name: str | PathLike[str] | None,
    count: int | None,
    hub_height: float | None,
    shear: float | None,
) -> None:
    turbine = TURBINES["V90"] if name is None else farm_turbine(name)
    start.inputs += [Input(file.name, (file,)) for file in turbine.files]
    start.warnings += turbine.warnings
    if name is None:
        start.notes.append("Capacity factors are those of a farm of V90s; --turbine sets the type.")
    if hub_height is None:
        start.notes.append(
            "The farms stand in the wind as it was recorded; --hub-height carries it to the hub."
        )
    for site in start.model.sites:
        site = site if hub_height is None else _with_shear(site, hub_height, shear, start.warnings)
        start.farms.append(Farm(site, turbine, count or 1, hub_height or site.height))


def _with_shear(site: Site, hub_height: float, shear: float | None, warnings: list[str]) -> Site:
    if site.height is None:
        raise InputError(
            f"--hub-height needs the height of {site.name}. State it with --height when fitting."
        )
    if shear is None and site.shear is None and hub_height != site.height:
        shear = DEFAULT_EXPONENT
        warnings.append(
            f"{site.name} has no measured shear, so its wind was carried from {site.height:g} m to "
            f"{hub_height:g} m with an exponent of 1/7. That is a guess; --shear replaces it."
        )
    return site if shear is None else site.model_copy(update={"shear": Shear.constant(shear)})
