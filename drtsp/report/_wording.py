"""Numbers, labels and decisions as plain text. Each format escapes it in its own way."""

import math
from collections.abc import Mapping

from drtsp._study.cells import Cell
from drtsp._study.stored_study import StoredStudy, Sweep

NOTHING_BUILT = "—¹"
_SHOWN_VALUES = 8


def amount(value: float, sign: str = "", scale: float = 0) -> str:
    """Two decimals as in the paper, or five digits where the value and `scale` are small."""
    if not math.isfinite(value):
        return "" if math.isnan(value) else "∞" if value > 0 else "-∞"
    if abs(value) >= 100 or abs(scale) >= 100 or value == 0:
        return f"{value + 0.0:{sign if value else ''}.2f}"
    return f"{value:{sign}#.5g}"


def grouped(value: float, scale: float, sign: str = "") -> str:
    """With thousands separators, and the decimals that show four or more digits of `scale`.

    >>> grouped(1234567.8, 1e6), grouped(-3.14159, 50, "+"), grouped(0.01234, 0.05)
    ('1,234,568', '-3.14', '0.01234')
    """
    if not math.isfinite(value + scale):
        return amount(value, sign)
    decimals = 0 if scale >= 1000 else 2 if scale >= 10 or not scale else 3 - _magnitude(scale)
    return f"{value + 0.0:{sign if value else ''},.{decimals}f}"


def _magnitude(value: float) -> int:
    return math.floor(math.log10(value))


def fine_percent(share: float) -> str:
    """To a tenth, and never rounded to nothing or to everything."""
    if math.isnan(share):
        return ""
    share = round(share, 9)
    if share in (0, 1):
        return f"{share:.0%}"
    return "<0.1%" if share < 0.001 else ">99.9%" if 0.999 < share < 1 else f"{share:,.1%}"


def setting(value: float | None) -> str:
    return "" if value is None else f"{value:.10g}"


def percent(share: float) -> str:
    """A whole percentage, but <1% or >99% where rounding would give 0% or 100%."""
    if math.isnan(share):
        return ""
    return ">99%" if 0.995 <= share < 1 else "<1%" if 0 < share <= 0.005 else f"{share:.0%}"


def level(share: float) -> str:
    return f"{100 * share:.10g}%"


def interval(low: float, high: float, scale: float = 0) -> str:
    return "" if math.isnan(low) else f"[{amount(low, scale=scale)}, {amount(high, scale=scale)}]"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def measure_noun(results: StoredStudy) -> str:
    """What the objective promises, as in "test cost"."""
    return "risk" if results.plan.risk else "cost"


def model_label(results: StoredStudy, model: str) -> str:
    return "General problem" if results.manifest.sites is None else f"Model ({model})"


def draw_label(results: StoredStudy, sweep: Sweep) -> str:
    parts = [] if sweep.probability is None else [f"p = {setting(sweep.probability)}"]
    return ", ".join(parts + [f"N = {sweep.size}"] * (len(results.plan.sizes) > 1))


def sweep_label(results: StoredStudy, sweep: Sweep) -> str:
    return ", ".join(filter(None, [model_label(results, sweep.model), draw_label(results, sweep)]))


def objective_text(cell: Cell) -> str:
    """The objective as text. Anything but a proved optimum gets a ≤ or its status."""
    if cell.decision is None:
        return str(cell.status)
    if cell.proved:
        return amount(cell.objective)
    return f"≤ {amount(cell.objective)} ({cell.shortfall})"


def infeasible_text(cell: Cell) -> str:
    return f"{cell.test_infeasible} of {cell.test_size} infeasible" if cell.test_infeasible else ""


def decision_items(results: StoredStudy, cell: Cell, *, names: bool = False) -> list[str]:
    """Open sites, or the first-stage variables that are not 0."""
    decision, sites = cell.decision or {}, results.manifest.sites
    if sites is None:
        return [f"{label} = {value:.6g}" for label, value in decision.items() if value]
    return [site_label(results, site) if names else site for site in decision]


def site_label(results: StoredStudy, site: str) -> str:
    return named(results.manifest.sites or {}, site)


def named(names: Mapping[str, str], site: str) -> str:
    name = names.get(site) or site
    return site if name == site else f"{name} ({site})"


def decision_text(results: StoredStudy, cell: Cell) -> str:
    """For a table's cell. A long list of variables is cut short; results.csv has them all."""
    if cell.decision is None:
        return ""
    items = decision_items(results, cell)
    if results.manifest.sites is not None:
        # Quotes keep an id with a comma from reading as two sites.
        return "[" + ", ".join(f'"{site}"' if "," in site else site for site in items) + "]"
    return ", ".join(at_most(_SHOWN_VALUES, items)) or "all 0"


def at_most(count: int, items: list[str]) -> list[str]:
    if len(items) <= count:
        return items
    return [*items[: count - 1], f"and {len(items) - count + 1} more"]
