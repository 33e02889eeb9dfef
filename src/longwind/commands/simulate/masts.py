"""The wind at a mast, from a fit that `longwind.correct` saved."""

import math
from dataclasses import dataclass

import numpy as np

from longwind.commands.simulate.data_schema import Fit
from longwind.commands.simulate.log import Log
from longwind.commands.simulate.weather import FleetWeather, Position, SiteWeather
from longwind.core.arrays import Floats
from longwind.core.climate import ratio
from longwind.core.errors import InputError
from longwind.core.series import WindSeries
from longwind.estimators.base import Estimator
from longwind.estimators.registry import load_estimator
from longwind.io.api import read
from longwind.io.grid.api import is_grid
from longwind.io.select import select
from longwind.power.height import DEFAULT_EXPONENT, power_law

# In a near calm the weather's exponent runs wild, while the mast may well have wind.
_CARRY_LIMITS = (-0.2, 0.7)


@dataclass(frozen=True, eq=False)
class Mast:
    """The long-term speed at a mast's `height`, or at the hub if that is None."""

    speed: Floats
    height: float | None
    exponent: float | None

    def __call__(self, place: SiteWeather, height: float, speed: Floats) -> Floats:
        """The mast's speed, carried to the hub by `exponent` or else by the weather's own shear."""
        if self.height is None or self.height == height:
            return self.speed
        if self.exponent is not None:
            return power_law(height, self.speed, self.height, self.exponent)
        usual, *limits = power_law(height, 1.0, self.height, [DEFAULT_EXPONENT, *_CARRY_LIMITS])
        gain = ratio(speed, place.speed(self.height), usual)
        return self.speed * np.clip(gain, min(limits), max(limits))


def mast_wind(fit: Fit, position: Position | None, sky: FleetWeather, log: Log) -> Mast:
    """The series that a saved fit gives, on the weather's stamps."""
    model = load_estimator(log.files(fit.path)[0])
    references = _references(fit, model, position, sky, log)
    predicted = model.predict(references if len(references) > 1 else references[0])
    if references[0].step > sky.step:
        raise InputError("its reference has a longer step than the weather.")
    speed = sky.adopt(predicted["speed"], references[0].step)
    height = fit.site_height or model.site_height_
    if height is None:
        log.warn(
            f"The {model.name} fit does not record its mast's height, so its wind was taken as "
            "the wind at the hub. State it with 'site_height' in the 'fit' table."
        )
    else:
        log.note(f"The {model.name} fit gives the wind at {height:g} m.")
    if not model.keeps_spread:
        log.warn(f"The {model.name} fit narrows the spread of speeds, which biases the energy.")
    for text in model.warnings_:
        log.warn(f"The {model.name} fit: {text}")
    return Mast(speed, height, fit.exponent)


def _references(
    fit: Fit, model: Estimator, position: Position | None, sky: FleetWeather, log: Log
) -> list[WindSeries]:
    """The fit's references, read as `longwind.correct` reads them and at the fitted heights."""
    sources = fit.references or [sky.source]
    if len(sources) != model.reference_count_:
        raise InputError(
            f"it was fitted on {model.reference_count_} reference(s). List them all, in the same "
            "order, as 'references' in the 'fit' table."
        )
    references = []
    for source, height in zip(sources, model.reference_heights_, strict=True):
        files, keywords = log.source(source), source.reading()
        if is_grid(files[0]) and position:
            keywords.setdefault("at", position)
        series = read(files, **keywords)
        if series.record and not series.alone and height not in (None, series.height):
            series = select(series.record, source.changed(height=None), height)
        if height is None or series.height is None:
            log.warn(
                f"The fit was applied to {series.speed_column} of {series.source}, but the "
                "height of that speed, or of the one that was fitted, is unknown. Check that they "
                "are the same."
            )
        elif not math.isclose(series.height, height, abs_tol=0.5):
            raise InputError(
                f"it was fitted on wind at {height:g} m, which {series.source} does not have. "
                "Give the source that it was fitted on as 'references' in the 'fit' table."
            )
        else:
            log.note(
                f"The fit was applied to {series.source} at {height:g} m, which must be the "
                "reference that it was fitted on."
            )
        references.append(series)
    return references
