"""The report and the files of ``longwind synthesize``."""

from functools import partial

import numpy as np

from longwind.commands.closing import closing
from longwind.commands.output import Writers
from longwind.commands.synthesize.report import tables
from longwind.commands.synthesize.report.tables import LABELS
from longwind.commands.synthesize.result import Synthesis
from longwind.commands.synthesize.settings import FARMING
from longwind.report import wording
from longwind.report.document import (
    Block,
    Bullets,
    Document,
    KeyFigure,
    KeyFigures,
    Paragraph,
    Plot,
    Section,
    Warnings,
)
from longwind.report.exports import write_csv
from longwind.report.wording import number, percent, text_table
from longwind.synthesis.days import day_of_year
from longwind.synthesis.evaluation import OBSERVED

_SITES_IN_FULL = 6
_DAYS = 21  # of the sample that is shown

_PAPER = "Laslett, Creagh and Jennings (2016), doi:10.1016/j.renene.2016.05.024"
_METHODS = {
    "spectral": "The spectral model draws a Gaussian series with the spectrum of the record and "
    "the coherence between its sites, and turns it into the record's distribution of speed, with "
    "the mean of each month and hour.",
    "published": f"The published model is that of {_PAPER}: an autoregressive daily level, one "
    "wave a day, and an autoregressive hourly residual with heavy tails.",
    "normal-residual": "The normal-residual baseline is the published model without heavy tails.",
    "weibull": "The Weibull baseline draws every hour independently about the seasonal mean.",
}


def files(result: Synthesis) -> Writers:
    """The wind; the power if there are farms of a stated type; and a model that was fitted."""
    writers: Writers = {"wind.csv": lambda path: write_csv(path, result.wind, 2)}
    if any(result.run.settings[key] for key in ("preset", *FARMING)):
        writers["power.csv"] = lambda path: write_csv(path, result.power, 1)
    if result.records is not None:
        writers["model.json"] = result.model.save
    return writers


def extent(result: Synthesis) -> str:
    """How much was drawn: ``3 realisations of 20 years``."""
    years, runs = wording.count(result.years, "year"), len(result.speed)
    return years if runs == 1 else f"{wording.count(runs, 'realisation')} of {years}"


def document(result: Synthesis) -> Document:
    """The whole report."""
    names = [site.name for site in result.model.sites]
    sections = [_summary(result)]
    sections += [_site(result, number) for number in range(min(len(names), _SITES_IN_FULL))]
    if len(names) > 1:
        sections.append(_between_sites(result))
    if result.orders:
        sections.append(_orders(result))
    subtitle = wording.listing(names) if len(names) <= 6 else wording.count(len(names), "site")
    sections += [_method(result), _limitations(result), closing(result)]
    return Document("Synthetic hourly wind", subtitle, sections)


def _summary(result: Synthesis) -> Section:
    sites = wording.count(len(result.farms), "site")
    height = result.model.sites[0].height
    where = f"at {wording.metres(height)}" if height else "at the record's height"
    where = where if len(result.farms) == 1 else f"average of {sites}"
    drawn = f"{wording.count(len(result.speed), 'realisation')}, seed {result.run.settings['seed']}"
    capacities = [farm.capacity for farm in result.farms]
    factor = np.average(result.capacity_factors.mean(), weights=capacities)
    total = number(sum(capacities) / 1000, 1, "MW")
    figures = [
        KeyFigure("Synthetic wind", wording.count(result.years, "year"), drawn),
        KeyFigure("Mean speed", wording.speed(result.mean_speeds.mean()), where),
        KeyFigure("Capacity factor", percent(factor), f"of {total}, before losses"),
    ]
    blocks: list[Block] = [
        KeyFigures(figures),
        Paragraph(
            f"The {result.model.method} model drew {extent(result)} of hourly wind for {sites}. "
            "The series is synthetic: its dates place the seasons, and say nothing about the "
            f"weather of those years. {_basis(result)}"
        ),
        Warnings.among(result.messages),
        tables.farms(result),
    ]
    if result.records is not None:
        blocks.append(tables.agreement(result))
    if _sample_in_summary(result):
        blocks.append(_sample(result, 0))
    return Section("Summary", blocks)


def _sample_in_summary(result: Synthesis) -> bool:
    """Whether the tables leave room for a picture on the first page."""
    return len(result.farms) <= (12 if result.records is None else 3)


def _basis(result: Synthesis) -> str:
    if result.records is not None:
        period = f"{result.records.dates[0]} to {result.records.dates[-1]}"
        return f"The model was fitted to wind from {period}, and has that period's climate."
    if not result.run.settings["preset"]:
        return "The model was fitted in an earlier run, so no record is shown beside it."
    basis = "The model is the preset for south-west Australia, and was not set against a record."
    if result.run.settings["sites"] is None:
        basis += " The farms' mean speeds were tuned to the published capacity factors."
    return basis


def _site(result: Synthesis, number: int) -> Section:
    from longwind.report.figures import synthesis as figures

    site, offset = result.evaluation.sites[number], result.model.utc_offset
    series = {LABELS[key]: measures for key, measures in site.measures.items()}
    rounded = result.records is not None and result.records.is_rounded(number)
    caveat = " The record is rounded, so it fills few hourly bins, which inflates their errors."
    clock = f"UTC{offset:+d}" if offset else "UTC"
    blocks: list[Block] = [
        tables.statistics(site),
        *([_sample(result, number)] if number or not _sample_in_summary(result) else []),
        Plot(
            f"Distribution, seasonal cycle and diurnal cycle of the speed at {site.name}.",
            partial(figures.climate_figure, series, clock),
        ),
        Plot(
            f"Autocorrelation, ramps and the length of lulls at {site.name}.",
            partial(figures.persistence_figure, series, site.lull_speed),
        ),
        Plot(
            f"Output at {site.name} by day, the hour at which it first reaches the day's highest, "
            f"and output by hour.{caveat if rounded else ''}",
            partial(figures.power_figure, series, clock),
        ),
    ]
    if site.errors:
        blocks.append(tables.errors(site))
    return Section(f"Wind at {site.name}", blocks)


def _sample(result: Synthesis, number: int) -> Plot:
    """The same weeks of the year from the record, where it is fullest, and from the model."""
    from longwind.report.figures.synthesis import sample_figure

    caption = f"Three weeks of hourly wind at {result.model.sites[number].name}."
    samples, first = {}, 0
    if result.records is not None:
        observed, dates = result.records.speed[number], result.records.dates
        best = np.convolve((~np.isnan(observed)).sum(axis=1), np.ones(_DAYS), "valid").argmax()
        samples[f"{LABELS[OBSERVED]}, from {dates[best]}"] = observed[best : best + _DAYS].ravel()
        first = min(day_of_year(dates)[best] - 1, 365 - _DAYS)
        caption += " The two share their season, not their weather."
    synthetic = result.speed[0, number, first : first + _DAYS]
    samples[f"Synthetic ({result.model.method})"] = synthetic.ravel()
    return Plot(caption, partial(sample_figure, samples))


def _between_sites(result: Synthesis) -> Section:
    from longwind.report.figures.synthesis import correlation_figure

    series = {LABELS[key]: found for key, found in result.evaluation.correlations.items()}
    blocks: list[Block] = []
    if len(series) > 1:
        caption = "Correlation between sites; each point is a pair."
        blocks.append(Plot(caption, partial(correlation_figure, series)))
    return Section("Correlation between sites", [*blocks, tables.pairs(result)])


def _orders(result: Synthesis) -> Section:
    text = (
        "The published model describes a daily and an hourly series by autoregressions of order 2 "
        "and 3. To show how well those orders suit the record, every ARMA model up to (5, 4) was "
        "fitted to the same series by least squares, and ranked by BIC = N·ln R² + (i + k + 1)·ln "
        "N, where R is the root mean square of the one-step errors."
    )
    names = list(result.orders)[:_SITES_IN_FULL]
    rankings = [tables.orders(name, result.orders[name]) for name in names]
    return Section("ARMA orders", [Paragraph(text), *rankings])


def _method(result: Synthesis) -> Section:
    texts = [_METHODS[key] for key in _METHODS if key in result.evaluation.sites[0].measures]
    texts.append(
        f"The statistics of the {result.model.method} model are those of "
        f"{wording.count(result.evaluation.years, 'year')} of the series that was written; any "
        "other model was run once for comparison. Means, deviations and the histograms of hourly "
        "values give each month its share of the year. No loss, downtime or air density is applied."
    )
    if result.records is not None:
        texts.append("Observed power is the recorded wind through the same curve, not metered.")
    if len(result.farms) > _SITES_IN_FULL:
        texts.append(f"The first {_SITES_IN_FULL} sites are shown in full; result.json has all.")
    return Section("Method", [Paragraph(text) for text in texts])


def _limitations(result: Synthesis) -> Section:
    items = [
        "Every year is drawn from one climate. There is no trend, and no swing that lasts for "
        "decades.",
        "The rarest storms and the longest lulls are extrapolations. Do not use the series for "
        "design loads or return periods.",
        "The series has no direction, and no link to temperature, sunshine or demand.",
    ]
    if not result.run.settings["preset"]:
        items.insert(0, "Any bias or fault in a record is carried into its synthetic wind.")
    return Section("Limitations", [Bullets(items)])


def terminal_text(result: Synthesis) -> str:
    """Each site's statistics, above those of its record."""
    rows = [["Site", "Mean", "SD", "Step SD", "Daily lag-1", "Capacity factor"]]
    factors = result.capacity_factors.mean()
    for site, mean in zip(result.evaluation.sites, result.mean_speeds, strict=True):
        others = site.measures[result.model.method].kept[1:]
        rows.append([site.name, *map(number, (mean, *others)), percent(factors[site.name])])
        if seen := site.measures.get(OBSERVED):
            rows.append(["  observed", *map(number, seen.kept), percent(seen.capacity_factor)])
    lines = [f"{extent(result)} from the {result.model.method} model; speeds in m/s:", ""]
    lines.append(text_table(rows))
    if (miss := result.evaluation.correlation_miss) is not None:
        lines += ["", f"Correlations of daily means between sites differ by at most {miss:.3f}."]
    if len(result.orders) == 1:
        (rankings,) = result.orders.values()
        best = [f"{key} ({top[0].ar}, {top[0].ma})" for key, top in rankings.items() if top]
        lines += ["", f"ARMA orders with the lowest BIC: {', '.join(best)}."]
    return "\n".join(lines)
