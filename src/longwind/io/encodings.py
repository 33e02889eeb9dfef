"""Which encoding a text is in, where nothing says so."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
#: The two bytes of each script's everyday characters and signs. Hangul's lie within those of
#: Chinese.
_EVERYDAY = {
    "cp949": rb"[\xa1-\xa3\xa7\xb0-\xc8][\xa1-\xfe]",
    "gbk": rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp932": rb"[\x81-\x98][\x40-\x7e\x80-\xfc]",
}


def unicode_encoding(data: bytes) -> str | None:
    """The form of Unicode that the text is in; ``""`` for sound UTF-8, and None for none."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2], data[1:400:2]
    if abs(even.count(0) - odd.count(0)) > len(even) / 2:
        return "utf-16-le" if odd.count(0) > even.count(0) else "utf-16-be"
    try:
        data.decode()
    except UnicodeDecodeError:
        head = data[:65536]
        text = head.decode(errors="replace")
        sound = len(re.findall("[^\0-\x7f\ufffd]", text))
        stray = text.count("\ufffd") < 2 * sound and not _east_asian(head)
        return "utf-8" if stray else None
    return ""


def likeliest_code_page(data: bytes) -> str:
    """Korean, Chinese, Japanese, Cyrillic or Western, by the bytes that the text uses."""
    head = data[:65536]
    return _east_asian(head) or ("cp1251" if re.search(rb"[\xc0-\xff]{5}", head) else "cp1252")


def _east_asian(head: bytes) -> str | None:
    """Its words are runs of everyday characters, where Western accents stand alone."""
    pairs = re.findall(rb"(?:[\x80-\xff].)+", head, re.DOTALL)
    size = sum(map(len, pairs))
    for encoding, everyday in _EVERYDAY.items():
        common = sum(
            2 for run in pairs for n in range(0, len(run), 2) if re.match(everyday, run[n : n + 2])
        )
        if common >= 0.9 * size and 2 * sum(len(run) for run in pairs if len(run) > 2) > size:
            return encoding
    return None
