import numpy as np
import pandas as pd
import pytest
from scipy import stats

from longwind.validation.summary import (
    error_correlations,
    mean_difference,
    paired_differences,
    summarise,
)


def errors_table(**methods):
    """From each method's speed errors by site (rows) and year (columns)."""
    rows = [
        {"site": f"s{site}", "method": method, "months": 12, "start": year, "speed_error": error}
        for method, values in methods.items()
        for (site, year), error in np.ndenumerate(values)
    ]
    table = pd.DataFrame(rows).assign(rmse=1.0, distribution_error=0.1, direction_error=5.0)
    return table.assign(energy_error=2 * table["speed_error"], sigma=0.01)


def test_summary_counts_failures_and_leaves_them_out():
    errors = errors_table(a=[[0.016, -0.017, np.nan], [0.01, 0.003, np.nan]])
    errors.loc[errors["speed_error"].isna(), "sigma"] = np.nan
    (row,) = summarise(errors, ["method"]).itertuples()
    assert (row.campaigns, row.failed) == (4, 2)
    assert (row.speed_bias, row.speed_mae) == pytest.approx((0.003, 0.0115))
    assert (row.energy_bias, row.energy_mae) == pytest.approx((0.006, 0.023))
    assert row.interval_coverage == 0.75


def test_correlations_agree_with_scipy_on_shared_campaigns():
    a, b = np.random.default_rng(0).normal(size=(2, 3, 8))
    b[0, 0] = np.nan
    errors = errors_table(z=a, b=b).sample(frac=1, random_state=0)
    (pooled,) = error_correlations(errors).itertuples()
    assert pooled.campaigns == 23
    assert pooled.speed == pytest.approx(stats.pearsonr(a.flat[1:], b.flat[1:])[0])
    by_site = error_correlations(errors, by_site=True).set_index("site")
    assert by_site.loc["s2", "energy"] == pytest.approx(stats.pearsonr(a[2], b[2])[0])


def test_equal_sites_give_the_paired_t_interval():
    a, b = np.random.default_rng(2).uniform(size=(2, 9, 5))
    found = paired_differences(errors_table(a=a, b=-b)).set_index("quantity").loc["speed"]
    expected = stats.ttest_rel(a.mean(1), b.mean(1)).confidence_interval()
    assert found["difference"] == pytest.approx((a - b).mean())
    assert found["high"] - found["low"] == pytest.approx(expected.high - expected.low, rel=0.04)


@pytest.mark.parametrize("sites", [3, 14])
def test_equal_methods_seldom_seem_to_differ_though_campaigns_cluster(sites):
    rng = np.random.default_rng(3)
    counts = rng.integers(8, 15, sites).astype(float)
    trials = [mean_difference(counts * rng.normal(size=sites), counts) for _ in range(1000)]
    assert 0.03 <= np.mean([trial.significant for trial in trials]) <= 0.075


def test_a_steady_difference_is_found_but_not_rounding_or_at_one_site():
    a = np.random.default_rng(4).uniform(0.01, 0.02, (6, 5))
    found = paired_differences(errors_table(a=a, worse=1.3 * a, same=a + 1e-15))
    verdicts = found[found["first"] == "a"].groupby("second")["significant"].all()
    assert verdicts.to_dict() == {"worse": True, "same": False}
    alone = paired_differences(errors_table(a=a[:1], worse=2 * a[:1]))
    assert alone["low"].isna().all()
    assert not alone["significant"].any()
