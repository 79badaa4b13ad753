"""Numbers as spreadsheets and people write them, in any country."""

import math
import re
import unicodedata
from dataclasses import dataclass

from drtsp._readers.tables.names import CURRENCIES, UNITS, CellValue, folded, text_of

MISSING = frozenset({"", "-", "–", "—", "?", "na", "n/a", "#n/a", "nan", "null", "none"})
TRUTH = dict.fromkeys(["1", "true", "t", "yes", "y", "wahr", "ja", "vrai", "oui", "sí"], True) | (
    dict.fromkeys(["0", "false", "f", "no", "n", "falsch", "nein", "faux", "non"], False)
)
_CURRENCY_WORDS = frozenset({*CURRENCIES.split(), "kr", "kr.", "zł", "kč", "fr.", "元", "円"})
# An m after a number may mean millions as well as metres, so it is refused.
_OTHER_UNITS = frozenset({*UNITS.split(), "%", "°"}) - {"m"}
_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?(?P<before>[^\d\s+,.-]{1,4}|[A-Za-z]{2}\.)? ?(?P<late_sign>[-+]?)"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]{0,400}[\d.,])?)(?P<exponent>[eE][-+]?\d{1,4})?"
    r"(?:(?<=[.,])-)? ?(?P<after>[^\d\s+,.-]{1,8}\.?)?"
)
_LOOK_ALIKES = str.maketrans({"−": "-", "–": "-", "’": "'"})


def _style(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<group>[{group}' ])(?:\d{{2,3}}(?P=group))*\d{{3}}"
    return re.compile(rf"(?:{grouped}|\d*)(?:[{decimal}]\d*)?")


_POINT_STYLE, _COMMA_STYLE = _style(".", ","), _style(",", ".")
_FROM_POINT_STYLE = str.maketrans("", "", ",' ")
_FROM_COMMA_STYLE = str.maketrans(",", ".", ".' ")


@dataclass(frozen=True, slots=True)
class Number:
    """A cell's value if the decimal mark is a point, and if it is a comma. NaN where it is none."""

    point: float
    comma: float
    unit: str = ""

    @property
    def mark(self) -> str | None:
        """The decimal mark that this cell proves."""
        if math.isnan(self.point) == math.isnan(self.comma):
            return None
        return "point" if math.isnan(self.comma) else "comma"

    @property
    def is_valid(self) -> bool:
        return math.isfinite(self.point) or math.isfinite(self.comma)


NOT_A_NUMBER = Number(math.nan, math.nan)


def is_currency(unit: str) -> bool:
    signed = bool(unit) and unicodedata.category(unit[-1]) == "Sc"
    return unit in _CURRENCY_WORDS or (
        signed and unit[:-1] in ("", "us", "r", "c", "ca", "a", "au", "nz", "hk", "s", "mx")
    )


def is_missing(cell: CellValue) -> bool:
    return isinstance(cell, str) and folded(text_of(cell)) in MISSING


def parse_number(cell: CellValue) -> Number:
    if not isinstance(cell, str):
        is_number = isinstance(cell, int | float) and not isinstance(cell, bool)
        return Number(float(cell), float(cell)) if is_number else NOT_A_NUMBER  # type: ignore[arg-type]
    text = text_of(cell)
    if not text.isascii():
        if any(unicodedata.category(char) == "No" for char in text):
            return NOT_A_NUMBER  # Normalising would turn 10² into 102.
        text = unicodedata.normalize("NFKC", text.replace("º", "°")).translate(_LOOK_ALIKES)
    match = _NUMBER.fullmatch(text)
    if not match or (match["sign"] and match["late_sign"]):
        return NOT_A_NUMBER
    before, after = (match["before"] or "").lower(), (match["after"] or "").lower()
    if (before and not is_currency(before)) or (
        after and not is_currency(after) and (before or after not in _OTHER_UNITS)
    ):
        return NOT_A_NUMBER
    sign, digits, exponent = match["sign"] + match["late_sign"], match["digits"], match["exponent"]
    point = comma = math.nan
    # A number with an exponent never has thousands separators.
    if _POINT_STYLE.fullmatch(digits) and not (exponent and "," in digits):
        point = float(sign + digits.translate(_FROM_POINT_STYLE) + (exponent or ""))
    if _COMMA_STYLE.fullmatch(digits) and not (exponent and "." in digits):
        comma = float(sign + digits.translate(_FROM_COMMA_STYLE) + (exponent or ""))
    return Number(point, comma, before or after)


def truth_of(cell: CellValue) -> bool | None:
    """True for 1, yes and true; False for 0, no and false; else None."""
    text = folded(text_of(cell))
    return TRUTH.get(re.sub(r"^([01])(?:[.,]0*)?(?:e[-+]?0+)?$", r"\1", text))
