"""An inspection as a few lines and tables."""

import textwrap
from typing import Any

from longwind.commands.result import Result
from longwind.core.timestamps import MONTH_NAMES
from longwind.report.wording import (
    NO_BREAK,
    count,
    duration,
    metres,
    percent,
    position,
    speed,
    text_table,
)

_STAMPS = {
    "start": "each marks its interval's start",
    "centre": "each marks its interval's centre",
    "end": "each marks its interval's end",
    "instant": "values are instantaneous",
}
# A longer record shows only the years that have gaps.
_MOST_YEARS = 6


def terminal_text(result: Result) -> str:
    """What was read, the coverage by month, and what cleaning would remove."""
    found = result.to_dict()
    if found["kind"] != "series":
        return _facts(_table_facts(found)).replace(NO_BREAK, " ")
    tables = _coverage(found["coverage_by_month"]), _removals(found["prepared"]["removed"])
    return "\n\n".join([_facts(_series_facts(found)), *tables]).replace(NO_BREAK, " ")


def _facts(facts: dict[str, str]) -> str:
    return "\n".join(
        textwrap.fill(text, 100, initial_indent=label.ljust(13), subsequent_indent=" " * 13)
        for label, text in facts.items()
    )


def _series_facts(found: dict[str, Any]) -> dict[str, str]:
    first, last = (found[key][:16].replace("T", " ") for key in ("first_utc", "last_utc"))
    prepared = found["prepared"]
    facts = {
        "Source": f"{found['source']} ({found['file_format']})",
        "Kind": found["source_kind"] or "unknown",
        "Period": f"{first} to {last} UTC",
        "Timestamps": f"written in {found['zone']}; {_STAMPS[found['stamp']]}",
        "Rows": f"{found['rows']:,}, every {duration(found['step_minutes'] * 60)}; "
        f"{percent(found['coverage'])} of the period has a speed",
    }
    if found["latitude"] is not None and found["longitude"] is not None:
        facts["Position"] = position(found["latitude"], found["longitude"])
    facts["Channels"] = _channels(found["channels"])
    facts["Speed"] = (
        f"{found['speed_column']} {_at(found['height'])}, mean {speed(found['mean_speed'])}"
    )
    facts["Direction"] = found["direction_column"] or "none"
    facts["Prepared"] = (
        f"{count(prepared['valid_after'], 'value')} {_at(prepared['height'])}, "
        f"mean {speed(prepared['mean_speed'])}"
    )
    if prepared["shear"]:
        facts["Prepared"] += f", with shear exponent {prepared['shear']['exponent']:.3f}"
    return facts


def _table_facts(found: dict[str, Any]) -> dict[str, str]:
    shares = zip(found["sectors"], found["sector_frequency"], strict=True)
    return {
        "Source": f"{found['source']} ({found['file_format']}): {found['title']}",
        "Position": position(found["latitude"], found["longitude"]),
        "Speed": f"{found['bins']} bins {_at(found['height'])}, mean {speed(found['mean_speed'])}",
        "Sectors": ", ".join(f"{centre:g}°:{NO_BREAK}{percent(share)}" for centre, share in shares),
    }


def _at(height: float | None) -> str:
    return "at an unknown height" if height is None else f"at {metres(height)}"


def _channels(channels: list[dict[str, Any]]) -> str:
    groups: dict[str, list[str]] = {}
    for channel in channels:
        if channel["statistic"] == "mean":
            height = f"{NO_BREAK}({metres(channel['height'])})" if channel["height"] else ""
            groups.setdefault(channel["quantity"], []).append(channel["name"] + height)
    parts = [f"{kind.replace('_', ' ')}: {', '.join(names)}" for kind, names in groups.items()]
    if others := sum(channel["statistic"] != "mean" for channel in channels):
        parts.append(f"deviations and extremes: {others}")
    return "; ".join(parts)


def _coverage(months: dict[str, float]) -> str:
    years: dict[str, list[str]] = {}
    for month, share in months.items():
        # Neither a small gap nor a few values may vanish in the rounding.
        shown = round(100 * share) if share in (0, 1) else min(max(round(100 * share), 1), 99)
        years.setdefault(month[:4], [""] * 12)[int(month[5:]) - 1] = str(shown)
    rows = [[year, *cells] for year, cells in years.items()]
    if len(rows) > _MOST_YEARS:
        rows = [row for row in rows if set(row[1:]) - {"100", ""}]
    if not rows:
        return f"Every month of these {len(years)} years is complete."
    table = text_table([["Coverage, %", *MONTH_NAMES], *rows])
    return table + ("\nThe other years are complete." if len(rows) < len(years) else "")


def _removals(removed: list[dict[str, Any]]) -> str:
    rules = list(dict.fromkeys(row["rule"] for row in removed))
    if not rules:
        return "Quality control is switched off."
    counts: dict[str, dict[str, int]] = {}
    for row in removed:
        counts.setdefault(row["channel"], {})[row["rule"]] = row["count"]
    rows = [
        [channel, *(f"{own[rule]:,}" if rule in own else "" for rule in rules)]
        for channel, own in counts.items()
        if any(own.values())
    ]
    if not rows:
        return f"Quality control would remove nothing ({', '.join(rules)})."
    return text_table([["Would be removed", *rules], *rows])
