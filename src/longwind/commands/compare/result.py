"""The result of `compare`, and its gathering from the sites' own.

Its warnings and notes stay short however many sites the study has.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from longwind.commands.compare.study import Study, estimator_name
from longwind.commands.result import Result, Run
from longwind.core.errors import InputError
from longwind.core.messages import Message, Option, as_key, by_level, note, warning
from longwind.validation.summary import error_correlations, paired_differences, summarise
from longwind.validation.trials import BASELINE, Variant

# A campaign is part of the truth, so it flatters every method unless the record is much longer.
_CAMPAIGNS_PER_RECORD = 3
_WEAK_CORRELATION = 0.5
_MOST_NAMES = 5
_MOST_NOTES = 12


@dataclass(kw_only=True, eq=False, repr=False)
class Comparison(Result):
    """The errors of several methods over many campaigns. Errors are fractions.

    Attributes
    ----------
    errors : pandas.DataFrame
        A row for each site, method and campaign, as in ``errors.csv``. The method ``none`` takes
        the campaign for the long term. A campaign that failed has NaN scores and a ``failure``.
    sites : list of dict
        Each site's period, mean speed, references, bias factors, notes and warnings.
    methods : list of dict
        Each ``method``'s ``estimator``, ``settings`` and ``references`` (numbers from 1, or None
        for all that a site lists).
    resumed : list of str
        The sites that were taken from checkpoints.
    """

    errors: pd.DataFrame
    sites: list[dict[str, Any]]
    methods: list[dict[str, Any]]
    resumed: list[str]

    @cached_property
    def summary(self) -> pd.DataFrame:
        """Mean scores over all sites, for each method and campaign length."""
        return summarise(self.errors, ["method", "months"])

    @cached_property
    def by_site(self) -> pd.DataFrame:
        """`summary` for each site."""
        return summarise(self.errors, ["site", "method", "months"])

    @cached_property
    def by_start_month(self) -> pd.DataFrame:
        """`summary` for each month in which campaigns start, January being 1."""
        errors = self.errors.assign(start_month=self.errors["start"].dt.month)
        return summarise(errors, ["method", "months", "start_month"])

    @cached_property
    def error_correlations(self) -> pd.DataFrame:
        """Pearson's r between each pair of methods' errors, over all sites."""
        return error_correlations(self.errors[self.errors["method"] != BASELINE])

    @cached_property
    def error_correlations_by_site(self) -> pd.DataFrame:
        """`error_correlations` for each site."""
        return error_correlations(self.errors[self.errors["method"] != BASELINE], by_site=True)

    @cached_property
    def differences(self) -> pd.DataFrame:
        """The difference between each pair of methods' mean absolute errors, with an interval."""
        return paired_differences(self.errors)

    @cached_property
    def differences_from_best(self) -> pd.DataFrame:
        """The `differences` of each method (``first``) from the best in speed (``second``)."""
        pairs = self.differences
        turned = pairs.assign(first=pairs["second"], second=pairs["first"])
        turned[["difference", "low", "high"]] = -pairs[["difference", "high", "low"]].to_numpy()
        both = pd.concat([pairs, turned]).sort_index()
        best = {months: method for months in self.lengths for method in self.ranking(months)[:1]}
        return both[both["second"] == both["months"].map(best)].reset_index(drop=True)

    @property
    def lengths(self) -> list[int]:
        """The campaign lengths that were tried [months], shortest first."""
        return sorted(self.errors["months"].unique().tolist())

    def ranking(self, months: int) -> list[str]:
        """The methods that scored at this length, by rising mean absolute error in speed.

        Those that failed more often come later, since they were spared the hardest campaigns.

        Parameters
        ----------
        months : int
            One of `lengths`.

        Returns
        -------
        list of str
        """
        rows = self.summary[self.summary["months"] == months].dropna(subset="speed_mae")
        ranked = rows.sort_values(["failed", "speed_mae"])["method"]
        return [method for method in ranked if method != BASELINE]

    def _numbers(self) -> dict[str, Any]:
        tables = ["summary", "differences", "error_correlations", "by_start_month"]
        tables += ["by_site", "error_correlations_by_site"]
        records = {name: getattr(self, name).to_dict("records") for name in tables}
        return records | {"methods": self.methods, "sites": self.sites}

    def __repr__(self) -> str:
        table = self.summary[["method", "months", "campaigns", "speed_mae", "energy_mae"]]
        return f"<Comparison; errors are fractions\n{table.round(4).to_string(index=False)}>"


def gather(study: Study, run: Run, results: list[dict[str, Any]], resumed: list[str]) -> Comparison:
    """Join the sites' results, as `run_site` gives them, in the study's order."""
    sites = [r["facts"] | by_level(map(Message.restore, r["messages"]), list) for r in results]
    variants = study.variants()
    if not any(entry["rows"] for entry in results):
        raise _nothing_scored(study, sites[0])
    errors = _errors(results, [BASELINE, *(variant.label for variant in variants)])
    return Comparison(
        run=run,
        errors=errors,
        sites=sites,
        methods=[_describe(variant) for variant in variants],
        resumed=resumed,
        **by_level(_study_messages(study, sites, errors), list),
    )


def _errors(results: list[dict[str, Any]], methods: list[str]) -> pd.DataFrame:
    rows = [{"site": entry["facts"]["name"], **row} for entry in results for row in entry["rows"]]
    errors = pd.DataFrame(rows)
    numbers = errors.columns.drop(["site", "method", "months", "start", "end"])
    errors = errors.astype(dict.fromkeys(numbers.drop(["failure", "warnings"]), float)).assign(
        site=pd.Categorical(errors["site"], errors["site"].unique()),
        method=pd.Categorical(errors["method"], methods),
        start=pd.to_datetime(errors["start"], utc=True),
        end=pd.to_datetime(errors["end"], utc=True),
    )
    return errors.sort_values(["site", "method", "months", "start"], ignore_index=True)


def _describe(variant: Variant) -> dict[str, Any]:
    return {
        "method": variant.label,
        "estimator": estimator_name(variant.estimator),
        "settings": variant.estimator.settings(),
        "references": variant.references and [position + 1 for position in variant.references],
    }


def _nothing_scored(study: Study, site: dict[str, Any]) -> InputError:
    if "years" not in site:
        why = site["warnings"][-1].under(f"No site could be scored. Site {site['name']!r}")
        return InputError(why.fact, remedy=why.remedy)
    months, share, spacing = (as_key(Option(key)) for key in ("months", "min_coverage", "spacing"))
    return InputError(
        f"No site has a campaign of {_either(study.months)} months in which site and reference "
        f"share {100 * study.min_coverage:g} % of the time. Site {site['name']!r} shares "
        f"{12 * site['years']:.1f} months, from {site['first_utc'][:10]} to "
        f"{site['last_utc'][:10]}.",
        remedy=["Lower ", months, " or ", share, ", or set ", spacing, " to 1 to try every month."],
    )


def _study_messages(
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
            f"No campaign of {_either(absent)} months has {100 * study.min_coverage:g} % of its "
            "time covered by both site and reference, so that length is left out here.",
        )
    longest = 12 * site["years"] / (_CAMPAIGNS_PER_RECORD * study.min_coverage)
    if flattered := [months for months in lengths if months > longest]:
        yield warning(
            "study.short_record",
            f"The record is less than {_CAMPAIGNS_PER_RECORD} times as long as a campaign of "
            f"{_either(flattered)} months. The campaign is then much of the truth, and its errors "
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


def _either(numbers: Iterable[int]) -> str:
    """The numbers as ``3 or 12``."""
    return " or ".join(map(str, numbers))
