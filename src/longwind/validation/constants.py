"""The calibrated constants of a correction's uncertainty. As settings, they need no numpy."""

from typing import Any

from pydantic import NonNegativeFloat, model_validator

from longwind.core.errors import require_choice
from longwind.core.settings import Settings


class UncertaintyConstants(Settings):
    """Calibrated against reanalyses and between Dutch stations by ``scripts/accuracy.py``.

    Attributes
    ----------
    sampling : float
        A factor on the standard error of the campaign's mean residual.
    seasons : float
        One sigma of a calendar month's bias where the fit is close, as a fraction.
    seasons_weak : float
        The further such bias where the fit explains nothing of the daily means.
    drift : float
        One sigma of the slow drift between site and reference, as a fraction.
    seasons_model : float
        Against a model: a calendar month's bias, over the spread of the fit's half-monthly errors.
    drift_sheltered : float
        Against a model: the further drift of a site with a mean speed of 5 m/s, as a fraction.
    """

    sampling: NonNegativeFloat = 1.07
    seasons: NonNegativeFloat = 0.043
    seasons_weak: NonNegativeFloat = 0.23
    drift: NonNegativeFloat = 0.016
    seasons_model: NonNegativeFloat = 0.6
    drift_sheltered: NonNegativeFloat = 0.028

    @model_validator(mode="before")
    @classmethod
    def _known_names(cls, given: Any) -> Any:
        for name in given if isinstance(given, dict) else ():
            require_choice("constant", name, cls.model_fields)
        return given
