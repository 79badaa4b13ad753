"""Latitudes and longitudes: their notations, and the signs that they were swapped."""

import re

import numpy as np

from drtsp._errors import warn
from drtsp._readers.tables.table import Table

_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_DEGREES = re.compile(
    rf"([NSEW-]?) ?{_PART} ?(?:[°º] ?(?:{_PART} ?['′’] ?(?:{_PART} ?(?:[\"″”]|''))?)?)? ?([NSEW]?)"
)
_PAIR = re.compile(r"\(?(-?\d{1,3}\.\d+) ?[,; ] ?(-?\d{1,3}\.\d+)\)?")
_LIMIT = 360


def read_degrees(table: Table, column: int, hemispheres: str) -> np.ndarray:
    """Decimal degrees from 48.137, 48.137° N or 48°8'13"N. `hemispheres` is 'NS' or 'EW'."""
    texts = [text.upper() for text in table.texts(column)]
    if not any(re.search(r"^[NSEW]|[NSEW'′’\"″”]$", text) for text in texts):
        values = table.numbers(column, -_LIMIT, _LIMIT)
        heading = re.search(rf"[(\[°] ?({hemispheres[1]}|west|south)[)\]]", table.header[column])
        return -values if heading and (values >= 0).all() else values
    values = np.empty(len(texts))
    for row, text in enumerate(texts):
        match = _DEGREES.fullmatch(text)
        sign = match[1] + match[5] if match else "?"
        if not match or sign not in ("", "-", *hemispheres):
            cause = f"{text!r} is not in degrees {hemispheres[0]} or {hemispheres[1]}"
            raise table.unreadable(np.array(texts) == text, column, cause)
        parts = [float((part or "0").replace(",", ".")) for part in match.groups()[1:4]]
        if parts[0] > _LIMIT or max(parts[1:]) >= 60:
            raise table.unreadable(np.array(texts) == text, column, f"{text!r} is out of range")
        size = parts[0] + parts[1] / 60 + parts[2] / 3600
        values[row] = -size if sign in ("-", hemispheres[1]) else size
    return values


def read_pairs(table: Table, column: int) -> np.ndarray:
    """(S, 2) as (lon, lat), from cells such as '48.137, 11.576' that a map gives latitude first."""
    texts = table.texts(column)
    matches = [_PAIR.fullmatch(text) for text in texts]
    if (bad := np.array([match is None for match in matches])).any():
        cause = f"{texts[bad.argmax()]!r} is not a pair such as 48.137, 11.576"
        raise table.unreadable(bad, column, cause)
    return np.array([(float(match[2]), float(match[1])) for match in matches if match])


def warn_if_swapped(where: str, ids: list[str], points: np.ndarray) -> None:
    """`points` is (S, 2) as (lon, lat)."""
    lon, lat = points.T
    nowhere = ~points.any(axis=1)
    if nowhere.any() and np.abs(np.median(points, axis=0)).max() > 15:
        warn(f"{where}: {ids[int(nowhere.argmax())]!r} is at 0° N, 0° E; is its place missing?")
    if (np.abs(lat) > 90).any():
        first = ids[int(np.argmax(np.abs(lat) > 90))]
        warn(f"{where}: the latitude of {first!r} is beyond 90°; are lat and lon swapped?")
    elif not -57 < np.median(lat) < 71.5 and (np.abs(lon) <= 90).all():
        warn(f"{where}: most places lie near a pole; are lat and lon swapped?")
    elif len(points) >= 4:
        centre = np.median(points, axis=0)
        away, away_if_swapped = (np.hypot(*(p - centre).T) for p in (points, points[:, ::-1]))
        usual = max(float(np.median(away)), 0.5)
        strays = (away > 6 * usual) & (away_if_swapped < 3 * usual)
        if strays.any():
            first = ids[int(np.argmax(strays))]
            warn(f"{where}: {first!r} is far from the rest; are its lat and lon swapped?")


def warn_if_apart(where: str, customers: np.ndarray, sites: np.ndarray) -> None:
    """Warn if the customers are far from the sites, and a swap or a sign would bring them near."""
    theirs, ours = np.median(customers, axis=0), np.median(sites, axis=0)
    apart = np.hypot(*(theirs - ours))
    slips = {"lat and lon swapped": theirs[::-1], "longitudes of the other sign": theirs * (-1, 1)}
    for slip, corrected in slips.items():
        spread = np.median(np.hypot(*(sites - ours).T))
        if apart > max(5, 3 * spread) and np.hypot(*(corrected - ours)) < apart / 4:
            warn(f"{where}: the customers are far from the sites; has one table {slip}?")
            return
