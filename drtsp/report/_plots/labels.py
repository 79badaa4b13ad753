"""Labels on a map, none of which overlaps another."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from drtsp._errors import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LONGEST_LABEL = 28
# Points from a site to the edge of its label. All but the nearest get a line to the site.
_DISTANCES = (4.5, 14, 26, 42)
_DIRECTIONS = [(0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)]
_PADDING = 1.5


class Label(NamedTuple):
    """`family` is None for the figure's own font."""

    text: str
    family: str | None


def drawable_label(site: str, name: str, position: int) -> Label:
    """The name and a font that has its letters; the id where none would show the name."""
    from matplotlib.font_manager import FontProperties, findfont, get_font

    for text in filter(None, map(printable, (name, site))):
        for family in (None, "DejaVu Sans"):
            font = get_font(findfont(FontProperties(family=[family] if family else None)))
            if all(font.get_char_index(ord(char)) for char in text):
                cut = text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"
                return Label(cut, family)
    return Label(f"row {position + 1}", None)


def place_labels(
    ax: "Axes", points: np.ndarray, labels: Sequence[Label], customers: np.ndarray
) -> None:
    """Put each label at the nearest free place that hides few customers, or else leave it out."""
    from matplotlib import rcParams
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import text_to_path
    from matplotlib.transforms import Bbox

    if not len(points):
        return
    size, scale = 0.85 * rcParams["font.size"], 72 / ax.figure.dpi
    places, dots = (ax.transData.transform(xy) * scale for xy in (points, customers))
    frame = Bbox(ax.bbox.get_points() * scale)
    taken = [Bbox.from_bounds(x - 3.5, y - 3.5, 7, 7) for x, y in places]

    def is_free(box: Bbox) -> bool:
        inside = frame.contains(box.x0, box.y0) and frame.contains(box.x1, box.y1)
        return inside and not box.count_overlaps(taken)

    def misleads(box: Bbox, own: int) -> bool:
        """Whether another site is nearer to its edge, or to its centre."""
        ends = np.clip(places, box.min, box.max), box.get_points().mean(axis=0)
        distances = (np.hypot(*(places - end).T) for end in ends)
        return any(distance.min() < distance[own] for distance in distances)

    for own, (text, family) in enumerate(labels):
        font = FontProperties(family=[family] if family else None, size=size)
        width = text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]
        half = np.array([1.03 * width, 1.1 * size]) / 2 + _PADDING
        for distance in _DISTANCES:
            adjacent = distance == _DISTANCES[0]
            centres = (places[own] + shift for shift in _shifts(half, distance))
            free = [box for c in centres if is_free(box := Bbox([c - half, c + half]))]
            if free := [box for box in free if not (adjacent and misleads(box, own))]:
                break
        else:
            continue
        box = min(free, key=lambda box: box.count_contains(dots))
        taken.append(box)
        line = {"arrowstyle": "-", "color": "black", "linewidth": 0.5, "shrinkA": 0, "shrinkB": 2}
        ax.annotate(
            text, points[own], box.get_points().mean(axis=0) - places[own],
            textcoords="offset points", ha="center", va="center", fontproperties=font,
            parse_math=False, usetex=False, arrowprops=None if adjacent else line,
            bbox={"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.8},
        )  # fmt: skip


def _shifts(half: np.ndarray, distance: float) -> Iterator[np.ndarray]:
    """From a site to the centre of a label of this half size, in each direction."""
    for direction in _DIRECTIONS:
        yield direction * (half + distance / math.sqrt(math.hypot(*direction)))
