"""What a column's name says: quantity, statistic, height, boom and unit."""

import re
from dataclasses import dataclass
from functools import lru_cache

from longwind.core.series import Statistic
from longwind.io import vocabulary
from longwind.io.vocabulary import Unit, fold, split_units

_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
COMPASS = {point: 22.5 * number for number, point in enumerate(_POINTS.split())}
_BOOMS = COMPASS | {"north": 0.0, "east": 90.0, "south": 180.0, "west": 270.0}
_BOOM = "|".join(sorted(_BOOMS, key=len, reverse=True))

# Words that are often run together with a neighbour, as in SPD80MNSTD or wsmax.
_STATISTIC = "stddev|stdev|std|sd|max|min|avg|mean|gust"
_SHORT = "ws|wd|spd|speed|dir|wind|vel|temp|ff|v"
_JOINED = re.compile(
    rf"(?<![a-z])(?:({_STATISTIC})(?=(?:{_SHORT})|wind)|((?:wind)?(?:{_SHORT}))(?={_STATISTIC}))"
)
_NUMBER = r"(?<![\d.])(\d{1,4}(?:[.,]\d+)?)"
_HEIGHT = re.compile(
    rf"{_NUMBER}[ _]?(m|м|met(?:er|re|ro)s?|ft|feet)(?:agl)?"
    rf"(?=(?:{_STATISTIC}|{_SHORT})?(?![a-z])|({_BOOM}|[a-dh])(?:{_STATISTIC})?(?![a-z]))"
)
_BARE_NUMBER = re.compile(rf"{_NUMBER}(?=(?:({_BOOM}|[a-d])|[uv])?(?:{_STATISTIC})?(?![a-z\d]))")
_NOT_A_HEIGHT = re.compile(
    r"(?<![\d.])(?<![a-z])\d{1,2}[ _-]?(?:min(?:ute[ns]?|s)?|sec|h|hr)(?![a-z])"
    r"|(?<![\d.a-z])(?:[125]|10) ?mn(?![a-z])"
    r"|(?<![a-z])(?:ch|channel|kanal|column|sensor|wtg|wea|turbine|no|nr|mast|mm|sn|s/n:?)"
    r"[ _#.-]?\d+(?![\d.]|[ _]?m(?![a-z]))|\(\d\)$"
    # A turbine's or a mast's number before the quantity, and MERRA-2's version.
    r"|^[tm]\d+(?=[ _.-]+(?:wind|ws|wd|sp|dir))|5_12_4"
)
_SHORTHAND = {
    r"(?<![\d.])10[ -]?min(?:ute[ns]?|s)?(?![a-z])|offset.?corr": " ",
    r"(?<![\d.a-z])[123][ -]?s(?:ec)?(?![a-z])": " gust ",
    r"(?<![a-z])z0(?!\d)m?": " roughness ",
    r"(?<![a-z])z(?=\d)|standard(?=[ _](?:height|wind))": " ",
    r"[ _]range$|(?<=\dm_[nsew])[nsew]{0,2}ti$": " diff",
    r"(?<=nrg)[ _#]*max(?:imum)?[ _#]*40": " ",  # an anemometer's name
    r"^((?:wg|wr|windgeschw|windricht).*)(?<![a-z\d])mw(?![a-z])": r"\1 mean",  # Mittelwert
    r"(?<=speed|.gust)(?=(?:mph|kmh|kph|knots|kts?|mps|ms)(?![a-z]))": " ",
    r"(?<![a-z])x[ _]wind|wind[ _]x(?![a-z])": " u ",
    r"(?<![a-z])y[ _]wind|wind[ _]y(?![a-z])": " v ",
}
# Winds on a pressure level: MERRA's U500, Open-Meteo's wind_speed_500hPa. Spd100mB is a boom.
_LEVEL = "(?:250|[3-9][05]0|925|1000)"
_ALOFT = re.compile(rf"\d{{3}} ?(?:hpa|mbar)|{_LEVEL} ?mb|^[uv]_?{_LEVEL}(?: |$)")
_LETTER_UNITS = {"c": "°c", "f": "°f", "k": "kelvin"}


@dataclass(frozen=True)
class Meaning:
    """What a name says about its column.

    `quantity` is one of a record's, ``u``, ``v`` or None. `vague` marks a speed or direction
    that is only likely, and `lesser` a speed that is not the plain mean, such as a sample.
    `sensor` is what remains of the name without statistic and unit, and so is shared by a mean
    and its deviation. `height` is in m and `bearing` in degrees.
    """

    quantity: str | None = None
    statistic: Statistic = "mean"
    height: float | None = None
    bearing: float | None = None
    units: tuple[Unit, ...] = ()
    vague: bool = False
    sensor: str = ""
    lesser: bool = False

    def unit(self, quantity: str) -> Unit | None:
        """The stated unit that suits `quantity`."""
        return next((unit for unit in self.units if unit.quantity == quantity), None)


@lru_cache(maxsize=4096)
def understand(name: str) -> Meaning:
    """The meaning of a column's name, with any cells of further header rows appended to it."""
    # Capitals part words in WindSpeedAvg and the boom from 80mW, but would tear kPa apart.
    name = re.sub(r"(?<=\d) ?m(?=[NSEW](?![a-z])|B)", "m_", name[:300])
    text = fold(re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", name))
    if _ALOFT.search(fold(name)) and not vocabulary.QUANTITIES["pressure"].occur_in(text):
        return Meaning()
    lesser = vocabulary.LESSER.occur_in(text)
    for pattern, word in _SHORTHAND.items():
        text = re.sub(pattern, word, text)
    units, text = split_units(text)
    if letter := re.search(r"[ _(\[]([cfk])(?:[)\]]|$| )", text):
        units += split_units(_LETTER_UNITS[letter[1]])[0]
    height, bearing, text = _place(_NOT_A_HEIGHT.sub(lambda m: _lettered(m[0]), text))
    text = _JOINED.sub(r"\g<0> ", text)
    statistic = _statistic(text)
    quantity, vague = _quantity(text, {unit.quantity for unit in units}, bool(letter))
    for words in (vocabulary.MEAN, vocabulary.GUST, *vocabulary.STATISTICS.values()):
        text = words.removed_from(text)
    sensor = " ".join(re.findall(r"[^\W_]+", text))
    return Meaning(quantity, statistic, height, bearing, tuple(units), vague, sensor, lesser)


def _lettered(text: str) -> str:
    """Hide a channel number or a duration from the search for heights, but keep it distinct."""
    return " q" + "".join(chr(ord("k") + int(digit)) for digit in re.findall(r"\d", text)) + "q "


def _place(text: str) -> tuple[float | None, float | None, str]:
    """Height, boom bearing, and the text without them."""
    if match := _HEIGHT.search(text):
        scale, boom = 0.3048 if match[2] in ("ft", "feet") else 1.0, match[3]
    else:
        numbers = _BARE_NUMBER.finditer(text)
        match = next((m for m in numbers if 10 <= float(m[1].replace(",", ".")) <= 500), None)
        if match is None:
            return None, None, text
        scale, boom = 1.0, match[2]
    height = round(float(match[1].replace(",", ".")) * scale, 2)
    rest = text[match.end() + len(boom or "") :]
    bearing = _BOOMS.get(boom)
    if boom is None and (after := re.match(rf"[ _(-]+({_BOOM}|\d{{2,3}}|0)(?![a-z\d.])", rest)):
        bearing = _BOOMS.get(after[1]) if after[1].isalpha() else float(after[1])
        rest = rest[after.end() :]
    if bearing is not None:
        bearing = bearing % 360 if bearing <= 360 else None
    twin = f"q{boom}q" if boom and boom not in _BOOMS else ""
    return height or None, bearing, f"{text[: match.start()]} {twin} {rest}"


def _statistic(text: str) -> Statistic:
    if vocabulary.STATISTICS["std"].occur_in(text):
        return "std"
    if vocabulary.GUST.occur_in(text) or vocabulary.STATISTICS["max"].occur_in(text):
        return "max"
    return "min" if vocabulary.STATISTICS["min"].occur_in(text) else "mean"


def _quantity(text: str, measures: set[str], letter_unit: bool) -> tuple[str | None, bool]:
    """The quantity that the words and the kinds of unit agree on, and whether it is vague."""
    for share, words in (
        ("availability", vocabulary.AVAILABILITY),
        ("packets", vocabulary.PACKETS),
    ):
        if words.occur_in(text) and not vocabulary.NOT_SIGNAL.occur_in(text):
            return share, False
    if vocabulary.OTHER.occur_in(text) or "other" in measures:
        return None, False
    stated = measures - {"temperature"} if letter_unit else measures
    named = [key for key, words in vocabulary.QUANTITIES.items() if words.occur_in(text)]
    if vocabulary.NOT_AIR.occur_in(text) and not {"speed", "direction"} & set(named):
        return None, False
    if "direction" in named and vocabulary.NOT_COMPASS.occur_in(text) and "north" not in text:
        return None, False
    if "direction" not in named and stated <= {"speed"}:
        for axis, words in (("u", vocabulary.EASTWARD), ("v", vocabulary.NORTHWARD)):
            if words.occur_in(text) and not (named and re.search(r"(?<![a-z])[uv]\d", text)):
                return axis, False
    for quantity in named:
        fits = {quantity, "force"} if quantity == "speed" else {quantity}
        # A degree sign may belong to a boom or a temperature, so it contradicts nothing.
        if stated & fits or not stated - {"direction"}:
            return quantity, quantity == "speed" and stated == {"force"}
    windy = vocabulary.VAGUE_SPEED.occur_in(text) or vocabulary.GUST.occur_in(text)
    if "speed" in stated or (windy and stated <= {"force"}):
        return "speed", True
    if "direction" in stated and (windy or re.fullmatch(r"[\W\d_]*d[\W\d_]*", text)):
        return "direction", False
    unnamed = stated == {"direction"} and not vocabulary.OTHER_ANGLES.occur_in(text)
    if unnamed or (not stated and re.fullmatch(r"[\W\d_]*(?:d|wa)[ _]?(?:avg)?[\W\d_]*", text)):
        return "direction", True
    # Loggers number their channels, and leave it to the unit to say what they hold.
    numbered = {"temperature"} if re.search(r"analog|q[k-t]+q", text) else set()
    return min(measures & {"pressure", "density", *numbered}, default=None), False
