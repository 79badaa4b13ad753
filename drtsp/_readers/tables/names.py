"""Compare headers and ids as people write them."""

import difflib
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime, time, timedelta

CellValue = str | float | int | bool | date | datetime | time | timedelta

CURRENCIES = "usd eur gbp chf jpy cny rmb inr cad aud nzd brl mxn sek nok dkk pln czk huf zar krw"
UNITS = "kg t tons tonnes lb lbs km m mi miles unit units pcs pieces pallets "
_UNIT_WORDS = frozenset(f"{CURRENCIES} {UNITS}".split())
_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00\u00ad\u200b\u200e\u200f\u202a-\u202e\u2066-\u2069]")
_QUALIFIER = re.compile(
    r"(?<=.)[(\[][^()\[\]]*[)\]]|(?:[ _]per[ _]|/ ?)(?:year|yr|annum|month|week|day)\b", re.I
)
_BLANKS = re.compile(r"[\s\x00-\x1f\x7f-\x9f]+")


def text_of(cell: CellValue) -> str:
    """A cell as one clean line. A workbook's number 7 is '7', and not '7.0'."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    text = str(cell)
    if text.startswith('="') and text.endswith('"') and text[2:-1].isalnum():
        return text[2:-1]  # How exports keep Excel from turning 007 into 7.
    if text.isascii() and text.isprintable() and "  " not in text:
        return text.strip()
    return _BLANKS.sub(" ", unicodedata.normalize("NFC", _INVISIBLE.sub("", text))).strip()


def filled_texts(cells: Iterable[CellValue]) -> list[str]:
    return [text for cell in cells if (text := text_of(cell))]


def folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()


def words_of(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", folded(text))


def header_key(header: str) -> str:
    """Equal for 'up_New York' and 'UP new-york', but not for 'x[1,2]' and 'x[12]'."""
    return " ".join(words_of(header))


def synonym_key(header: str) -> str:
    """Equal for 'fixed_cost', 'FixedCost', 'Fixed cost (€/year)' and 'fixed_cost_usd'."""
    words = words_of(_QUALIFIER.sub(" ", header.replace("#", " no ")))
    if len(words) > 1 and words[-1] in _UNIT_WORDS:
        del words[-2 if words[-2] == "in" else -1 :]
    return "".join(words)


def is_unit(text: str) -> bool:
    words = words_of(text)
    bracketed = text[:1] + text[-1:] in ("()", "[]")
    return bracketed or not words or not _UNIT_WORDS.isdisjoint(words)


def nearest(name: str, known: Iterable[str]) -> str:
    """The end of a message that suggests the closest known name, if one is close."""
    spellings = {folded(other): other for other in known}
    close = difflib.get_close_matches(folded(name[:100]), list(spellings)[:5000], n=1)
    return f"; did you mean {spellings[close[0]]!r}?" if close else ""


def some(names: Sequence[str], most: int = 5) -> str:
    shown = ", ".join(repr(name[:60]) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def _without_padding(text: str) -> str:
    """A spreadsheet turns the id 007 into 7, and a data frame turns 7 into 7.0."""
    match = re.fullmatch(r"0*(\d+?)(?:\.0+)?", text)
    return match[1] if match else " ".join(re.split(r"[ _.,()\[\]-]+", folded(text))).strip()


class IdIndex:
    """Find an id: as written; else in another case or spacing, if only one fits; else by name."""

    def __init__(self, ids: Sequence[str], names: Sequence[str] | None = None) -> None:
        self.ids, self.names = ids, names or ()
        spellings: list[tuple[Callable[[str], str], Sequence[str]]] = [
            (str, ids),
            (folded, ids),
            (_without_padding, ids),
            (folded, self.names),
        ]
        self._levels = [(spell, _unique(map(spell, texts))) for spell, texts in spellings]

    def find(self, text: str) -> int | None:
        for spell, positions in self._levels:
            if (key := spell(text)) and key in positions:
                return positions[key]
        return None


def _unique(keys: Iterable[str]) -> dict[str, int | None]:
    positions: dict[str, int | None] = {}
    for position, key in enumerate(keys):
        positions[key] = None if key in positions else position
    return positions
