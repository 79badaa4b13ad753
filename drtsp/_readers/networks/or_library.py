"""Beasley's OR-Library warehouse location files."""

import itertools
import math
import re
from dataclasses import dataclass

import numpy as np

from drtsp._errors import InputError, warn
from drtsp._readers.limits import check_network_size
from drtsp._readers.tables.source import Source
from drtsp._readers.tables.text import read_text

_TOKEN = re.compile(r"\S+")


@dataclass(frozen=True)
class Warehouses:
    """(S,) `fixed_cost`, (T,) `demand` and (T, S) `unit_cost`.

    (S,) `capacity` is NaN where the file leaves it to the user.
    """

    fixed_cost: np.ndarray
    demand: np.ndarray
    unit_cost: np.ndarray
    capacity: np.ndarray


def read_or_library(source: Source) -> Warehouses:
    """The counts S and T; each site's capacity and fixed cost; each customer's demand and S costs.

    The file gives the cost of a customer's whole demand, so the unit cost is that over the demand.
    """
    text = re.sub(r"(?m)^(```|#).*", "", read_text(source))
    counts = [match[0] for match in itertools.islice(_TOKEN.finditer(text), 2)]
    if len(counts) < 2 or not all(re.fullmatch(r"0*[1-9][0-9]{0,17}", count) for count in counts):
        raise source.error("an OR-Library file begins with the numbers of sites and of customers")
    sites, customers = map(int, counts)
    check_network_size(source, sites, customers)
    first_customer = 2 + 2 * sites
    needed = first_customer + customers * (sites + 1)
    tokens = text.split(maxsplit=needed)
    if len(tokens) != needed:
        raise source.error(
            f"{sites} sites and {customers} customers need {needed:,} values, but the file has "
            + (f"only {len(tokens):,}" if len(tokens) < needed else "more")
        )
    # The capa files have the word in place of a number.
    left_open = [at for at in range(2, first_customer, 2) if tokens[at].lower() == "capacity"]
    for at in left_open:
        tokens[at] = "0"
    values = np.fromiter(map(_amount, tokens), float, needed)
    if np.isnan(values).any():
        raise _bad_value(source, text, int(np.isnan(values).argmax()))
    values[left_open] = math.nan
    table = values[first_customer:].reshape(customers, sites + 1)
    demand, whole_cost = table[:, 0].copy(), table[:, 1:]
    if (unpriced := (demand == 0) & whole_cost.any(axis=1)).any():
        warn(f"{source.path}: {unpriced.sum()} customers have costs but no demand, taken to be 1")
        demand[unpriced] = 1
    with np.errstate(over="ignore"):
        unit_cost = whole_cost / np.where(demand > 0, demand, 1)[:, None]
    return Warehouses(values[3:first_customer:2], demand, unit_cost, values[2:first_customer:2])


def _amount(token: str) -> float:
    try:
        value = float(token)
    except ValueError:
        return math.nan
    return value if 0 <= value < math.inf else math.nan


def _bad_value(source: Source, text: str, index: int) -> InputError:
    match = next(itertools.islice(_TOKEN.finditer(text), index, None))
    line = text.count("\n", 0, match.start()) + 1
    return source.error(f"{match[0][:60]!r} is not a number of 0 or more", f"line {line}")
