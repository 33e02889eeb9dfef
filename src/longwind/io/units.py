"""Units as files spell them, and their conversion to the units of a record."""

import re
from typing import NamedTuple

from longwind.core.errors import unknown_name


class Unit(NamedTuple):
    """A value in this unit is ``value * scale + offset`` in the record's unit of `quantity`."""

    name: str
    quantity: str
    scale: float = 1.0
    offset: float = 0.0


_PER_SECOND = (
    r"(?:\s*/\s*s(?:ec(?:ond)?|ek|eg)?|[ ._*·]?s\s*(?:\*\*|\^)?[-−]1|[ _]per[ _]se[ck]\w*)"
)
_METRES = rf"(?:m(?:et(?:er|re)s?)?{_PER_SECOND}|mps|(?<![\d])m_?s|м/с)"
_HOURLY = r"(?:\s*/\s*|[ _]per[ _])(?:h|hr|hour|std|u|t)"
_DEGREE = r"(?:[°º]\s*|deg(?:rees?)?[ _]?)"

# In lower case, the more specific spelling first.
# After a digit, ms, mb and mw are metres and a boom.
_SPELLINGS = {
    Unit(
        "0.1m/s", "speed", 0.1
    ): rf"(?:0[.,]1|1/10|tenths?(?: of)?)\s*{_METRES}|dm/s|{_METRES} ?[x*] ?10(?!\d)",
    Unit("cm/s", "speed", 0.01): rf"cm{_PER_SECOND}",
    Unit("m/s", "speed"): _METRES,
    Unit("km/h", "speed", 1 / 3.6): (
        rf"k(?:m|ilomet(?:er|re)s?){_HOURLY}|km[ _]?h(?:-1)?|km?ph|км/ч"
    ),
    Unit(
        "knots", "speed", 1852 / 3600
    ): r"knots?|kn|kts?|s?knt|knoten|knop(?:en)?|nudos|noeuds|nodi|(?<=[(\[])n[do]s",
    Unit("mph", "speed", 0.44704): rf"mp/?h|m\.p\.h|mi(?:les?)?{_HOURLY}",
    Unit("ft/s", "speed", 0.3048): rf"f(?:ee)?t{_PER_SECOND}|fps",
    Unit("Beaufort", "force"): r"bft|beaufort",
    Unit("0.1°C", "temperature", 0.1, 273.15): rf"0[.,]1\s*{_DEGREE}c(?:elsius)?",
    Unit("°C", "temperature", 1.0, 273.15): rf"{_DEGREE}c|(?:{_DEGREE})?cel[sc]ius",
    Unit("°F", "temperature", 5 / 9, 459.67 * 5 / 9): rf"{_DEGREE}f|(?:{_DEGREE})?fahrenheit",
    Unit("K", "temperature"): r"kelvin",
    Unit("10°", "direction", 10.0): r"(?:10'?s|tens)(?: of)? deg(?:rees)?",
    Unit("degrees", "direction"): r"[°º]|deg(?:rees?)?t?|grad(?:os|er|i|en)?|graus|degres",
    Unit("radians", "direction", 57.29577951308232): r"rad(?:ians?)?",
    Unit("hPa", "pressure", 100.0): r"hpa|mbar|(?<!\d)mb|millibars?",
    Unit("kPa", "pressure", 1000.0): r"kpa",
    Unit("Pa", "pressure"): r"pa",
    Unit("atm", "pressure", 101325.0): r"atm",
    Unit("mmHg", "pressure", 133.322): r"mm ?hg",
    Unit("inHg", "pressure", 3386.39): r"in ?hg",
    Unit("kg/m³", "density"): r"kg?\s*/\s*m\^?3|kg[ _]?m\W*3",
    Unit("%", "humidity"): r"%",
    Unit("other", "other"): (
        r"(?:[kg]|(?<!\d)m)wh?|w/(?:m\^?2|sqm)|rpm|hz|db|volts?|mv|(?<=[(\[])[vw](?=[)\]])"
    ),
}
_UNITS = list(_SPELLINGS)
_ANY = re.compile(
    "|".join(rf"((?<![^\W\d_])(?:{text})(?![^\W\d_]))" for text in _SPELLINGS.values()) + "|([°%])"
)
UNITS = {unit.name: unit for unit in _UNITS}
SPEED_UNITS = [unit.name for unit in _UNITS if unit.quantity == "speed"]


def split_units(text: str) -> tuple[list[Unit], str]:
    """The units in lower-case `text`, and the text without them."""
    numbers = [match.lastindex or 0 for match in _ANY.finditer(text)]
    return [_UNITS[n - 1] for n in numbers if n <= len(_UNITS)], _ANY.sub(" ", text)


def speed_unit(text: str) -> Unit:
    """The unit of speed that a user named."""
    units, rest = split_units(text.lower())
    if len(units) != 1 or units[0].quantity != "speed" or rest.strip():
        raise unknown_name("unit of speed", text, SPEED_UNITS)
    return units[0]
