"""The contract that every method keeps, and the series that a fitted one predicts.

The commands need more than `Estimator.predict` returns. That comes from functions rather than
methods, so that it takes no names from plug-ins.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from os import PathLike
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, Self, TypeAlias, TypeVar

import numpy as np
import pandas as pd

from longwind.core.arrays import Bools, Floats, Ints
from longwind.core.directions import normalise, sector_of
from longwind.core.errors import InputError, NotFittedError
from longwind.core.messages import Message, as_messages
from longwind.core.series import SeriesLike, WindSeries, as_series, wind_frame
from longwind.core.statistics import clip_keeping_sums
from longwind.core.stored import plain, to_json, write_atomically
from longwind.core.timestamps import calendar_months, nanoseconds, values_at
from longwind.core.turbine import PowerCurve
from longwind.estimators.description import Description, describe, merged_docstring
from longwind.estimators.settings import check_settings
from longwind.estimators.storage import is_built_in, to_document
from longwind.estimators.veer import fit_veer
from longwind.prepare.pairing import Pairs, align_references, apply_time_shift, pair

References: TypeAlias = SeriesLike | Sequence[SeriesLike]
_Item = TypeVar("_Item")


@dataclass(kw_only=True, eq=False)
class Estimator(ABC):
    """An MCP method: a way of correcting a reference towards measurements.

    A method is a keyword-only dataclass whose fields are its settings. It implements ``_fit``,
    which stores what it learns in attributes that end in an underscore (numbers, text, lists,
    dicts and arrays, so that they can be saved), and ``_predict``. It may add ``_describe_fit`` and
    `fallback_mask`. Checking, averaging, pairing, clipping at zero and saving are done here.

    Attributes
    ----------
    name : str
        The name under which the method is registered.
    several_references : bool
        Whether `fit` and `predict` take a list of references.
    warnings_ : list of str
        What the fit had to work around.
    notes_ : list of str
        What the fit assumed.
    """

    name: ClassVar[str]
    several_references: ClassVar[bool] = False
    #: The summary of the `Description`.
    _in_words: ClassVar[str] = "is not one of longwind's own"
    #: With fewer references than this, the method only repeats another.
    _fewest_useful_references: ClassVar[int] = 1
    _stored_keys: ClassVar[str] = (
        "warnings_ notes_ veer_ pair_count_ step_seconds_ site_height_ reference_count_ "
        "reference_heights_ references_as_given_"
    )

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if is_built_in(cls):
            cls.__doc__ = merged_docstring(cls, *(b for b in cls.__bases__ if b is not Estimator))

    def __post_init__(self) -> None:
        check_settings(self)

    @property
    def stepwise(self) -> bool:
        """Whether a subset of the steps is predicted as it is within the whole."""
        return True

    @property
    def keeps_spread(self) -> bool:
        """Whether the predicted speeds spread as the measured do, so that they suit energy."""
        return True

    @property
    def messages_(self) -> list[Message]:
        """`warnings_`, then `notes_`, each with its ``code``, ``level`` and ``text``."""
        return vars(self).get("messages_", fit_messages(self))

    @messages_.setter
    def messages_(self, own: Any) -> None:
        vars(self)["messages_"] = own  # Names that end in an underscore are free for plug-ins.

    @abstractmethod
    def _fit(self, pairs: Pairs) -> None:
        """Learn from the concurrent steps."""

    @abstractmethod
    def _predict(self, references: Sequence[WindSeries]) -> Floats:
        """The site's expected speed [m/s] at each timestamp, which the references share."""

    def _scatter(self, references: Sequence[WindSeries], expected: Floats) -> Floats | None:
        """Random deviations [m/s] to add to `expected`, if the method has any."""
        return None

    def _describe_fit(self) -> Description:
        """What `describe` returns."""
        return Description(self._in_words)

    def _with_power_curve(self, curve: PowerCurve) -> Self:
        """The unfitted model to use if the turbine is known."""
        return self

    def describe(self) -> Description:
        """The method in words, with its fitted parameters.

        Returns
        -------
        Description
            Its ``to_frame()`` is the table of the parameters.
        """
        return describe(self)

    def fallback_mask(self, references: Sequence[WindSeries]) -> Bools:
        """The steps for which the fit had too few pairs, so that a fallback serves.

        `longwind.correct` counts them, and widens the uncertainty for them.

        Parameters
        ----------
        references : list of WindSeries
            Those of the fit, all on the same timestamps.

        Returns
        -------
        numpy.ndarray of bool
            One entry for each timestamp. All are False unless the method has a fallback.
        """
        return np.zeros(len(references[0].frame), dtype=bool)

    def _learn_veer(
        self, pairs: Pairs, sectors: int | Sequence[float], window: int | None = None
    ) -> None:
        """Make `predict` turn the reference's directions; see `fit_veer`."""
        self.veer_sectors_: int | Sequence[float] = plain(sectors)
        self.veer_: Floats | None = fit_veer(pairs, sectors, window)

    def fit(self, *, site: SeriesLike, reference: References) -> Self:
        """Learn the site's wind from the reference's over their common period.

        The finer series is averaged to the coarser one's step. No cleaning or time shift is
        applied; `longwind.correct` does both.

        Parameters
        ----------
        site : WindSeries or pandas.DataFrame
            The measurements. A DataFrame has a DatetimeIndex (UTC if naive), a column ``speed``
            [m/s] and perhaps ``direction`` [degrees].
        reference : WindSeries, pandas.DataFrame or list of these
            The long record; several only if `several_references` is true.

        Returns
        -------
        Estimator
            The model itself, fitted.
        """
        measured, references = as_series(site, "site"), self._series(reference)
        pairs = pair(measured, references)
        if len(pairs.rows) < 2:
            raise InputError("The site and the reference have only one step in common.")
        for role, speed in (("site", pairs.y), ("reference", pairs.x)):
            if np.ptp(speed) == 0:
                raise InputError(
                    f"The {role}'s speed is {speed[0]:g} m/s at every concurrent step, so nothing "
                    "can be learnt from it. The sensor may be dead or stuck."
                )
        # A fit that fails must leave neither half a state nor parts of an earlier one.
        fitted = self.clone()
        fitted._begin(pairs)
        fitted._fit(pairs)
        for series, given in zip((measured, *references), (site, *_listed(reference)), strict=True):
            shown = given.warnings if isinstance(given, WindSeries) else ()
            fitted.warnings_ += [found for found in series.warnings if found not in shown]
        self.__dict__ = fitted.__dict__
        return self

    def _begin(self, pairs: Pairs) -> None:
        self.warnings_: list[str] = []
        self.notes_: list[str] = []
        self.veer_ = None
        self.pair_count_ = len(pairs.rows)
        self.step_seconds_: float = pairs.site.step.total_seconds()
        self.site_height_ = pairs.site.height
        self.reference_count_ = len(pairs.references)
        self.references_as_given_: dict[str, Any] | None = None
        self.reference_heights_ = [reference.height for reference in pairs.references]
        if len(pairs.references) > 1:
            rows = pairs.rows[:: max(1, len(pairs.rows) // 16)]
            self.sample_stamps_ = nanoseconds(pairs.references[0].index)[rows]
            self.sample_speeds_ = np.array([series.speed[rows] for series in pairs.references])

    def predict(self, reference: References) -> pd.DataFrame:
        """The site's wind at the (first) reference's timestamps.

        Parameters
        ----------
        reference : WindSeries, pandas.DataFrame or list of these
            Any period of what `fit` got, in the same order. A fit from `longwind.correct` takes
            the references that it was given, and shifts or leaves out the same ones.

        Returns
        -------
        pandas.DataFrame
            ``speed`` [m/s], which is missing exactly where that reference's is, and ``direction``
            [degrees].
        """
        self._require_fit()
        given = taken_by(self, _listed(reference))
        frame = predict_series(self, _on_one_clock(self, self._series(given))).frame
        first = given[0]
        if not isinstance(first, pd.DataFrame):
            return frame
        if len(first) == len(frame) and first.index.is_monotonic_increasing:
            frame.index = first.index
            return frame
        timestamps = first.index if first.index.tz else first.index.tz_localize("UTC")
        return frame.reindex(timestamps).set_axis(first.index)

    def _series(self, reference: References) -> list[WindSeries]:
        given = _listed(reference)
        if not given:
            raise InputError("The list of references is empty.")
        if len(given) > 1 and not self.several_references:
            raise InputError(
                f"{self.name} takes one reference, not {len(given)}.",
                remedy=["Use auto or multiple-regression for several."],
            )
        return [
            as_series(data, "reference" if len(given) == 1 else f"reference {number}")
            for number, data in enumerate(given, 1)
        ]

    def _require_fit(self) -> None:
        if not hasattr(self, "pair_count_"):
            raise NotFittedError(
                f"This {self.name} model is not fitted: call fit(site=..., reference=...) first."
            )

    def settings(self) -> dict[str, Any]:
        """The constructor's arguments.

        Returns
        -------
        dict
            Each setting by name, as it was given.
        """
        return {setting.name: getattr(self, setting.name) for setting in fields(self)}

    def clone(self) -> Self:
        """A copy that has learnt nothing.

        Returns
        -------
        Estimator
            An unfitted model with the same settings.
        """
        return replace(self)

    def to_dict(self) -> dict[str, Any]:
        """The fit as plain data.

        Returns
        -------
        dict
            What `save` writes.
        """
        self._require_fit()
        return to_document(self)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the fit as JSON, which `longwind.load_estimator` reads back.

        Parameters
        ----------
        path : path
            The file, which is replaced if it exists.
        """
        write_atomically(Path(path), to_json(self.to_dict(), indent=None).encode())


def fit_messages(model: Estimator) -> list[Message]:
    """`Estimator.messages_`, even of a plug-in that has another use for that name."""
    return as_messages(model.warnings_, model.notes_)


def with_power_curve(model: Estimator, curve: PowerCurve) -> Estimator:
    """The model with the turbine's curve, if it works in energy and has no curve of its own."""
    return model._with_power_curve(curve)


def _listed(reference: References) -> list[SeriesLike]:
    return list(reference) if isinstance(reference, list | tuple) else [reference]


def taken_by(model: Estimator, given: Sequence[_Item]) -> list[_Item]:
    """Of one item for each reference that `longwind.correct` was given, those of its fit."""
    record = model.references_as_given_
    return (
        [given[n] for n in record["taken"]]
        if record and record["count"] == len(given)
        else [*given]
    )


def _on_one_clock(model: Estimator, references: list[WindSeries]) -> list[WindSeries]:
    """Move further references as they were for the fit, unless the caller has done so."""
    shifts = (model.references_as_given_ or {}).get("shift_minutes", [])
    if not any(shifts) or len(shifts) != len(references):
        return references
    moved = [_alike(model, series)[n] for n, series in enumerate(align_references(references))]
    return [
        series if done else apply_time_shift(series, pd.Timedelta(minutes=shift))
        for series, shift, done in zip(references, shifts, moved, strict=True)
    ]


class Prediction(NamedTuple):
    """The series; its `expected` speed without scatter [m/s], which is the best guess for single
    steps; and the number of steps whose negative speed was `clipped` to zero."""

    frame: pd.DataFrame
    expected: Floats
    clipped: int


def expected_speed(model: Estimator, references: Sequence[WindSeries]) -> Floats:
    """The site's speed without scatter [m/s], from references that share their timestamps."""
    speed = np.asarray(model._predict(references), dtype=float)
    return np.where(np.isnan(references[0].speed), np.nan, speed)


def predict_series(
    model: Estimator, references: Sequence[WindSeries], apart: Bools | None = None
) -> Prediction:
    """Predict on the first reference's timestamps. Scatter is centred separately within the steps
    set `apart`, so that replacing those by measurements leaves the mean independent of the seed."""
    model._require_fit()
    if len(references) != model.reference_count_:
        raise InputError(
            f"This {model.name} model was fitted on {model.reference_count_} reference(s) and "
            f"needs the same ones to predict, but got {len(references)}."
        )
    references = align_references(references)
    if len(references) > 1:
        _require_same_order(model, references)
    first, expected = references[0], expected_speed(model, references)
    valid = ~np.isnan(expected)
    scatter = model._scatter(references, expected) if valid.any() else None
    unclipped = expected if scatter is None else expected + scatter
    speed = np.maximum(unclipped, 0.0)
    if scatter is not None:
        group = _centring_groups(first.index, valid, apart)
        sums = np.bincount(group, expected[valid]).astype(float)
        speed[valid] = clip_keeping_sums(unclipped[valid], sums, group)
    direction = first.direction
    if model.veer_ is not None:
        veer = np.append(model.veer_, 0.0)[sector_of(direction, model.veer_sectors_)]
        direction = normalise(direction + veer)
    clipped = int(np.count_nonzero(unclipped < 0))
    return Prediction(wind_frame(first.index, speed, direction), expected, clipped)


def _require_same_order(model: Estimator, references: Sequence[WindSeries]) -> None:
    """Refuse a list in which the speeds kept from the fit turn up in another place."""
    for number, series in enumerate(references):
        elsewhere = np.flatnonzero(alike := _alike(model, series))
        if len(elsewhere) and not alike[number]:
            raise InputError(
                f"Reference {number + 1} was number {elsewhere[0] + 1} in the fit.",
                remedy=["Give predict the references in the order that fit got."],
            )


def _alike(model: Estimator, series: WindSeries) -> Bools:
    """For each reference of the fit, whether the series has the speeds that were kept from it."""
    speeds = values_at(nanoseconds(series.index), series.speed, model.sample_stamps_)
    known = ~np.isnan(speeds + model.sample_speeds_)
    close = (np.isclose(speeds, model.sample_speeds_) | ~known).all(axis=1)
    return close & (known.sum(axis=1) >= 8)


def _centring_groups(index: pd.DatetimeIndex, valid: Bools, apart: Bools | None) -> Ints:
    """Calendar months, which the long-term mean is made of, if they are full enough to centre."""
    months = calendar_months(index)[valid]
    if len(months) < 20 * np.count_nonzero(np.bincount(months)):
        months = np.zeros_like(months)
    return months if apart is None else months + 12 * apart[valid]
