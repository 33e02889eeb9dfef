"""A method as another package would write it, using every part of the contract."""

from dataclasses import dataclass

import numpy as np

import longwind as lw


@dataclass(kw_only=True, eq=False)
class ReleasedRatio(lw.Estimator):
    """The mean of the references, each times the median of site / reference."""

    name = "released-ratio"
    several_references = True
    keeps_spread = False
    stepwise = False

    calm: float = 3.0
    label: str = "plain"

    def _fit(self, pairs):
        windy = pairs.x > self.calm
        if not windy.any():
            raise lw.InputError("The reference is always calm.")
        first = pairs.references[0]
        assert not np.isnan(pairs.x + pairs.y).any()
        assert first.index[pairs.rows].equals(pairs.index)
        np.testing.assert_array_equal(first.speed[pairs.rows], pairs.x)
        np.testing.assert_array_equal(first.direction[pairs.rows], pairs.direction)
        speeds = [series.speed[pairs.rows][windy] for series in pairs.references]
        self.ratios_ = np.array([np.nanmedian(pairs.y[windy] / (x + 0.1)) for x in speeds])
        self.turn_ = float(np.nanmean(np.sin(np.radians(pairs.site_direction - pairs.direction))))
        self.label_ = self.label
        self.facts_ = {"count": int(windy.sum()), "sums": [np.array([1.0, 2.0]), "text"]}
        self.warnings_.append("A warning of the plug-in.")
        self.notes_.append("A note of the plug-in.")
        self.notes_ += ["Another note of the plug-in."]

    def _predict(self, references):
        for series in references:
            assert isinstance(series, lw.WindSeries)
            assert series.index.equals(references[0].index)
            assert len(series.direction) == len(series.speed)
        speeds = np.array([series.speed for series in references])
        present = np.maximum((~np.isnan(speeds)).sum(axis=0), 1)
        return self.ratios_ @ np.nan_to_num(speeds) / present - 0.5
