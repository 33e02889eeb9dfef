"""The ``correct`` report on the site's measurements: coverage, cleaning and height."""

from functools import partial

from longwind.commands.correct.result import CorrectionResult
from longwind.commands.correct.views import coverage, has_directions, month_grid
from longwind.core.timestamps import MONTH_NAMES, period_text
from longwind.report import figures
from longwind.report.document import Block, Column, Facts, Heading, Paragraph, Plot, Section, Table
from longwind.report.wording import count, duration, listing, metres, number, percent, position

_RULES = {
    "exclusions": "periods listed by the user",
    "range": "impossible values",
    "stuck": "an unchanging value",
    "zeros": "false calms",
    "spikes": "isolated jumps",
    "icing": "a frozen sensor",
    "mismatch": "disagreement with a twin sensor",
}
_STAMPS = {"instant": "instants", "centre": "stamped at the centre", "end": "stamped at the end"}


def measurements(result: CorrectionResult) -> Section:
    """What was measured, how much of it is left, and how it came to its height."""
    blocks: list[Block] = [
        _facts(result),
        Plot(
            "Mean speed and coverage of each month, after cleaning.",
            partial(figures.monthly_coverage, result),
        ),
        _monthly(result, "mean", "Mean speed of each month [m/s].", "m/s", 2),
        _monthly(result, "coverage", "Coverage of each month after cleaning [%].", "%", 0),
        Heading("Cleaning"),
        *_cleaning(result),
        *_height(result),
    ]
    return Section("Measurements", blocks)


def _facts(result: CorrectionResult) -> Facts:
    site, series, wind = result.site, result.site.series, result.wind
    place = "not stated"
    if wind.latitude is not None and wind.longitude is not None:
        place = position(wind.latitude, wind.longitude)
    height = "" if site.measured_height is None else f" at {metres(site.measured_height)}"
    step = duration(series.step.total_seconds())
    if record := series.record:
        step += f", read as {record.zone} and {_STAMPS.get(record.stamp, 'stamped at the start')}"
    vane = (series.direction_column or "direction") if has_directions(series) else "none"
    valid = count(series.frame["speed"].count(), "valid step")
    return Facts(
        [
            ("Source", series.source),
            ("Position", place),
            (
                "Speed channel" + "s" * (len(site.anemometers) > 1),
                listing(site.anemometers) + height,
            ),
            ("Direction channel", vane),
            ("Period", period_text(series.index)),
            ("Time step", step),
            ("Coverage", f"{percent(coverage(series))} after cleaning ({valid})"),
        ]
    )


def _monthly(
    result: CorrectionResult, quantity: str, caption: str, unit: str, digits: int
) -> Table:
    return Table(
        caption,
        [Column("Year"), *(Column(name, unit, digits, quiet=True) for name in MONTH_NAMES)],
        [[str(year), *row] for year, row in month_grid(result.site.series, quantity).iterrows()],
        sheet=f"Measured {quantity}",
    )


def _cleaning(result: CorrectionResult) -> list[Block]:
    site, settings = result.site, result.run.settings
    sentences = []
    if calibrated := settings["calibration"]:
        lines = (f"{name} (slope {a:g}, offset {b:g} m/s)" for name, (a, b) in calibrated.items())
        sentences.append(f"A calibration was applied to {listing(lines)}.")
    if skipped := settings["skip_checks"]:
        sentences.append(f"The user switched off these checks: {listing(skipped)}.")
    removed = site.removed[site.removed["count"] > 0]
    if removed.empty:
        return [Paragraph(" ".join([*sentences, "No value was removed."]))]
    before, after = (s.frame["speed"].count() for s in (site.raw, site.series))
    sentences.append(
        f"Cleaning removed {count(int(removed['count'].sum()), 'value')} from "
        f"{count(removed['channel'].nunique(), 'channel')}. Of {site.raw.speed_column}, "
        f"{count(before, 'value')} were logged; the cleaned series has {after:,}."
    )
    rules = list(site.removed["rule"].unique())
    counts = site.removed.pivot(index="channel", columns="rule", values="count")
    counts = counts.loc[removed["channel"].unique(), rules].sort_index()
    used = [*site.anemometers, site.series.direction_column]
    meanings = "; ".join(f"{rule}: {_RULES[rule]}" for rule in rules if rule in _RULES)
    table = Table(
        "Values removed, each counted under the first rule that found it.",
        [Column("Channel"), *(Column(title.capitalize(), digits=0) for title in [*rules, "total"])],
        [[name, *row, row.sum()] for name, row in counts.iterrows()],
        sheet="Cleaning",
        note=f"{meanings.capitalize()}. The result's own channels are in bold.",
        strong=[row for row, name in enumerate(counts.index) if name in used],
    )
    return [Paragraph(" ".join(sentences)), table]


def _height(result: CorrectionResult) -> list[Block]:
    site = result.site
    if site.shear is None:
        return []
    exponent = number(site.shear.exponent, 3)
    source = (
        f"The exponent, {exponent}, was stated by the user and not measured."
        if site.shear.assumed
        else f"The exponent was measured between {listing(map(metres, site.shear.heights))}, by "
        f"sector, hour and month; its mean is {exponent}."
    )
    blocks: list[Block] = [
        Heading("Extrapolation to hub height"),
        Paragraph(
            f"The speed was carried from {metres(site.measured_height)} to "
            f"{metres(site.series.height)} by the power law, and every site speed in this report "
            f"is for that height. {source} This adds {percent(site.height_uncertainty)} of "
            "uncertainty."
        ),
    ]
    if not site.shear.assumed:
        caption = "The measured shear exponent by direction and hour, and what each month adds."
        blocks.append(Plot(caption, partial(figures.wind_shear, result)))
    return blocks
