"""A user's model and declarations, checked and turned into arrays."""

import math
import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from drtsp._errors import InputError, warn
from drtsp._risk import CVaR
from drtsp._twostage.ball import ParameterSupport
from drtsp._twostage.form import StandardForm
from drtsp._twostage.modelling.extraction import extract, first_stage_variables
from drtsp._twostage.modelling.parameters import (
    Binary,
    Continuous,
    Member,
    for_each,
    name_of,
    observed,
)
from drtsp._twostage.problem import TwoStageProblem

Uncertain = Continuous | Binary | Sequence[Continuous | Binary]

_LIKE_WEIGHTS = re.compile(r"(?i)(^|[^a-z])(prob|probabilit(y|ies)|weights?|likelihood)($|[^a-z])")


@dataclass(frozen=True)
class Declaration:
    form: StandardForm
    support: ParameterSupport
    samples: np.ndarray
    variables: list[Any]
    piecewise: bool

    def problem(
        self,
        theta: float,
        norm: float,
        integral: bool = False,
        weights: ArrayLike | None = None,
        risk: CVaR | None = None,
    ) -> TwoStageProblem:
        problem = TwoStageProblem.of(
            self.form, self.support, self.samples, theta, norm, weights, risk
        )
        return replace(problem, integral=integral, piecewise=self.piecewise)

    def decision(self) -> np.ndarray:
        """The first-stage values that the model holds."""
        for variable in self.variables:
            if variable.value is None:
                raise InputError(
                    f"the first-stage variable '{variable.name}' has no value; solve the model "
                    "first, or set the decision that you want assessed"
                )
        return np.array([variable.value for variable in self.variables], dtype=float)


def declare(
    model: Any,
    first_stage: Any,
    uncertain: Uncertain,
    pieces: Iterable[Any] | None = None,
    *,
    weighted: bool = False,
) -> Declaration:
    variables = first_stage_variables(model, first_stage)
    declared: list[Any] = list(uncertain) if isinstance(uncertain, list | tuple) else [uncertain]
    if not all(isinstance(each, Continuous | Binary) for each in declared):
        raise InputError(
            "uncertain should list Continuous(parameter, samples) or Binary(parameter, samples)"
        )
    observations = [observed(each) for each in declared]
    groups = [members for members, _ in observations]
    # A model without uncertain parameters has one scenario.
    tables = [table for _, table in observations] or [np.zeros((1, 0))]
    for each, table in zip(declared, tables, strict=False):
        if len(table) != len(tables[0]):
            raise InputError(
                f"'{name_of(each.parameter)}' has {len(table)} samples and "
                f"'{name_of(declared[0].parameter)}' has {len(tables[0])}; row j of each must "
                "belong to the same observation"
            )
    supports = [_support(each, members) for each, members in zip(declared, groups, strict=True)]
    nothing = np.zeros(0, dtype=bool), np.zeros(0), np.zeros(0), np.zeros(0)
    support = ParameterSupport(*map(np.concatenate, zip(nothing, *supports, strict=True)))
    form = extract(
        model, variables, distinct_names(groups), None if pieces is None else _listed(pieces)
    )
    if pieces is not None and len(form.recourse) > 1:
        other = min(form.recourse.names, key=lambda name: name == "loss")
        raise InputError(
            f"'{other}' must be in the first stage, as the pieces are the only recourse"
        )
    uses = np.split(form.in_use, np.cumsum([len(members) for members in groups], dtype=int))
    for each, used in zip(declared, uses, strict=False):
        if not used.any():
            warn(
                f"the uncertain '{name_of(each.parameter)}' is in no active constraint or "
                "objective of this model; was its value() used in place of the parameter?"
            )
    if not weighted and (column := _unused_weights(declared, groups)):
        warn(f"the column {column!r} is not used, so every row counts equally; pass it as weights=")
    return Declaration(form, support, np.hstack(tables), variables, pieces is not None)


def _listed(pieces: Any) -> list[Any]:
    if hasattr(pieces, "is_expression_type") and not pieces.is_indexed():
        return [pieces]
    listed = list(pieces.values() if hasattr(pieces, "values") else pieces)
    if not listed:
        raise InputError("pieces should list at least one expression")
    return listed


def distinct_names(groups: Sequence[list[Member]]) -> dict[Hashable, str]:
    names: dict[Hashable, str] = {}
    for member in (member for members in groups for member in members):
        if member.identity in names:
            raise InputError(f"'{member.name}' is declared uncertain twice")
        names[member.identity] = member.name
    return names


def _support(declared: Continuous | Binary, members: list[Member]) -> tuple[np.ndarray, ...]:
    ones, name = np.ones(len(members)), name_of(declared.parameter)
    if isinstance(declared, Binary):
        return ones > 0, 0 * ones, ones, ones
    try:
        low, high = declared.support
    except (TypeError, ValueError):
        raise InputError(f"the support of '{name}' should be a pair (lower, upper)") from None
    lower = for_each(members, low, -math.inf, f"the support of '{name}'")
    upper = for_each(members, high, math.inf, f"the support of '{name}'")
    if not (lower <= upper).all():
        raise InputError(f"the support of '{name}' should be numbers, with the lower end first")
    if isinstance(declared.scale, str) and declared.scale == "std":
        return ones < 0, lower, upper, ones * math.nan
    scale = for_each(members, declared.scale, 1.0, f"the scale of '{name}'")
    if not ((scale >= 0) & (scale < math.inf)).all():
        raise InputError(f"the scale of '{name}' should be finite and not negative, or 'std'")
    return ones < 0, lower, upper, scale


def _unused_weights(declared: Sequence[Any], groups: Sequence[Sequence[Member]]) -> str | None:
    """A column that is named like a probability or a weight, and belongs to no parameter."""
    used = {str(name) for members in groups for _, *names in members for name in names}
    for each in declared:
        labels = list(each.samples.keys()) if hasattr(each.samples, "keys") else []
        for label in map(str, labels if len(labels) > 1 else []):
            if label not in used and _LIKE_WEIGHTS.search(label):
                return label
    return None
