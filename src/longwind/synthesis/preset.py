"""The published model as its authors calibrated it on MERRA for south-west Western Australia."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from pydantic import Field, InstanceOf, model_validator

from longwind.core.arrays import Floats
from longwind.core.errors import require_choice
from longwind.core.messages import warning
from longwind.core.settings import HubHeight, Settings
from longwind.synthesis import published
from longwind.synthesis.days import dates_of_years
from longwind.synthesis.farms import TURBINES, FarmTurbine, SiteFarm
from longwind.synthesis.model import WindModel
from longwind.synthesis.options import METHODS
from longwind.synthesis.published import Autoregression, Published, PublishedSite
from longwind.synthesis.site import ModelSite, day_and_night, published_shear
from longwind.synthesis.waves import WINTER, SeaBreezeWaves

HEIGHT, UTC_OFFSET = 50.0, 8

_LEVEL_LIMITS = (1.0, 16.5)
_COAST = np.array([1.5, 0.5, 0.7, -0.6, -0.7, -0.6, -0.7, -1.25, -0.3, 0, 0.6, 1.2])
_INLAND = np.array([1.8, 0.75, 0.6, -1.0, -0.4, -0.5, -1.7, -1.7, 0.4, 0.5, 1.4, 0.75])
_SOUTH = np.array([0, 0.3, -0.25, -0.6, -0.75, 0.5, 0.12, 0.25, 1, -0.25, 0.1, -0.3])


class PresetSite(Settings):
    """A farm in the region.

    Attributes
    ----------
    latitude, longitude : float
        In degrees north and east.
    coast_distance : float
        Distance inland [km].
    mean_speed : float
        The annual mean at 50 m [m/s].
    hub_height : float, optional
        In m; by default the turbine's usual one.
    persistence : float
        λ, which scales the hourly autoregression. The paper's formula for it contradicts the
        paper's own tables, which 1 agrees with.
    """

    name: str
    latitude: float = Field(gt=-35.5, lt=0)
    longitude: float = Field(gt=0, lt=180)
    coast_distance: float = Field(ge=0, lt=2000)
    mean_speed: float = Field(gt=_LEVEL_LIMITS[0], lt=_LEVEL_LIMITS[1])
    turbine: InstanceOf[FarmTurbine]
    count: int = Field(default=1, ge=1)
    hub_height: HubHeight | None = None
    persistence: float = Field(default=1.0, ge=0, le=1)

    @model_validator(mode="after")
    def _check_hub_height(self) -> Self:
        if not (self.hub_height or self.turbine.hub_height):
            raise ValueError(f"'hub_height' is missing, and {self.turbine.name} has no usual one")
        return self


#: Positions are from the World Resources Institute's Global Power Plant Database. The paper
#: gives no mean speeds: these were tuned so that the model returns its capacity factors.
FARMS = tuple(
    PresetSite.model_validate(dict(zip(PresetSite.model_fields, row, strict=False)))
    for row in (
        ("Grasmere", -35.0507, 117.7638, 0.67, 7.7, TURBINES["E70"], 6),
        ("Albany", -35.0641, 117.7977, 0.67, 7.7, TURBINES["E66"], 12),
        ("Mumbida", -28.9918, 114.9599, 14.6, 7.0, TURBINES["GE2.5-100"], 22),
        ("Emu Downs", -30.4882, 115.3768, 23.6, 6.7, TURBINES["V82"], 48),
        ("Walkaway", -28.9229, 114.9282, 15.8, 7.0, TURBINES["V82"], 54),
        ("Collgar", -31.5432, 118.4566, 255, 6.5, TURBINES["V90"], 111),
    )
)


def preset_model(sites: Sequence[PresetSite] = FARMS, method: str = "published") -> WindModel:
    """The wind at 50 m at `sites`, by the published model or one of its two baselines."""
    require_choice("method for a preset", method, METHODS[1:])
    parts = [_parameters(site) for site in sites]
    normal = method == "normal-residual"
    process: Published | published.IndependentWeibull = Published(
        method="normal-residual" if normal else "published",
        sites=tuple(part.model_copy(update={"beta": None}) if normal else part for part in parts),
        mixing=published.kernel_mixing(_separations(sites)),
        utc_offset=UTC_OFFSET,
    )
    if method == "weibull":
        # The paper gives no shape, so it is fitted to every third hour of a fixed run.
        dates = dates_of_years(2001, 20)
        speed = process.draw(dates, np.random.default_rng(0))[..., ::3]
        process = published.fit_independent(speed, dates, np.array([p.season for p in parts]))
    return WindModel(
        sites=tuple(map(_site, sites)),
        process=process,
        utc_offset=UTC_OFFSET,
        warnings=tuple(
            warning(
                "synthesis.outside_region",
                f"{site.name} lies outside the region in which the preset was calibrated (south "
                "of 28.5° S, 112° to 126° E), so its seasons and diurnal cycle may be wrong.",
            )
            for site in sites
            if site.latitude > -28.5 or not 112 <= site.longitude <= 126
        ),
    )


def preset_farms(sites: Sequence[PresetSite] = FARMS) -> list[SiteFarm]:
    """The farms at `sites`."""
    return [
        SiteFarm(_site(site), site.turbine, site.count, site.hub_height or site.turbine.hub_height)
        for site in sites
    ]


def _separations(sites: Sequence[PresetSite]) -> Floats:
    """Distances [km] on the paper's flat map."""
    latitude, longitude = np.array([(site.latitude, site.longitude) for site in sites]).T
    place = 111.195 * ((longitude - 129) * np.cos(np.radians(latitude)) + 1j * latitude)
    return np.abs(place[:, None] - place)


def _parameters(site: PresetSite) -> PublishedSite:
    x, latitude = site.coast_distance, site.latitude
    j, north = 1 / (1 + x / 100), latitude + 34
    coastal = 1 / (1 + (x / 75) ** 2)
    first = 0.0395956 * north / (1 + 0.00794402 * north**3) + north / (2 * (50 + x))
    second = 0.0804696 / ((1 + 0.741463 * (latitude + 35.1)) * (1 + x / 200))
    season = first * (coastal * _COAST + (1 - coastal) * _INLAND) + second * _SOUTH
    summer_deviation = 0.43 * (0.91 + 0.09 * j) * (0.67 + 1.32 / (39 + latitude))
    hourly = np.array([1.28 + 0.17 * j, -0.55 - 0.27 * j, 0.095 + 0.07 * j])
    return PublishedSite(
        season=site.mean_speed * (1 + season),
        daily=Autoregression(coefficients=np.array([0.523237, -0.160552]), scale=0.88102),
        daily_deviation=summer_deviation * (1 + 0.225 * WINTER),
        lowest_level=_LEVEL_LIMITS[0],
        highest_level=_LEVEL_LIMITS[1],
        waves=SeaBreezeWaves(latitude=latitude, coast_distance=x),
        hourly=Autoregression(
            coefficients=site.persistence * hourly, scale=0.45 - 0.051 / (1 + x / 50)
        ),
        hourly_deviation=(1 - 0.15 * j) * (1 - 0.15 / (36 + latitude)),
    )


def _site(site: PresetSite) -> ModelSite:
    f = site.coast_distance / (50 + site.coast_distance)
    winter = np.cos(np.pi * (np.arange(1, 13) - 6) / 6)
    gamma = np.broadcast_arrays(
        0.005 * (1 - winter) * (1 - f), 0.056 + 0.0625 * f, 0.01 + 0.1 * f, 0.005 + 0.08125 * f
    )
    base = 0.11 + 0.0625 * f + 0.02 * winter
    place = {"latitude": site.latitude, "longitude": site.longitude}
    shear = published_shear(*day_and_night(**place), base, np.array(gamma))
    return ModelSite(name=site.name, height=HEIGHT, shear=shear, **place)
