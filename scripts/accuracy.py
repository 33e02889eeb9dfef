"""Every figure of the manual's pages on accuracy and uncertainty.

    python scripts/accuracy.py DATA [--only PART ...]

DATA holds the real records that docs/accuracy.md lists. The parts are reanalysis, stations,
allowances, coverage, height, neighbours and operational.
 The rows of windkit need the extra ``peers``.
"""

import argparse
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice, permutations
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from benchmark_pairs import REANALYSIS, SAMPLE, STATIONS, Pair, Record, pairs, read
from scipy.optimize import minimize

import longwind as lw
from longwind.core.parallel import unordered_map
from longwind.core.period import Period
from longwind.estimators.base import expected_speed
from longwind.prepare.consistency import check_ratio
from longwind.prepare.options import SiteOptions
from longwind.prepare.pairing import pair as concurrent
from longwind.prepare.site import prepare_site
from longwind.validation.constants import UncertaintyConstants
from longwind.validation.neighbours import extend_from
from longwind.validation.summary import INTERVAL_SIGMAS
from longwind.validation.trials import find_campaigns
from longwind.validation.uncertainty import uncertainty_terms

MONTHS = (12, 6, 3)
NAMES = list(UncertaintyConstants.model_fields)
#: Given a record and a campaign, the numbers to keep by method.
Trial = Callable[[Record, lw.WindSeries], dict[str, dict[str, float]]]


def outcomes(chosen: Iterable[Pair], trial: Trial, months: Iterable[int] = MONTHS) -> pd.DataFrame:
    """A row for each pair, campaign and method."""

    def of(pair: Pair) -> list[dict[str, Any]]:
        record, place = Record(pair), {"group": pair.group, "site": pair.site, "pair": pair.name}
        return [
            {**place, "months": length, "method": method, **numbers}
            for length in months
            for site in islice(record.campaigns(length), None, None, 7 if length == 1 else 1)
            for method, numbers in trial(record, site).items()
        ]

    done = dict(unordered_map(of, list(chosen)))
    return pd.DataFrame([row for number in sorted(done) for row in done[number]])


def by_group(table: pd.DataFrame, column: str) -> pd.DataFrame:
    """Mean absolute values [%]. Each pair counts equally, or between stations each campaign."""
    keys = ["group", "method", "months"]
    table = table.assign(pair=table["pair"].where(table["group"].isin(REANALYSIS), ""))
    means = table.assign(size=100 * table[column].abs()).groupby([*keys, "pair"])["size"].mean()
    return means.groupby(keys).mean().unstack().iloc[:, ::-1]


def show(title: str, table: pd.DataFrame, digits: int = 2) -> None:
    """Print a table."""
    print(f"\n{title}\n{table.round(digits).to_string()}", flush=True)


def errors(models: dict[str, Any], record: Record, site: lw.WindSeries) -> dict[str, Any]:
    """Of speed and energy, for each model that can be fitted, and with no correction."""
    found, index = {}, record.truth.index
    means = [np.nanmean(site.speed), np.sqrt(np.nanmean(np.minimum(site.speed, 13) ** 2))]
    flat = [np.full(len(index), mean) for mean in means]
    found["none"] = {"speed": record.error(flat[0]), "energy": record.error(flat[1], 2)}
    for name, model in models.items():
        with suppress(lw.InputError):
            if callable(model):
                speed = model(site, record.references[0])
            else:
                given = record.references[: None if model.several_references else 1]
                speed = model.fit(site=site, reference=given).predict(given)["speed"].to_numpy()
            found[name] = {"speed": record.error(speed), "energy": record.error(speed, 2)}
    return found


def windkit(name: str, site: lw.WindSeries, reference: lw.WindSeries) -> np.ndarray:
    """The prediction of windkit in 12 sectors. It refuses gaps, so calms get the last direction."""
    import windkit as wk

    def dataset(frame: pd.DataFrame) -> Any:
        frame = frame.set_axis(["wind_speed", "wind_direction"], axis=1).tz_localize(None)
        return wk.tswc_from_dataframe(frame, 0, 0, height_to_columns={10: tuple(frame)}, crs=4326)

    x, y = (
        s.frame.assign(direction=s.frame["direction"].ffill().bfill()).dropna()
        for s in (reference, site)
    )
    both = x.index.intersection(y.index)
    model = getattr(wk.ltc, name)(n_sectors=12)
    model.fit(dataset(x.loc[both]), dataset(y.loc[both]))
    speed = model.predict(dataset(x))["wind_speed"].to_numpy().ravel()
    return pd.Series(speed, x.index).reindex(reference.index).to_numpy()


def _methods(*left_out: str) -> dict[str, Any]:
    return {name: lw.make_estimator(name) for name in lw.list_methods() if name not in left_out}


def reanalysis(data: Path) -> None:
    """Every method against a reanalysis."""
    models = _methods("multiple-regression", "bias-hour", "bias-month", "bias-hour-month")
    table = outcomes((p for p in pairs(data) if p.group in REANALYSIS), partial(errors, models))
    speed = by_group(table, "speed").unstack("group").swaplevel(axis=1)[list(REANALYSIS)]
    speed.columns = [f"{group} {months}" for group, months in speed.columns]
    show(
        "Error of speed against a reanalysis [%]",
        speed.assign(mean=speed.mean(axis=1)).sort_values("mean"),
    )


def stations(data: Path) -> None:
    """The main methods and windkit between stations."""
    chosen = {"auto", "variance-ratio", "sector-regression", "linear", "weibull", "matrix"}
    models = _methods(*set(lw.list_methods()) - chosen)
    peers = {f"windkit {name}": partial(windkit, name) for name in ("LinRegMCP", "VarRatMCP")}
    several = {name: lw.make_estimator(name) for name in ("auto", "multiple-regression")}
    for group, own in {STATIONS[0]: models | peers, STATIONS[1]: several}.items():
        table = outcomes((p for p in pairs(data) if p.group == group), partial(errors, own))
        both = {column: by_group(table, column) for column in ("speed", "energy")}
        show("Error between stations [%]", pd.concat(both, axis=1))


def allowances(data: Path) -> None:
    """Each of auto's allowances off, and at the size that errs least at the other sites."""
    trials = [
        (REANALYSIS, "slow_gain", 3, [0, 0.25, 0.5, 0.75, 1]),
        (REANALYSIS, "seasonal_damping", 3, [0, 0.6, 1.2, 1.6, 2]),
        (STATIONS[:1], "seasonal_bias", 3, [0, 0.08, 0.16]),
        (STATIONS[:1], "trend_share", 12, [0, 0.3, 0.6]),
    ]
    for groups, setting, months, sizes in trials:
        models = {f"{s:g}": lw.make_estimator("auto", scatter=False, **{setting: s}) for s in sizes}
        table = outcomes(
            (p for p in pairs(data) if p.group in groups), partial(errors, models), [months]
        )
        table, kept = table[table["method"] != "none"], []
        for site, rows in table.groupby("site"):
            others = by_group(table[table["site"] != site], "speed")[months].unstack()
            best = others.div(others["0"], axis=0).mean().idxmin()
            kept.append(rows[rows["method"] == best].assign(method="site left out"))
        show(f"{setting} [%]", by_group(pd.concat([table, *kept]), "speed")[months].unstack())


def _terms(record: Record, site: lw.WindSeries) -> dict[str, dict[str, float]]:
    model = lw.make_estimator("auto", scatter=False).fit(site=site, reference=record.references)
    expected = expected_speed(model, record.references)
    terms = uncertainty_terms(model, concurrent(site, record.references), expected)
    return {"auto": {"error": record.error(expected), **terms._asdict()}}


def _likeliest(table: pd.DataFrame) -> np.ndarray:
    """The constants for normal errors, with each group and length counting equally."""
    weight = 1 / table.groupby(["pair", "group", "months"])["error"].transform("size")
    weight = (weight / table.groupby("group")["pair"].transform("nunique")).to_numpy()
    terms, fixed, squares = (table[key].to_numpy() ** 2 for key in (NAMES, "fallback", "error"))

    def unlikelihood(logarithms: np.ndarray) -> tuple[float, np.ndarray]:
        variance = terms @ np.exp(2 * logarithms) + fixed
        slope = weight * (1 - squares / variance) / variance @ terms * np.exp(2 * logarithms)
        return weight @ (np.log(variance) + squares / variance) / 2, slope

    start = np.log(list(dict(UncertaintyConstants()).values()))
    return np.exp(minimize(unlikelihood, start, jac=True).x)


def _changes(pair: Pair) -> bool:
    """Whether the checks find a change of over 10 % in the whole record."""
    record = Record(pair)
    site = replace(record.site, frame=record.site.frame.reindex(record.truth.index))
    change = check_ratio(site, record.references[0]).step
    print(f"{pair.name}: {change.in_words()}, {change.score:.1f} standard errors")
    return change.score >= 3.5 and abs(change.size) > 0.1


def coverage(data: Path) -> None:
    """The uncertainty's constants, and how often the 90 % interval holds."""
    changed = [p.site for p in pairs(data) if p.group == "daily" and _changes(p)]
    table = outcomes(pairs(data), _terms, (*MONTHS, 1))
    table["method"] = np.where(table["site"].isin(changed), "changed", "steady")
    fitted, found = table[table["method"] == "steady"], {}
    used = np.array(list(dict(UncertaintyConstants()).values()))
    for site, rows in table.groupby("site"):
        found[site] = _likeliest(fitted[fitted["site"] != site])
        for key, constants in {"left out": found[site], "in use": used}.items():
            sigma = np.sqrt(rows[NAMES] ** 2 @ constants**2 + rows["fallback"] ** 2)
            table.loc[rows.index, key] = 1.0 * (rows["error"].abs() <= INTERVAL_SIGMAS * sigma)
        table.loc[rows.index, "sigma"] = sigma
    each = pd.DataFrame(found, NAMES)
    constants = {
        "in use": used,
        "all": _likeliest(fitted),
        "least": each.min(axis=1),
        "most": each.max(axis=1),
    }
    show("Constants", pd.DataFrame(constants, NAMES), 4)
    columns = {key: by_group(table, key) for key in ("left out", "in use", "sigma", "error")}
    show("Outcomes within the interval, mean sigma and error [%]", pd.concat(columns, axis=1), 1)


def height(data: Path) -> None:
    """The top of each mast from its lower heights."""
    rows = {}
    for path, top in {SAMPLE / "mast.parquet": 80, data / "owez_mast.parquet": 116}.items():
        table = pd.read_parquet(path)
        below = lw.read(table.drop(columns=list(table.filter(like=f"{top}m"))))
        carried = prepare_site(below, SiteOptions(hub_height=top))
        true = prepare_site(
            read(path) if top > 80 else lw.read(path), SiteOptions(skip_checks=("gaps",))
        )
        means = (
            pd.concat([own.series.frame["speed"] for own in (carried, true)], axis=1)
            .dropna()
            .mean()
        )
        rows[path.name] = {
            "error": means.iloc[0] / means.iloc[1] - 1,
            "sigma": carried.height_uncertainty,
        }
    show("The top height from the others [%]", 100 * pd.DataFrame(rows).T)


def neighbours(data: Path) -> None:
    """Three and six months of a station, extended over its neighbour's two years."""
    farm, knmi = SAMPLE / "la_haute_borne", data / "knmi"
    nacelles = sorted(farm.glob("R*.parquet"))
    close = [(209, 225), (225, 209), (240, 249), (344, 330), (348, 356), (279, 278)]
    groups = {
        "nacelles": [(a, b, "2014:2015") for a, b in permutations(nacelles, 2)],
        "stations": [
            (knmi / f"{a}.parquet", knmi / f"{b}.parquet", period)
            for a, b in close
            for period in ("2014:2015", "2021:2022")
        ],
    }
    rows = []
    for group, chosen in groups.items():
        for *paths, period in chosen:
            whole, neighbour = (Period.parse(period).cut(read(path)) for path in paths)
            for months in 3, 6:
                for campaign in find_campaigns(whole.index, whole.step, months, spacing=3):
                    link = extend_from(campaign.period.cut(whole), neighbour, 0)
                    means = (
                        pd.concat([link.series.frame, whole.frame], axis=1)["speed"].dropna().mean()
                    )
                    error = abs(means.iloc[0] / means.iloc[1] - 1)
                    held = error <= INTERVAL_SIGMAS * link.sigma
                    rows.append((group, months, error, link.sigma, held))
    table = pd.DataFrame(rows, columns=["group", "months", "error", "sigma", "held"])
    show("Through a neighbour [%]", 100 * table.groupby(["group", "months"]).mean())


def operational(data: Path) -> None:
    """Each Danish turbine's six-year mean from one year, and La Haute Borne."""
    rows = []
    for path in sorted((data / "denmark").glob("*_monthly.csv")):
        area, table = path.stem.removesuffix("_monthly"), pd.read_csv(path, dtype={"month": str})
        era5 = lw.read(path.with_name(f"{area}_era5_daily.parquet"))
        for column in table.columns[1:]:
            for length, first in [(12, n) for n in range(0, 72, 12)] + [(6, 0), (6, 27), (6, 54)]:
                months = table[["month", column]].iloc[first : first + length]
                found = lw.operational(production=months, reference=era5, period="2015:2020")
                error = found.net_annual_mwh / (12 * table[column].mean()) - 1
                held = abs(error) <= INTERVAL_SIGMAS * found.uncertainty.correction
                plain = months[column].mean() / table[column].mean() - 1
                rows.append(
                    {
                        "area": area,
                        "months": length,
                        "uncorrected": abs(plain),
                        "error": abs(error),
                        "held": held,
                    }
                )
    show("Danish turbines [%]", 100 * pd.DataFrame(rows).groupby(["months", "area"]).mean())
    farm = data / "la_haute_borne"
    found = lw.operational(
        production=farm / "meter.csv",
        reference=[farm / "era5.parquet", farm / "merra2.parquet"],
        lost=["lost_to_downtime_mwh", "lost_to_curtailment_mwh"],
    )
    print(f"\nLa Haute Borne: {found.net_annual_mwh:,.0f} MWh\n{found.p_values.round(3)}")


def main() -> None:
    """Print the tables."""
    parts = {
        p.__name__: p
        for p in (reanalysis, stations, allowances, coverage, height, neighbours, operational)
    }
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--only", nargs="+", choices=list(parts), default=list(parts))
    given = parser.parse_args()
    for name in given.only:
        parts[name](given.data.resolve())


if __name__ == "__main__":
    main()
