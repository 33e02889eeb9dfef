"""A study's warnings and notes, kept short however many sites it has."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import pandas as pd

from longwind.commands.compare.study import Study

# A campaign is part of the truth, so it flatters every method unless the record is much longer.
_CAMPAIGNS_PER_RECORD = 3
_WEAK_CORRELATION = 0.5
_MOST_NAMES = 5
_MOST_NOTES = 12


def study_warnings(study: Study, sites: list[dict[str, Any]], errors: pd.DataFrame) -> list[str]:
    """What may make the study's numbers wrong."""
    lengths = errors.groupby("site", observed=True)["months"].unique().to_dict()
    found = (
        (site["name"], warning)
        for site in sites
        for warning in [*site["warnings"], *_doubts(study, site, lengths.get(site["name"], []))]
    )
    return [*_method_warnings(errors), *_by_text(found, len(sites))]


def study_notes(study: Study, sites: list[dict[str, Any]]) -> list[str]:
    """What was chosen or assumed."""
    notes = []
    if not any(site.clean for site in study.site):
        notes.append("The measurements were not cleaned; clean = true applies quality control.")
    if not any(site.shift for site in study.site):
        notes.append('No time shift was applied; shift = "auto" searches for one.')
    shifts = (
        (site["name"], f"The site's clock was taken to be {minutes:+g} minutes ahead.")
        for site in sites
        if (minutes := site.get("shift_minutes"))
    )
    own = ((site["name"], note) for site in sites for note in site["notes"])
    notes += _by_text([*shifts, *own], len(sites))
    if (more := len(notes) - _MOST_NOTES) > 1:
        notes[_MOST_NOTES:] = [f"{more:,} more notes stand under 'sites' in result.json."]
    return notes


def _doubts(study: Study, site: dict[str, Any], lengths: Sequence[int]) -> Iterator[str]:
    if "years" not in site:
        return
    if absent := [months for months in study.months if months not in lengths]:
        yield (
            f"No campaign of {_either(absent)} months has {100 * study.min_coverage:g} % of its "
            "time covered by both site and reference, so that length is left out here."
        )
    longest = 12 * site["years"] / (_CAMPAIGNS_PER_RECORD * study.min_coverage)
    if flattered := [months for months in lengths if months > longest]:
        yield (
            f"The record is less than {_CAMPAIGNS_PER_RECORD} times as long as a campaign of "
            f"{_either(flattered)} months. The campaign is then much of the truth, and its errors "
            "come out too small."
        )
    first = site["references"][0]
    if (first["correlation"] or 0) < _WEAK_CORRELATION:
        yield (
            f"The correlation with {first['source']} is below {_WEAK_CORRELATION}. Check that it "
            "is the right reference, and its time zone."
        )


def _method_warnings(errors: pd.DataFrame) -> Iterator[str]:
    for method, rows in errors.groupby("method", observed=True):
        if len(failed := rows[rows["failure"] != ""]):
            yield (
                f"{method} failed in {len(failed):,} of {len(rows):,} campaigns, which its means "
                f"leave out; errors.csv gives each cause. {_example(failed, 'failure')}"
            )
        if len(partial := rows[rows["unpredicted"] > 0]):
            yield (
                f"{method} left up to {100 * partial['unpredicted'].max():.2g} % of the steps "
                f"without a prediction in {len(partial):,} of {len(rows):,} campaigns, and is "
                "scored on the rest."
            )
        if len(warned := rows[rows["warnings"] != ""]):
            yield (
                f"{method} warned in {len(warned):,} of {len(rows):,} campaigns; errors.csv gives "
                f"each warning. {_example(warned, 'warnings')}"
            )


def _example(rows: pd.DataFrame, column: str) -> str:
    row = rows.iloc[0]
    return f"At {row['site']} ({row['months']}-month, from {row['start']:%Y-%m}): {row[column]}"


def _by_text(remarks: Iterable[tuple[str, str]], sites: int) -> list[str]:
    """Each distinct remark once, behind the names of the sites that make it; commonest first."""
    makers: dict[str, dict[str, None]] = defaultdict(dict)
    for name, text in remarks:
        makers[text][name] = None
    ordered = sorted(makers.items(), key=lambda item: -len(item[1]))
    return [f"{_names(list(names), sites)}: {text}" for text, names in ordered]


def _names(names: list[str], sites: int) -> str:
    if len(names) == sites > 1:
        return "All sites"
    more = len(names) - _MOST_NAMES
    listed = ", ".join(names[:_MOST_NAMES]) + (f" and {more} more" if more > 0 else "")
    return f"Site {listed}" if len(names) == 1 else f"Sites {listed}"


def _either(numbers: Iterable[int]) -> str:
    return " or ".join(map(str, numbers))
