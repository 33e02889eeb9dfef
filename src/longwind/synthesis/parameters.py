"""The base of a model's parameters, which are checked when made and saved as plain JSON."""

from typing import Annotated, Any, TypeAlias

import numpy as np
from pydantic import BaseModel, ConfigDict, GetPydanticSchema
from pydantic_core import core_schema

from longwind.core.arrays import Floats


def shaped(*shape: int | None) -> GetPydanticSchema:
    """Marks a field as an array of finite numbers; None stands for any length above zero."""

    def check(value: Any) -> Floats:
        try:
            array = np.array(value, dtype=float)
        except TypeError as error:
            raise ValueError("it must hold numbers only") from error
        if array.ndim != len(shape) or any(
            size != (wanted or size or 1) for size, wanted in zip(array.shape, shape, strict=True)
        ):
            raise ValueError(f"its shape is {array.shape}, not {shape}".replace("None", "any"))
        if not np.isfinite(array).all():
            raise ValueError("it has missing values")
        return array

    return GetPydanticSchema(lambda *_: core_schema.no_info_plain_validator_function(check))


Vector: TypeAlias = Annotated[Floats, shaped(None)]
Array2D: TypeAlias = Annotated[Floats, shaped(None, None)]
Monthly: TypeAlias = Annotated[Floats, shaped(12)]
MonthByHour: TypeAlias = Annotated[Floats, shaped(12, 24)]


class Parameters(BaseModel):
    """Frozen, checked parameters."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)
