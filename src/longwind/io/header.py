"""What the text around a table says of its clock, position, height, units and codes."""

import re
from itertools import pairwise

from longwind.core.series import Stamp
from longwind.io import vocabulary
from longwind.io.layout import kind
from longwind.io.timeline import ABBREVIATIONS, UNCLEAR, find_zone, offset_minutes
from longwind.io.vocabulary import Unit, fold, split_units

_GAP = r"""[ \t"':=,;(]*"""
_DECIMAL = r"[-+]?\d+(?:[.,]\d+)?"
_NAMED = "|".join(name for name in ABBREVIATIONS if name not in ("z", "met", "west"))
_ZONE = (
    r"(?<![a-z])(?:(?:utc|gmt) ?[-+−] ?\d[\d:.]*(?<![:.])"
    rf"|(?:africa|america|asia|atlantic|australia|europe|pacific)/[a-z_/-]+|(?:{_NAMED})(?![a-z]))"
)
_OFFSET_KEY = "utc[ _]offset|offset[ _]from[ _]utc"
_ZONE_KEY = (
    r"(?:time[ _]?zone|time sync|zeitzone|tijdzone|tids?zone?|fuseau horaire|zona horaria"
    rf"|fuso (?:h)?orario|{_OFFSET_KEY})"
)
_ENDING = (
    r"(?:averages?|means?) (?:over|of|for|during) the (?:preceding|previous) \w*[ -]?"
    r"(?:hour|interval|period|min)|stamps?\W+(?:hour|interval|period)[ -]ending"
)
_STAMP_WORDS: dict[Stamp, str] = {
    "start": "beginning|start|anfang|beginn",
    "centre": "middle|cent(?:re|er)|mitte",
    "end": "end|ende",
}


def as_pairs(preamble: str) -> str:
    """Folded text, with a row of keys over a row of values repeated as ``key: value`` lines."""
    lines = fold(preamble).split("\n")
    pairs = []
    for upper, lower in pairwise(lines[:40]):
        separator = max(",;\t", key=upper.count)
        keys, values = (line.rstrip(separator).split(separator) for line in (upper, lower))
        if len(keys) == len(values) > 2 and all(kind(key.strip()) == "word" for key in keys):
            pairs += [f"{key}: {value}" for key, value in zip(keys, values, strict=True)]
    return "\n".join(pairs + lines).strip()


def zone_of_column(title: str, name: str, text: str) -> str | None:
    """The zone in a timestamp column's `title`, or in a sentence of `text` about its `name`."""
    if text and (sentence := re.search(rf"(?<!\w){re.escape(fold(name))} in (\S+)", text)):
        title = f"{title} {sentence[1]}"
    spelt = re.sub(r"[ _]?plus[ _]?", "+", re.sub(r"[ _]?minus[ _]?", "-", fold(title)))
    return next(filter(find_zone, re.findall(_ZONE, spelt)), None)


def zone_of_header(text: str) -> str | None:
    """The zone that `as_pairs` text gives for its timestamps."""
    offset = rf"(?:{_OFFSET_KEY}|data time ?zone)[^\n\d+-]{{0,16}}({_DECIMAL})(?![\d:])"
    if match := re.search(offset, text):
        number = float(match[1].replace(",", "."))
        hours = number if abs(number) <= 14 else number / (60 if abs(number) <= 840 else 3600)
        return f"{hours:+g}" if offset_minutes(f"{hours:+g}") is not None else None
    patterns = (
        rf"{_ZONE_KEY}[^\n]{{0,30}}?({_ZONE})",
        rf"{_ZONE_KEY}{_GAP}([-+]?\d[\d:.]*)",
        rf"(?:times?|stamps?|dates?|zeit(?:en|stempel)?)(?: are| is| given| in)*{_GAP}({_ZONE})",
        rf"(?:stamps|stempel)(?:(?!\d\d:\d\d|\d{{4}}).){{0,70}}?({_ZONE})",
        rf"(?m)^[#( ]*({_ZONE})[),;\t ]*$",
    )
    matches = (match[1] for pattern in patterns for match in re.finditer(pattern, text))
    return next((zone for zone in matches if find_zone(zone)), None)


def hint_of_local_time(title: str, text: str) -> str | None:
    """Words that speak of a zone without being understood as one."""
    local = (
        r"local[ _](?:standard |solar )?time|\w+ (?:standard|daylight|summer) time|ortszeit"
        r"|lokalzeit|hora local|heure locale"
    )
    match = re.search(rf"lo[ck]al.*|normal(?:tid|zeit)|(?<![a-z]){UNCLEAR}(?![a-z])", fold(title))
    if text and not match:
        match = re.search(rf"(?:{_ZONE_KEY}|time offset){_GAP}\w[^\n]{{0,30}}|{local}", text)
    return " ".join(match[0].split()) if match else None


def stamp_position(title: str, text: str) -> Stamp | None:
    """Where a timestamp lies in its interval, by its column's title or a sentence in the header."""
    if vocabulary.END.occur_in(fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title))):
        return "end"
    if title.rstrip().endswith(" instant"):
        return "instant"
    text = f"{fold(title)}\n{text}"
    if re.search(_ENDING, text):
        return "end"
    bare = r"(?m)(?:^|[:=,;\t(#]) *({})[ -]of[ -](?:the )?(?:\w+ )?(?:period|interval)[)\s\",;.]*$"
    alone = [own for own, word in _STAMP_WORDS.items() if re.search(bare.format(word), text)]
    if len(alone) == 1:
        return alone[0]
    for position, word in _STAMP_WORDS.items():
        of_interval = (
            rf"(?:stamp|stempel|time|zeit|instant).{{0,40}}\b(?:{word}) (?:of|des|der) "
            r"[\w -]{0,25}(?:interval|period|step|hour)(?!.*\d{4})"
        )
        as_setting = (
            rf"(?:stamps?|stempel)(?: position| convention)?{_GAP}(?:interval ?)?(?:{word})\s*$"
        )
        if re.search(rf"{of_interval}|{as_setting}", text, re.MULTILINE):
            return position
    return None


def stated_date_order(title: str, text: str) -> str | None:
    """The order in a pattern such as ``dd/mm/yyyy``."""
    for order, pattern in (("dmy", r"(dd|tt|jj)\W?mm\W?(yy|jj|aa)"), ("mdy", r"mm\W?dd\W?yy")):
        if re.search(pattern, f"{fold(title)}\n{text}"):
            return order
    return None


def stated_position(text: str) -> tuple[float | None, float | None]:
    """Latitude and longitude [degrees]; 0, 0 is a placeholder."""
    found = []
    for word, limit in (("lat(?:itude?)?", 90), ("lon(?:g|gitude?)?", 360)):
        unit = r"(?: ?[(\[][^)\]]*[)\]])?"
        value = rf"([nsew]?) ?({_DECIMAL})(?![\d.]| ?°? ?\d)[ °]*([nsew]\b(?![:=]))?"
        match = re.search(rf"(?<![a-z]){word}{unit}{_GAP}{value}", text)
        if not match or abs(number := float(match[2].replace(",", "."))) > limit:
            return None, None
        found.append(-abs(number) if {match[1], match[3]} & {"s", "w"} else number)
    return (found[0], found[1]) if any(found) else (None, None)


def stated_height(text: str) -> float | None:
    """The one height [m] that the header gives for a hub or a sensor."""
    key = (
        r'(?:hub|measur\w+|sensor|anemometer)[ _-]?height|"height"|messhohe|nabenhohe|meethoogte'
        r"|^\W*height|mathojd|hauteur de mesure|altura de medi\w+"
    )
    pattern = (
        rf"(?m)(?:{key})(?: ?[(\[]m[^)\]]*[)\]])?{_GAP}(\d{{1,3}}(?:[.,]\d+)?)"
        r"(?![\d.]| ?f[et]| ?m? ?\(?(?:a\.?m?\.?s\.?l|above (?:mean )?sea|u\.? ?n))"
    )
    heights = {float(number.replace(",", ".")) for number in re.findall(pattern, text)}
    return heights.pop() or None if len(heights) == 1 else None


def speed_units(text: str) -> list[Unit]:
    """The units in phrases such as ``speeds in knots`` and ``Units: km/h``."""
    lines = re.findall(r"(?:unit|einheit|speed|geschw|calm|vitesse|veloci|wind \().*", text)
    phrases = re.split(r" in | en |[:=()\[\],;\t\n]", "\n".join(lines))
    found = map(split_units, phrases)
    alone = (u[0] for u, rest in found if len(u) == 1 and not rest.strip(' ."0123456789'))
    return [unit for unit in alone if unit.quantity == "speed"]


def missing_codes(text: str) -> tuple[float, ...]:
    """The codes in lines such as ``Missing value: 88.8``; a small one may as well be a count."""
    key = r"missing[ _](?:(?:value|data)(?: code| is)+|value)|fill[ _]?value|nodata|fehlwert"
    found = re.findall(rf"(?:{key}){_GAP}([-+]?\d+(?:\.\d+)?)(?![\d.]| ?%)", text)
    return tuple(code for code in map(float, found) if not 0 <= code < 50)


def stated_legend(preamble: str) -> dict[str, str]:
    """Lines such as ``wdsp: Mean wind speed (knot)``, by their folded first word."""
    found = re.findall(r"(?m)^[# ]*([\w.]+)(?: *[:=;\t]|  | - )(.*[^\W\d].*)$", preamble)
    return {fold(name): text for name, text in found}
