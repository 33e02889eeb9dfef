"""The words and units by which columns and months are recognised.

They are matched against text that `fold` has put into lower case without accents.
"""

import re
import unicodedata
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
    Unit("mm/s", "speed", 0.001): rf"mm{_PER_SECOND}",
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


_WORD = re.compile(r"[^\W\d_]+")
_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "œ": "oe", "ł": "l", "ı": "i", "º": "°"})


def fold(text: str) -> str:
    """Lower case without accents."""
    if text.isascii():
        return text.lower()
    spread = unicodedata.normalize("NFKD", text.casefold().translate(_LETTERS))
    return "".join(letter for letter in spread if not unicodedata.combining(letter))


class Words:
    """Some `whole` words, and some `parts` that also count inside a longer word.

    Both are parted by spaces. An underscore in a part stands for any gap between two words.
    """

    def __init__(self, whole: str, parts: str = "") -> None:
        self._whole = frozenset(whole.split())
        self._parts = [part.replace("_", " ") for part in parts.split()]

    def occur_in(self, text: str) -> bool:
        """Whether the text has one of the words."""
        found = _WORD.findall(text)
        spaced = " ".join(found)
        return not self._whole.isdisjoint(found) or any(part in spaced for part in self._parts)

    def include(self, text: str) -> bool:
        """Whether the text is one of the whole words, or begins with one of the parts."""
        return text in self._whole or text.replace("_", " ").startswith(tuple(self._parts))

    def removed_from(self, text: str) -> str:
        """The text with a space for each of the words."""
        return _WORD.sub(lambda word: " " if self.occur_in(word[0]) else word[0], text)


#: In the order of testing: "wind speed direction" is a direction.
QUANTITIES = {
    "direction": Words(
        "dir wd wdir wdr wnddir wddir dd ddd wr dv drct vane veleta girouette smer smir yon yonu "
        "wri dirn wdd wdavg",
        "direc direz richtung richting riktning retning kierun suunta suunna irany windfahne "
        "winddir направлен διευθυνση 风向 風向",
    ),
    "speed": Words(
        "ws wspd wsp spd wndspd windspd wdsp ff wg vel veloc vit vhub hws anem hiz hizi sfcwind "
        "vmed vmoy vwind sped wgeschw",
        "speed geschw snelheid hastighe velocid velocit vitesse predko rychlos nopeus viteza "
        "sebesseg brzina hitrost anemom vindstyrke middelvind windstarke скорост ταχυτητα "
        "mittelwind windmittel 风速 風速",
    ),
    "density": Words("rho dens", "densit densidad dichte dichtheid"),
    "humidity": Words("rh hum rhum relhum hr rf", "humid humed feucht umidit umidade vochtig fukt"),
    "temperature": Words(
        "t temp tmp ta tair atmp tt airtc", "temperat airtemp lampotila teplot температур"
    ),
    "pressure": Words(
        "p ps sp bp pres press baro pre",
        "pressu pressa pressi presion druck druk barom lufttry cisnien давлен",
    ),
    "roughness": Words("fsr", "roughness rauhigkeit"),
    "displacement_height": Words("disph", "displacement"),
}

#: Names that mean a speed only if the table has no better one.
VAGUE_SPEED = Words("wind vind viento vento vent wiatr tuuli wnd cup vv")
#: Speeds that give way to a plain mean at their height.
LESSER = Words("smp vec inst", "vector vektor resultant estimat adjust normali instantan")
#: Directions that are not where the wind comes from by the compass.
NOT_COMPASS = Words("rel to", "relativ toward misalign vane_position")
OTHER_ANGLES = Words("lat lon sun", "latitud longitud azimut zenit head pitch tilt position angle")
EASTWARD = Words("u ugrd uwnd uwind ucomp ua uas ux", "eastward zonal")
NORTHWARD = Words("v vgrd vwnd vwind vcomp va vas vy uy", "northward meridional")
GUST = Words(
    "gst fx fg boe boen boee byvind raf peak pk hi spitze kast wpgt ffx",
    "gust rafale rafaga racha rajada raffica windstoot windboe windspitze vindkast vindstod "
    "sturmbo spitzenwind spitzenbo poryw puuska naraz порыв",
)
STATISTICS = {
    "std": Words(
        "sd std stdev stddev stdv sdev sig sigma dev stabw desv disp ecart",
        "deviat dispersion abweich desvia desvio afwijking avvik varian odchyl stddev stdev "
        "standard stdab stdaf",
    ),
    "max": Words("max mx maks highest", "maxim massim maksi extrem"),
    "min": Words("min mn lull lowest", "minim"),
}
MEAN = Words("avg ave av mean average med media moy moyenne mittel mw gem smp wvc")

#: How much of an interval a lidar or sodar measured: as a share, and as a count of its samples.
AVAILABILITY = Words("avail avl avb", "availab verfugbar disponib quality qualitat")
PACKETS = Words("", "packets_in points_in_av")
#: What else may have an availability or a quality.
NOT_SIGNAL = Words(
    "flag flags code dir wd vert z w gps", "turbine power grid direc vertical temp press air_q"
)

#: Columns that borrow a quantity's word for something else.
OTHER = Words(
    "ti z cnr snr qc qn qa ind gen fan run cnt num sample samples err flag flags code id time date "
    "slope offset ratio diff delta vert yaw wave waves swell current ship bias rmse valid sum "
    "total cube cubed turb avail points pts ctime smd unused spare",
    "vertical vertikal turbul turbint rotor generator sound friction shear veer count packets "
    "availab status qualit kvalit calidad chill power energy batter uncertain error weibull "
    "inflow upflow water radia comment indicator sector nacelle_dir nacelle_pos to_direction "
    "neutral moisture deficit not_used notused 品質 均質 质量 质控",
)
#: Temperatures and pressures that are not those of the air at the site.
NOT_AIR = Words(
    "sea msl slp dew wet soil int pod cpu sst panel sol",
    "dewp orvalho taupunkt logger intern sealevel apparent vapo",
)

#: Names of the columns that make up a timestamp. The order of ``mm`` columns tells them apart.
TIME_PARTS = {
    "year": Words("year yr yy yyyy y jahr jaar ar aar ano anno annee an rok vuosi год"),
    "month": Words(
        "month mo mon mm m monat maand manad maned mes mese mois miesiac mesic kuukausi kk месяц"
    ),
    "doy": Words("doy jday julian yday", "day_of_year dayofyear"),
    "day": Words("day dy dd d tag dag dia giorno jour dzien den paiva pv день"),
    "hour": Words("hour hours hr hh h he hhmm stunde uur timme hora ora heure godzina hodina час"),
    "minute": Words("minute minutes min mi mn mm m minuto minuut minut minuta", "mi_format"),
    "second": Words("second seconds sec ss sekunde segundo"),
}
TIME = Words(
    "ts dt tid tijd data dato dia day tag jour hora ora heure hour hhmm utc gmt epoch unix czas "
    "cas aika klo pvm tarih saat period start end t",
    "time date datum zeit fecha stamp horodat tidspunkt tidpunkt yymm aaaamm дата время 时间",
)
HEIGHT = Words("m z agl level", "height hohe hoogte hojd hauteur altura altezza wysoko")
START = Words("start begin beginn from von debut inicio", "starttime startdate")
END = Words("end ending ende fin fine eind slut stop to bis", "endtime enddate periodend")

_MONTHS = (
    "jan ene gen sty led tam oca янв",
    "feb fev lut uno hel sub фев",
    "mar mrz mrt maa mae bre мар",
    "apr avr abr kwi dub huh nis апр",
    "may mai maj mei mag kve tou мая маи",
    "jun juin giu cze kes haz июн",
    "jul juil lug lip hei tem июл",
    "aug aou ago sie srp elo agu авг",
    "sep set wrz zar syy eyl сен",
    "oct okt ott out paz rij lok eki окт",
    "nov lis marr kas ноя",
    "dec dez dic des gru pro jou ara дек",
)
_MONTH_NUMBERS = {start: n for n, starts in enumerate(_MONTHS, 1) for start in starts.split()}


def month_number(word: str) -> int | None:
    """The month, 1 to 12, that a folded word names."""
    return _MONTH_NUMBERS.get(word[:4]) or _MONTH_NUMBERS.get(word[:3])
