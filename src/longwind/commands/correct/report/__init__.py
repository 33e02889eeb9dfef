"""The report and the files of ``longwind correct``."""

from functools import partial
from pathlib import Path

from longwind.commands.correct.result import CorrectionResult
from longwind.commands.exceedance import p_value_text
from longwind.commands.output import Writers
from longwind.core.climate import month_weights
from longwind.core.series import WindSeries
from longwind.prepare.survey import flagged_channels
from longwind.report.document import Document, Section
from longwind.report.exports import (
    WIND_DIGITS,
    write_csv,
    write_parquet,
    write_series_text,
    write_tab,
)
from longwind.report.wording import listing, metres
from longwind.report.wording import text_table as text_table


def document(result: CorrectionResult) -> Document:
    """The report; building it computes the result's evidence."""
    from longwind.commands.closing import closing
    from longwind.commands.correct.report import outcome
    from longwind.commands.correct.report.method import method_settings
    from longwind.commands.correct.report.summary import summary

    last = [outcome.limitations(result), closing(result, [("Method", method_settings(result))])]
    return _titled(result, [summary(result, evidence=True), *station_sections(result), *last])


def station_sections(result: CorrectionResult) -> list[Section]:
    """From the measurements to the uncertainty."""
    from longwind.commands.correct.report import inputs, outcome
    from longwind.commands.correct.report.conditions import conditions
    from longwind.commands.correct.report.method import method

    return [
        inputs.measurements(result),
        *conditions(result),
        inputs.references(result),
        method(result),
        outcome.climate(result),
        outcome.uncertainty(result),
        *([outcome.energy(result.energy)] if result.energy else []),
    ]


def overview(result: CorrectionResult) -> Document:
    """The report's first section alone, without the evidence."""
    from longwind.commands.correct.report.summary import summary

    return _titled(result, [summary(result, evidence=False)])


def _titled(result: CorrectionResult, sections: list[Section]) -> Document:
    wind = result.wind
    height = "" if wind.height is None else f" at {metres(wind.height)}"
    return Document("Long-term wind assessment", wind.source + height, sections, result.names)


def files(result: CorrectionResult) -> Writers:
    """The long-term series, its frequency table, and the fit."""
    return {
        "long_term.csv": partial(write_csv, frame=result.series, digits=WIND_DIGITS),
        "long_term.tab": partial(_write_climate, wind=result.wind),
        "fit.json": result.model.save,
    }


def exports(result: CorrectionResult) -> Writers:
    """The long-term series in further formats, the flagged channels, and the scaled record."""
    wind, scaled = result.wind, result.scaled
    text = partial(write_series_text, position=_position(wind), height=wind.height)
    return {
        "long_term.parquet": partial(write_parquet, frame=result.series),
        "long_term.txt": partial(text, frame=result.series),
        "channels.csv": partial(write_csv, frame=flagged_channels(result.site), digits=4),
        "scaled.csv": partial(write_csv, frame=scaled, digits=WIND_DIGITS),
        "scaled.txt": partial(text, frame=scaled, instant=result.site.series.instant),
    }


def _position(wind: WindSeries) -> tuple[float, float] | None:
    if wind.latitude is None or wind.longitude is None:
        return None
    return wind.latitude, wind.longitude


def _write_climate(path: Path, wind: WindSeries) -> None:
    title = f"Long-term wind of {wind.source}, {wind.index[0]:%Y-%m} to {wind.index[-1]:%Y-%m}"
    steps = wind.speed, wind.direction, month_weights(wind.index, wind.speed)
    write_tab(path, *steps, title=title, position=_position(wind), height=wind.height)


def _timestamps(series: WindSeries) -> str:
    record = series.record
    return f", with {record.stamp} timestamps in {record.zone}" if record else ""


def terminal_text(result: CorrectionResult) -> str:
    """The result in a few lines."""
    wind, (low, high) = result.wind, result.interval
    height = "" if wind.height is None else f" at {wind.height:g} m"
    lines = [
        f"Long-term mean speed{height}: {result.mean_speed:.2f} m/s "
        f"({wind.index[0]:%Y-%m-%d} to {wind.index[-1]:%Y-%m-%d}, method {result.method})",
        f"  Total uncertainty over 10 years: {100 * result.uncertainty.total(10):.1f} % "
        "(one sigma)",
        f"  90 % interval of the correction alone: {low:.2f} to {high:.2f} m/s "
        f"(one sigma {100 * result.uncertainty.correction:.1f} %)",
        f"  Measured mean {result.measured_mean:.2f} m/s, adjusted by "
        f"{100 * result.adjustment:+.1f} %",
        f"  Read as {listing(result.site.anemometers)}{_timestamps(result.site.raw)}"
        + "".join(f", and the flags in {path.name}" for path in result.site.files),
        f"  Weibull A {result.weibull.scale:.2f} m/s, k {result.weibull.shape:.2f}",
        *(
            f"  Reference {ref.name}: r {ref.correlation:.3f}, shift {ref.shift_minutes:g} min"
            + ("" if ref.used else ", not used")
            for ref in result.references
        ),
        p_value_text("Mean speed, m/s", result.p_values, ".2f", result.uncertainty.left_out()),
    ]
    if energy := result.energy:
        title = f"Gross MWh a year, {energy.turbine.name}"
        net = energy.net
        left_out = None if net.stated else energy.left_out
        lines.append(p_value_text(title, energy.p_values, ",.0f", left_out))
        if net.stated:
            lines.append(p_value_text("Net MWh a year", net.p_values, ",.0f", net.left_out))
    if result.settings.evidence:
        means = result.evidence.methods["mean_speed"].dropna()
        lines.append(f"\n{len(means)} methods give {means.min():.2f} to {means.max():.2f} m/s.")
    return "\n".join(lines)
