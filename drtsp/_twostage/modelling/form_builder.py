"""Collect a model term by term, check its numbers, and make its matrices."""

import math
from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from drtsp._errors import InputError
from drtsp._twostage.form import Rows, StandardForm, Variables

# Coefficients by (parameter, variable). NONE stands for a missing factor.
Polynomial = dict[tuple[int, int], float]
NONE = -1
CONSTANT = (NONE, NONE)
# HiGHS refuses larger coefficients.
_LARGEST = 1e15


class _Variable(NamedTuple):
    name: str
    lower: float
    upper: float
    integer: bool
    first_stage: bool


class _Row(NamedTuple):
    name: str
    terms: Polynomial
    equal: bool


def combined(left: Polynomial, right: Polynomial, factor: float = 1.0) -> Polynomial:
    """left + factor × right."""
    return left | {key: left.get(key, 0.0) + factor * value for key, value in right.items()}


class FormBuilder:
    def __init__(self, parameters: list[str]) -> None:
        self._parameters = parameters
        self._variables: list[_Variable] = []
        self._rows: list[_Row] = []
        self._uses_of_name: Counter[str] = Counter()

    def add_variable(
        self, name: str, lower: float, upper: float, *, integer: bool, first_stage: bool
    ) -> int:
        if not (lower < _LARGEST and upper > -_LARGEST):
            raise InputError(f"variable '{name}' has the bounds {lower:g} and {upper:g}")
        if integer:
            lower, upper = float(np.ceil(lower - 1e-9)) + 0.0, float(np.floor(upper + 1e-9))
        self._variables.append(_Variable(name, lower, upper, integer, first_stage))
        return len(self._variables) - 1

    def add_row(self, name: str, terms: Polynomial, *, equal: bool = False) -> None:
        """Require `terms ≥ 0`, or `terms = 0`."""
        terms = _checked(terms, f"constraint '{name}'")
        self._uses_of_name[name] += 1
        uses = self._uses_of_name[name]
        self._rows.append(_Row(name if uses == 1 else f"{name} #{uses}", terms, equal))

    def finish(self, objective: Polynomial, *, maximise: bool = False) -> StandardForm:
        objective = _checked(objective, "the objective")
        first = [at for at, variable in enumerate(self._variables) if variable.first_stage]
        recourse = [at for at, variable in enumerate(self._variables) if not variable.first_stage]
        columns = {variable: column for column, variable in enumerate([NONE, *first, *recourse])}
        unit = _unit(objective) * (-1 if maximise else 1)
        cost, exposure = np.zeros(len(columns)), []
        for (parameter, variable), value in objective.items():
            if parameter == NONE:
                cost[columns[variable]] = value / unit
            else:
                exposure.append((parameter, columns[variable], value / unit))
        certain, robust, recoursed = kinds = [], [], []  # type: ignore[var-annotated]
        for row in self._rows:
            if any(self._is_recourse(variable) for _, variable in row.terms):
                recoursed.append(row)
            else:
                (certain if all(key[0] == NONE for key in row.terms) else robust).append(row)
        first_rows, robust_rows, rows = (_rows(kind, columns, 1 + len(first)) for kind in kinds)
        return StandardForm(
            self._chosen(first),
            self._chosen(recourse),
            self._parameters,
            first_rows,
            robust_rows,
            rows,
            cost,
            _sparse(exposure, (len(self._parameters), len(columns))),
            unit,
        )

    def _is_recourse(self, variable: int) -> bool:
        return variable != NONE and not self._variables[variable].first_stage

    def _chosen(self, positions: list[int]) -> Variables:
        chosen = [self._variables[position] for position in positions]
        return Variables(
            [variable.name for variable in chosen],
            np.array([v.lower if v.lower > -1e20 else -np.inf for v in chosen], dtype=float),
            np.array([v.upper if v.upper < 1e20 else np.inf for v in chosen], dtype=float),
            np.array([variable.integer for variable in chosen], dtype=bool),
        )


def _unit(objective: Polynomial) -> float:
    """A power of two that centres the costs, as the solver's tolerances are absolute."""
    sizes = np.array([abs(value) for key, value in objective.items() if key != CONSTANT] or [1.0])
    sizes = np.log2(sizes[sizes > sizes.max() * 1e-13])  # The rest is rounding error.
    return 2.0 ** math.floor(min(np.median(sizes), (sizes.min() + sizes.max()) / 2))


def _checked(terms: Polynomial, place: str) -> Polynomial:
    for value in terms.values():
        if not abs(value) < _LARGEST:
            raise InputError(f"{place} has the number {value:g}; numbers must be below 1e15")
    return {key: value for key, value in terms.items() if abs(value) > 1e-300}


def _rows(rows: list[_Row], columns: dict[int, int], split: int) -> Rows:
    certain, uncertain = [], []
    entries: dict[tuple[int, int], int] = {}
    for at, row in enumerate(rows):
        for (parameter, variable), value in row.terms.items():
            if parameter == NONE:
                certain.append((at, columns[variable], value))
            else:
                entry = entries.setdefault((at, parameter), len(entries))
                uncertain.append((entry, columns[variable], value))
    places = np.array(list(entries), dtype=int).reshape(-1, 2)
    width = len(columns) if any(column >= split for _, column, _ in uncertain) else split
    return Rows(
        [row.name for row in rows],
        np.array([row.equal for row in rows], dtype=bool),
        _sparse(certain, (len(rows), len(columns))),
        _sparse(uncertain, (len(entries), width)),
        places[:, 0],
        places[:, 1],
    )


def _sparse(triples: list[tuple[int, int, float]], shape: tuple[int, int]) -> Any:
    from scipy.sparse import csr_array

    rows, columns, values = np.array(triples, dtype=float).reshape(-1, 3).T
    return csr_array((values, (rows.astype(int), columns.astype(int))), shape=shape)
