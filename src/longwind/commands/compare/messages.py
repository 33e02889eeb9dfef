"""A study's warnings and notes, kept short however many sites it has."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import pandas as pd

from longwind.commands.compare.study import Study
from longwind.core.messages import Message, Option, note, warning

# A campaign is part of the truth, so it flatters every method unless the record is much longer.
_CAMPAIGNS_PER_RECORD = 3
_WEAK_CORRELATION = 0.5
_MOST_NAMES = 5
_MOST_NOTES = 12


def study_messages(
    study: Study, sites: list[dict[str, Any]], errors: pd.DataFrame
) -> list[Message]:
    """The study's own warnings and notes, and those of its `sites`."""
    lengths = errors.groupby("site", observed=True)["months"].unique().to_dict()
    warnings = {
        site["name"]: [*site["warnings"], *_doubts(study, site, lengths.get(site["name"], []))]
        for site in sites
    }
    notes = [*_defaults(study), *_grouped({site["name"]: site["notes"] for site in sites})]
    if (more := len(notes) - _MOST_NOTES) > 1:
        notes[_MOST_NOTES:] = [
            note("study.more_notes", f"{more:,} more notes stand with their sites in result.json.")
        ]
    return [*_method_warnings(errors), *_grouped(warnings), *notes]


def _defaults(study: Study) -> Iterator[Message]:
    if not any(site.clean for site in study.site):
        remedy = "Set ", Option("clean", in_file=True), " to true for quality control."
        yield note("study.not_cleaned", "The measurements were not cleaned.", *remedy)
    if not any(site.shift for site in study.site):
        search = Option("shift", "auto", in_file=True)
        yield note("study.no_shift", "No time shift was applied.", search, " searches for one.")


def _doubts(study: Study, site: dict[str, Any], lengths: Sequence[int]) -> Iterator[Message]:
    if "years" not in site:
        return
    if absent := [months for months in study.months if months not in lengths]:
        yield warning(
            "study.no_campaign",
            f"No campaign of {either(absent)} months has {100 * study.min_coverage:g} % of its "
            "time covered by both site and reference, so that length is left out here.",
        )
    longest = 12 * site["years"] / (_CAMPAIGNS_PER_RECORD * study.min_coverage)
    if flattered := [months for months in lengths if months > longest]:
        yield warning(
            "study.short_record",
            f"The record is less than {_CAMPAIGNS_PER_RECORD} times as long as a campaign of "
            f"{either(flattered)} months. The campaign is then much of the truth, and its errors "
            "come out too small.",
        )
    first = site["references"][0]
    if (first["correlation"] or 0) < _WEAK_CORRELATION:
        yield warning(
            "study.weak_correlation",
            f"The correlation with {first['source']} is below {_WEAK_CORRELATION}.",
            "Check that it is the right reference, and its time zone.",
        )


def _method_warnings(errors: pd.DataFrame) -> Iterator[Message]:
    for method, rows in errors.groupby("method", observed=True):
        if len(failed := rows[rows["failure"] != ""]):
            yield warning(
                "study.method_failed",
                f"{method} failed in {len(failed):,} of {len(rows):,} campaigns, which its means "
                f"leave out; errors.csv gives each cause. {_example(failed, 'failure')}",
            )
        if len(partial := rows[rows["unpredicted"] > 0]):
            yield warning(
                "study.unpredicted",
                f"{method} left up to {100 * partial['unpredicted'].max():.2g} % of the steps "
                f"without a prediction in {len(partial):,} of {len(rows):,} campaigns, and is "
                "scored on the rest.",
            )
        if len(warned := rows[rows["warnings"] != ""]):
            yield warning(
                "study.method_warned",
                f"{method} warned in {len(warned):,} of {len(rows):,} campaigns; errors.csv gives "
                f"each warning. {_example(warned, 'warnings')}",
            )


def _example(rows: pd.DataFrame, column: str) -> str:
    row = rows.iloc[0]
    return f"At {row['site']} ({row['months']}-month, from {row['start']:%Y-%m}): {row[column]}"


def _grouped(by_site: dict[str, list[Message]]) -> list[Message]:
    """Each finding once, behind the names of the sites at which it was made; commonest first."""
    found: dict[tuple[str, str], dict[str, Message]] = defaultdict(dict)
    for name, messages in by_site.items():
        for message in messages:
            found[message.code, message.fact][name] = message
    groups = sorted(found.values(), key=len, reverse=True)
    return [next(iter(own.values())).under(_names(list(own), len(by_site))) for own in groups]


def _names(names: list[str], sites: int) -> str:
    if len(names) == sites > 1:
        return "All sites"
    more = len(names) - _MOST_NAMES
    listed = ", ".join(names[:_MOST_NAMES]) + (f" and {more} more" if more > 0 else "")
    return f"Site {listed}" if len(names) == 1 else f"Sites {listed}"


def either(numbers: Iterable[int]) -> str:
    """The numbers as ``3 or 12``."""
    return " or ".join(map(str, numbers))
