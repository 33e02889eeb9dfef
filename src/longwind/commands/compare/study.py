"""The study file: which methods are tried at which sites, on campaigns of which lengths."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Self

from pydantic import ConfigDict, Field, ValidationInfo, field_validator, model_validator

from longwind.commands.settings import Shift
from longwind.core.errors import InputError
from longwind.core.messages import Option, as_key
from longwind.core.settings import OneOrMore, Settings, in_memory
from longwind.estimators.base import Estimator
from longwind.estimators.registry import make_estimator
from longwind.io.options import Position, Source, Text
from longwind.validation.constants import UncertaintyConstants
from longwind.validation.trials import BASELINE, MIN_COVERAGE, Variant

DEFAULT_METHODS = ("auto", "sector-regression", "weibull", "wind-index", "bias-hour-month")


class Method(Settings):
    """A method's name, or a table of its ``name``, a ``label`` and any of its settings.

    From Python, an estimator may stand for the name.
    """

    model_config = ConfigDict(extra="allow")

    name: Any
    label: Text | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, data: Any) -> Any:
        return data if isinstance(data, Mapping) else {"name": data}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not isinstance(self.name, str | Estimator):
            raise ValueError(f"give a method's name, not {self.name!r}")
        if self.name != BASELINE or self.model_extra:
            self.estimator()
        return self

    def estimator(self) -> Estimator:
        """The unfitted estimator."""
        settings = self.model_extra or {}
        if isinstance(self.name, str):
            return make_estimator(self.name, **settings)
        if settings:
            raise InputError("An estimator carries its own settings; only 'label' may join it.")
        return self.name.clone()

    @property
    def title(self) -> str:
        """The label; by default the name, with any settings that the table gives."""
        name = self.name if isinstance(self.name, str) else estimator_name(self.name)
        settings = ", ".join(f"{key}={value}" for key, value in (self.model_extra or {}).items())
        return self.label or (f"{name} ({settings})" if settings else name)


class StudySite(Settings):
    """A long measured record and its references, best first.

    ``at`` is the position at which grids are read. ``clean`` and ``shift`` override the study's.
    """

    model_config = ConfigDict(coerce_numbers_to_str=True)

    name: Text | None = None
    measured: Source
    reference: OneOrMore[Source]
    at: Position | None = None
    clean: bool | None = None
    shift: Shift | None = None

    @property
    def sources(self) -> list[Source]:
        """The measured record, then the references."""
        return [self.measured, *self.reference]


class Study(Settings):
    """The whole file. Once parsed, every site has a name and its own ``clean`` and ``shift``."""

    methods: OneOrMore[Method] = Field(default=DEFAULT_METHODS, validate_default=True)
    months: OneOrMore[Annotated[int, Field(ge=1, le=120)]] = Field(default=[12])
    spacing: Annotated[int, Field(ge=1, le=120)] | None = None
    min_coverage: float = Field(default=MIN_COVERAGE, gt=0, le=1)
    reference_sets: OneOrMore[OneOrMore[Annotated[int, Field(ge=1)]]] | None = None
    clean: bool = False
    shift: Shift = 0.0
    uncertainty: UncertaintyConstants = UncertaintyConstants()
    site: OneOrMore[StudySite]

    @field_validator("site")
    @classmethod
    def _complete_sites(cls, sites: list[StudySite], info: ValidationInfo) -> list[StudySite]:
        complete = []
        for number, site in enumerate(sites, 1):
            first = site.measured.path[0]
            defaults = {
                "name": f"site {number}" if in_memory(first) else first.stem,
                "clean": info.data.get("clean"),
                "shift": info.data.get("shift"),
            }
            unset = {key: value for key, value in defaults.items() if getattr(site, key) is None}
            complete.append(site.changed(**unset))
        _refuse_repeats((site.name for site in complete), "Give each site a 'name' of its own")
        return complete

    @model_validator(mode="after")
    def _check(self) -> Self:
        _refuse_repeats(self.months, "List each of 'months' once")
        for chosen in self.reference_sets or []:
            _refuse_repeats(chosen, "List each reference once in a set of 'reference_sets'")
            for site in self.site:
                if max(chosen) > len(site.reference):
                    raise ValueError(
                        f"'reference_sets' asks for reference {max(chosen)}, but site "
                        f"{site.name!r} lists {len(site.reference)}"
                    )
        if not (labels := [variant.label for variant in self.variants()]):
            raise ValueError(f"'methods' needs a method besides the baseline {BASELINE!r}")
        _refuse_repeats([BASELINE, *labels], "Give each of 'methods' a 'label' of its own")
        return self

    def variants(self) -> list[Variant]:
        """Each method with each set of references; one that takes a single gets a set's first."""
        variants = []
        for method in self.methods:
            if method.name == BASELINE:
                continue
            estimator = method.estimator()
            several = estimator.several_references
            if self.reference_sets is None:
                variants.append(Variant(method.title, estimator, None if several else (0,)))
                continue
            sets = dict.fromkeys(tuple(s if several else s[:1]) for s in self.reference_sets)
            for numbers in sets:
                suffix = f" [{'+'.join(map(str, numbers))}]" if len(sets) > 1 else ""
                positions = tuple(number - 1 for number in numbers)
                variants.append(Variant(method.title + suffix, estimator, positions))
        return variants

    def spelt_out(self) -> Self:
        """The study as it is stored, with each method's name and all of its settings."""
        tried = ((m.title, m.estimator()) for m in self.methods if m.name != BASELINE)
        methods = [{"name": estimator_name(e), "label": name, **e.settings()} for name, e in tried]
        return self.changed(methods=methods)


def as_study_key(option: Option) -> Option | None:
    """A `Rename` to the key of a study file; None for an option that a study does not have."""
    known = any(option.name in table.model_fields for table in (Source, StudySite, Study))
    return as_key(option) if known else None


def estimator_name(estimator: Estimator) -> str:
    """The name under which it is registered, or that of its class."""
    return vars(type(estimator)).get("name", type(estimator).__name__)


def _refuse_repeats(values: Iterable[Any], remedy: str) -> None:
    value, count = Counter(values).most_common(1)[0]
    if count > 1:
        raise ValueError(f"{value!r} occurs {count} times. {remedy}")
