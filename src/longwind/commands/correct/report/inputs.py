"""The ``correct`` report on what went in: the site's measurements, and the references."""

import math
from functools import partial

from longwind.commands.correct.report.conditions import sensor_table
from longwind.commands.correct.report.method import reference_evidence
from longwind.commands.correct.result import CorrectionResult
from longwind.commands.sources import place_of, product_of
from longwind.core.statistics import correlation
from longwind.core.timestamps import MONTH_NAMES, period_text
from longwind.core.wind_tables import coverage, has_directions, month_grid
from longwind.prepare.references import ReferenceSummary, minutes
from longwind.report import figures
from longwind.report.document import (
    Block,
    Cell,
    Column,
    Facts,
    Heading,
    Paragraph,
    Plot,
    Section,
    Table,
    p_value,
)
from longwind.report.wording import (
    count,
    duration,
    length,
    listing,
    metres,
    number,
    percent,
)
from longwind.validation.residuals import monthly_indices

_RULES = {
    "exclusions": "periods listed by the user",
    "clock": "timestamps doubled by an adjustment of the clock",
    "availability": "too few of a lidar's samples",
    "range": "impossible values",
    "stuck": "an unchanging value",
    "zeros": "false calms",
    "spikes": "isolated jumps",
    "icing": "a frozen or slowed sensor",
    "mismatch": "disagreement with a twin sensor",
    "drift": "a lasting change against a twin sensor",
}


def measurements(result: CorrectionResult) -> Section:
    """What was measured, how much of it is left, and how it came to its height."""
    caption = "Mean speed and coverage of each month, after cleaning."
    blocks: list[Block] = [
        _facts(result),
        sensor_table(result),
        Plot(caption, partial(figures.monthly_coverage, result)),
        _monthly(result, "mean", "Mean speed of each month [m/s].", "m/s", 2),
        _monthly(result, "coverage", "Coverage of each month after cleaning [%].", "%", 0),
        Heading("Cleaning"),
        *_cleaning(result),
        *_height(result),
    ]
    return Section("Measurements", blocks)


def _facts(result: CorrectionResult) -> Facts:
    site, series, wind = result.site, result.site.series, result.wind
    height = "" if site.measured_height is None else f" at {metres(site.measured_height)}"
    step = duration(series.step.total_seconds())
    if record := series.record:
        marked = "instants" if record.stamp == "instant" else f"each interval's {record.stamp}"
        step += f", with timestamps read as {record.zone} and as {marked}"
    vane = (series.direction_column or "direction") if has_directions(series) else "none"
    valid = count(series.frame["speed"].count(), "valid step")
    facts = {
        "Station": series.source,
        "Instrument": product_of(series, result.settings.site) or "not stated",
        "Position": place_of(wind),
        "Speed channel" + "s" * (len(site.anemometers) > 1): listing(site.anemometers) + height,
        "Direction channel": vane,
        "Period": period_text(series.index),
        "Time step": step,
        "Coverage": f"{percent(coverage(series))} after cleaning ({valid})",
    }
    if site.filled.any():
        added = f"{percent(site.filling_uncertainty)} of uncertainty"
        facts["Filled from other heights"] = f"{count(site.filled.sum(), 'step')}, adding {added}"
    return Facts(list(facts.items()))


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
    site, settings = result.site, result.settings
    sentences = []
    if skipped := settings.skip_checks:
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
    rules = list(removed["rule"].unique())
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
    if site.shear.profile:
        name, months = site.shear.profile
        source += f" It is that of {name}, from {count(months, 'calendar month')}."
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


def references(result: CorrectionResult) -> Section:
    """Which references were considered, and how far each can be trusted."""
    first = result.first
    caption = f"The site against {first.name} at each concurrent step; darker cells hold more."
    if first.search.correlations:
        caption += " Right: their correlation at each time shift, without the diurnal cycles."
    blocks: list[Block] = [
        Paragraph(" ".join([_choice(result), _overlap(result), _shift(result)])),
        origins(result),
        _table(result),
        Plot(caption, partial(figures.reference_agreement, result)),
        *_indices(result),
        Heading("Consistency"),
        *_consistency(result),
        *reference_evidence(result),
    ]
    return Section("References" if len(result.references) > 1 else "Reference", blocks)


def origins(result: CorrectionResult) -> Table:
    """What each reference is, and where."""
    rows: list[dict[Column, Cell]] = [
        {
            Column("Reference"): own.name,
            Column("Product"): product_of(own.series, source) or "not stated",
            Column("Position"): place_of(own.series),
        }
        for own, source in zip(result.references, result.settings.reference, strict=True)
    ]
    return Table.of("The references.", rows, sheet="Origins")


def _choice(result: CorrectionResult) -> str:
    first, several = result.first, len(result.references) > 1
    period = (
        f"The long-term period is the part of it that the user chose ({chosen})."
        if (chosen := result.settings.period)
        else "Its whole record is the long-term period."
    )
    if not several:
        return f"There is one reference. {period}"
    text = f"{first.name} sets the timestamps. {period}"
    if unused := [reference.name for reference in result.references if not reference.used]:
        return f"{text} The method did not draw on {listing(unused)}."
    return f"{text} The method drew on all the references."


def _overlap(result: CorrectionResult) -> str:
    pairs, first = result.pairs, result.first
    anomaly = first.concurrent_mean / first.long_term_mean - 1
    comparison = f"{percent(abs(anomaly))} {'above' if anomaly > 0 else 'below'}"
    return (
        f"Site and reference share {len(pairs.rows):,} steps of "
        f"{duration(pairs.site.step.total_seconds())}, or {length(pairs.days)} of data, in which "
        f"the reference's mean was {'level with' if abs(anomaly) < 0.0005 else comparison} its "
        "long-term mean."
    )


def _shift(result: CorrectionResult) -> str:
    first = result.first
    if shift := first.shift_minutes:
        origin = "found" if result.settings.shift == "auto" else "stated"
        side = "ahead of" if shift > 0 else "behind"
        return (
            f"The site's clock was {origin} to be {duration(60 * abs(shift))} {side} the "
            "reference's, and the measurements were moved accordingly."
        )
    return "No time shift was applied."


def _table(result: CorrectionResult) -> Table:
    rows: list[dict[Column, Cell]] = [
        {
            Column("Reference"): ref.name,
            Column("Height", "m", 0): ref.series.height,
            Column("Record"): f"{ref.extent[0]:%Y}–{ref.extent[1]:%Y}",
            Column("Step", "min", 0): minutes(ref.series.step),
            Column("Shift", "min", 0, signed=True): ref.shift_minutes,
            Column("r", digits=3): ref.correlation,
            Column("Concurrent mean", "m/s"): ref.concurrent_mean,
            Column("Long-term mean", "m/s"): ref.long_term_mean,
        }
        for ref in result.references
    ]
    note = "The shift is positive when the site's clock is ahead; r is Pearson's, after the shift."
    return Table.of("Agreement with the site.", rows, sheet="References", note=note)


def _indices(result: CorrectionResult) -> list[Block]:
    indices = monthly_indices(result.pairs, result.wind, result.period).dropna()
    if len(indices) < 3:
        return []
    agreement = correlation(indices["site"].to_numpy(), indices["reference"].to_numpy())
    caption = (
        "Monthly wind indices: each month's energy, taken as min(u, 13 m/s)², in percent of its "
        f"long-term mean. Over these {len(indices)} months they correlate with "
        f"r = {number(agreement)}."
    )
    return [Plot(caption, partial(figures.wind_indices, result))]


def _consistency(result: CorrectionResult) -> list[Block]:
    tested = [ref for ref in result.references if math.isfinite(ref.check.trend)]
    short = [ref.name for ref in result.references if ref not in tested]
    flagged = [ref.name for ref in tested if ref.check.significant]
    sentences = ["A drift or a step in a reference would pass for climate."]
    if flagged:
        sentences.append(f"A significant trend or step was found in {listing(flagged)}.")
    elif tested:
        sentences.append("The tests found no trend or step that is both clear and large.")
    if shared := [ref.name for ref in tested if ref.check.shared]:
        sentences.append(f"That of {listing(shared)} is taken as climate, since another shares it.")
    if odd := [ref.name for ref in result.references if ref.check.against_others]:
        sentences.append(f"The ratio to another reference changes for {listing(odd)}.")
    elif len(tested) > 1:
        sentences.append("No ratio of two references changes enough to move the result.")
    if short:
        sentences.append(f"The long-term period of {listing(short)} is too short to test.")
    blocks: list[Block] = [Paragraph(" ".join([*sentences, _ratio(result)]))]
    if tested:
        stepped = any(ref.check.step and ref.check.step.significant for ref in tested)
        rows = [_check(reference, stepped) for reference in tested]
        caption = "Each complete year's mean speed, relative to that series' mean of these years."
        blocks += [
            Table.of(
                f"Trend{' and step' * stepped} within the long-term period.",
                rows,
                sheet="Consistency",
            ),
            Plot(caption, partial(figures.reference_years, result)),
        ]
    return blocks


def _check(reference: ReferenceSummary, stepped: bool) -> dict[Column, Cell]:
    check, step = reference.check, reference.check.step
    step = step if step and step.significant else None
    steps: dict[Column, Cell] = {
        Column("Step", "%", 1, signed=True): step.size if step else None,
        Column("Around"): f"{step.date:%Y-%m}" if step else None,
    }
    trend: dict[Column, Cell] = {
        Column("Reference"): reference.name,
        Column("Trend per decade", "%", 1, signed=True): check.trend,
        Column("p-value"): p_value(check.trend_p_value),
        Column("Significant"): "yes" if check.trend_significant else "no",
    }
    return trend | steps if stepped else trend


def _ratio(result: CorrectionResult) -> str:
    step = result.ratio_check.step
    if step is None:
        return "The overlap is too short to test the ratio of site to reference for a step."
    if not step.significant:
        return "The ratio of site to reference shows no change beyond what the seasons explain."
    return f"The ratio of site to reference shows {step.in_words()}."
