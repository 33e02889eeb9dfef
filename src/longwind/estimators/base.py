"""The contract that every method keeps."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from os import PathLike
from pathlib import Path
from typing import Any, ClassVar, Self, TypeAlias

import numpy as np
import pandas as pd

from longwind.core.arrays import Bools, Floats, Ints
from longwind.core.directions import normalise, sector_of
from longwind.core.errors import InputError, NotFittedError
from longwind.core.messages import Message, as_messages
from longwind.core.noise import clip_keeping_sums
from longwind.core.series import SeriesLike, WindSeries, as_series, frame_around
from longwind.core.stored import header, plain, to_json, write_atomically
from longwind.core.timestamps import calendar_months, nanoseconds
from longwind.estimators.settings import check_types, encode
from longwind.estimators.veer import fit_veer
from longwind.prepare.averaging import values_at
from longwind.prepare.pairing import Pairs, align_references, pair

FIT_VERSION = 1
References: TypeAlias = SeriesLike | Sequence[SeriesLike]


@dataclass(frozen=True, eq=False)
class Prediction:
    """A predicted series with what the workflows need to know about it.

    Attributes
    ----------
    expected : array
        The speed without random scatter [m/s]: the best guess for each single step.
    clipped : int
        Steps at which the method gave a negative speed, which became zero.
    """

    frame: pd.DataFrame
    expected: Floats
    clipped: int


@dataclass(kw_only=True, eq=False)
class Estimator(ABC):
    """A way of correcting a reference towards measurements.

    A method is a keyword-only dataclass whose fields are its settings. It implements `_fit`,
    which stores what it learns in attributes that end in an underscore (numbers, text, lists,
    dicts and arrays, so that they can be saved), and `_predict`. Checking, averaging, pairing,
    clipping at zero and saving are done here.

    Attributes
    ----------
    name : str
        The name under which the method is registered.
    several_references : bool
        Whether `fit` and `predict` take a list of references.
    warnings_, notes_ : list of str
        What the fit had to work around, and what it assumed.
    """

    name: ClassVar[str]
    several_references: ClassVar[bool] = False

    def __post_init__(self) -> None:
        check_types(self)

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
        return as_messages(self.warnings_, self.notes_)

    @abstractmethod
    def _fit(self, pairs: Pairs) -> None:
        """Learn from the concurrent steps."""

    @abstractmethod
    def _predict(self, references: Sequence[WindSeries]) -> Floats:
        """The site's expected speed [m/s] at each stamp, which the references share."""

    def _scatter(self, references: Sequence[WindSeries], expected: Floats) -> Floats | None:
        """Random deviations [m/s] to add to `expected`, if the method has any."""
        return None

    def fallback_mask(self, references: Sequence[WindSeries]) -> Bools:
        """The steps for which the fit had too few pairs, so that a fallback serves."""
        return np.zeros(len(references[0].frame), dtype=bool)

    def follows_seasons(self) -> bool:
        """Whether the fit tells the seasons apart, so that one measured twice does not tilt it."""
        return False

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
        """
        measured, references = as_series(site, "site", copy=False), self._series(reference)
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
        for series in (measured, *references):
            if not any(series is given for given in (site, *_listed(reference))):
                fitted.warnings_ += series.warnings  # A DataFrame has nowhere to show them.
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
        self.reference_heights_ = [reference.height for reference in pairs.references]
        if len(pairs.references) > 1:
            rows = pairs.rows[:: max(1, len(pairs.rows) // 16)]
            self.sample_stamps_ = nanoseconds(pairs.references[0].index)[rows]
            self.sample_speeds_ = np.array([series.speed[rows] for series in pairs.references])

    def predict(self, reference: References) -> pd.DataFrame:
        """The site's ``speed`` and ``direction`` on the (first) reference's stamps.

        The speed is missing exactly where that reference's is.
        """
        frame = self.prediction(self._series(reference)).frame
        first = _listed(reference)[0]
        if not isinstance(first, pd.DataFrame):
            return frame
        if len(first) == len(frame) and first.index.is_monotonic_increasing:
            frame.index = first.index
            return frame
        stamps = first.index if first.index.tz else first.index.tz_localize("UTC")
        return frame.reindex(stamps).set_axis(first.index)

    def prediction(
        self, references: Sequence[WindSeries], apart: Bools | None = None
    ) -> Prediction:
        """`predict` for the workflows. Scatter is centred separately within the steps set `apart`,
        so that replacing those by measurements leaves the mean independent of the seed."""
        self._require_fit()
        if len(references) != self.reference_count_:
            raise InputError(
                f"This {self.name} model was fitted on {self.reference_count_} reference(s) and "
                f"needs the same ones to predict, but got {len(references)}."
            )
        references = align_references(references)
        if len(references) > 1:
            self._require_same_order(references)
        first = references[0]
        expected = self.expected_speed(references)
        empty = np.isnan(expected[0]) and np.isnan(expected).all()
        scatter = None if empty else self._scatter(references, expected)
        speed, direction = values = np.empty((2, len(expected)))
        if scatter is None:
            speed[:], negative = expected, np.flatnonzero(expected < 0)
            speed[negative], clipped = 0.0, len(negative)
        else:
            missing = np.isnan(first.speed)
            group = _centring_groups(first.index, ~missing, apart)
            scattered = (expected + scatter)[~missing]
            speed[missing] = np.nan
            sums = np.bincount(group, expected[~missing]).astype(float)
            speed[~missing] = clip_keeping_sums(scattered, sums, group)
            clipped = int(np.count_nonzero(scattered < 0))
        self._turn(first.direction, out=direction)
        return Prediction(frame_around(first.index, values), expected, clipped)

    def _require_same_order(self, references: Sequence[WindSeries]) -> None:
        """Refuse a list in which the speeds kept from the fit turn up in another place."""
        stamps = nanoseconds(references[0].index)
        for number, series in enumerate(references):
            speeds = values_at(stamps, series.speed, self.sample_stamps_)
            known = ~np.isnan(speeds + self.sample_speeds_)
            alike = (np.isclose(speeds, self.sample_speeds_) | ~known).all(axis=1)
            elsewhere = np.flatnonzero(alike & (known.sum(axis=1) >= 8))
            if len(elsewhere) and not alike[number]:
                raise InputError(
                    f"Reference {number + 1} was number {elsewhere[0] + 1} in the fit. Give "
                    "predict the references in the order that fit got."
                )

    def _turn(self, direction: Floats, out: Floats) -> None:
        if self.veer_ is None or not self.veer_.any():
            out[:] = direction
            return
        sector = sector_of(direction, self.veer_sectors_)
        np.append(self.veer_, 0.0).take(sector, out=out, mode="clip")
        normalise(np.add(out, direction, out=out), in_place=True)

    def expected_speed(self, references: Sequence[WindSeries]) -> Floats:
        missing, speed = np.isnan(references[0].speed), self._predict(references)
        return np.where(missing, np.nan, speed) if missing.any() else np.asarray(speed, dtype=float)

    def _series(self, reference: References) -> list[WindSeries]:
        given = _listed(reference)
        if not given:
            raise InputError("The list of references is empty.")
        if len(given) > 1 and not self.several_references:
            raise InputError(
                f"{self.name} takes one reference, not {len(given)}. Use auto or "
                "multiple-regression for several."
            )
        return [
            as_series(data, "reference" if len(given) == 1 else f"reference {number}", copy=False)
            for number, data in enumerate(given, 1)
        ]

    def _require_fit(self) -> None:
        if not hasattr(self, "pair_count_"):
            raise NotFittedError(
                f"This {self.name} model is not fitted: call fit(site=..., reference=...) first."
            )

    def settings(self) -> dict[str, Any]:
        """The constructor's arguments."""
        return {setting.name: getattr(self, setting.name) for setting in fields(self)}

    def clone(self) -> Self:
        """An unfitted model with the same settings."""
        return replace(self)

    def to_dict(self) -> dict[str, Any]:
        """The fit as plain data, as `save` writes it."""
        self._require_fit()
        learnt = {
            name: encode(value)
            for name, value in vars(self).items()
            if name.endswith("_") and not name.startswith("_")
        }
        document = {"method": self.name, "settings": self.settings(), "learnt": learnt}
        return plain(header("fit", FIT_VERSION) | document)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the fit as JSON, which `longwind.load_estimator` reads back."""
        write_atomically(Path(path), to_json(self.to_dict(), indent=None).encode())


def _listed(reference: References) -> list[SeriesLike]:
    return list(reference) if isinstance(reference, list | tuple) else [reference]


def _centring_groups(index: pd.DatetimeIndex, valid: Bools, apart: Bools | None) -> Ints:
    """Calendar months, which the long-term mean is made of, if they are full enough to centre."""
    months = calendar_months(index)[valid]
    if len(months) < 20 * np.count_nonzero(np.bincount(months)):
        months = np.zeros_like(months)
    return months if apart is None else months + 12 * apart[valid]
