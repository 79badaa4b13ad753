"""The standard form of a deterministic Pyomo model."""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.component import ActiveComponent
from pyomo.core.expr import MaxExpression, MinExpression
from pyomo.core.kernel.base import ICategorizedObject

from drtsp._errors import InputError
from drtsp._twostage.form import StandardForm
from drtsp._twostage.modelling.form_builder import CONSTANT, NONE, FormBuilder, Polynomial, combined
from drtsp._twostage.modelling.parameters import check_constructed
from drtsp._twostage.modelling.polynomials import Expander

_UNDERSTOOD = (pyo.Block, pyo.Constraint, pyo.Objective, pyo.Suffix)


def first_stage_variables(model: Any, listed: Any) -> list[Any]:
    """The variables that are not fixed, among variables, blocks, slices and lists of them."""
    _check_model(model)
    variables = {id(variable): variable for variable in _variables_in(listed)}.values()
    for variable in variables:
        if variable.model() is not model.model():
            raise InputError(f"the first-stage variable '{variable.name}' is of another model")
    return [variable for variable in variables if not variable.fixed]


def extract(
    model: Any,
    first_stage: Sequence[Any],
    parameters: dict[Hashable, str],
    pieces: Sequence[Any] | None = None,
) -> StandardForm:
    """With `pieces`, the cost is the objective, if there is one, plus their maximum."""
    reader = _ModelReader(first_stage, parameters)
    for constraint in model.component_data_objects(pyo.Constraint, active=True):
        reader.add_constraint(constraint)
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) > 1 or (not objectives and pieces is None):
        names = ", ".join(f"'{objective.name}'" for objective in objectives) or "none"
        raise InputError(f"the model needs exactly one active objective, and has {names}")
    cost = (
        reader.expand(objectives[0].expr, f"objective '{objectives[0].name}'") if objectives else {}
    )
    maximise = bool(objectives) and objectives[0].sense == pyo.maximize
    if pieces is not None:
        if maximise:
            raise InputError(
                f"objective '{objectives[0].name}' is maximised, but the pieces are a loss; "
                "minimise its negative"
            )
        cost = reader.add_pieces(pieces, cost)
    reader.add_uncertain_bounds(model)
    return reader.builder.finish(cost, maximise=maximise)


class _ModelReader:
    def __init__(self, first_stage: Sequence[Any], parameters: dict[Hashable, str]) -> None:
        self.builder = FormBuilder(list(parameters.values()))
        positions = {member: position for position, member in enumerate(parameters)}
        self.expand = Expander(positions, self._number).expand
        self._numbers: dict[int, int] = {}
        self._uncertain_bounds: list[tuple[str, Polynomial]] = []
        for variable in first_stage:
            self._number(variable, first_stage=True)

    def add_constraint(self, constraint: Any) -> None:
        name, place = constraint.name, f"constraint '{constraint.name}'"
        try:
            lower, body, upper = constraint.to_bounded_expression()
        except ValueError as error:
            raise InputError(f"{place}: {' '.join(str(error).split())}") from None
        terms = self.expand(body, place)
        ends = [None if end is None else self.expand(end, place) for end in (lower, upper)]
        if ends[0] is not None and ends[0] == ends[1]:
            self.builder.add_row(name, combined(terms, ends[0], -1), equal=True)
            return
        for end, sign in zip(ends, (1, -1), strict=True):
            if end is not None and end.get(CONSTANT, 0) * sign > -1e20:
                self.builder.add_row(name, combined({}, combined(terms, end, -1), sign))
            elif end is not None and math.isnan(end[CONSTANT]):
                raise InputError(f"{place} has a bound that is not a number")

    def add_pieces(self, pieces: Sequence[Any], cost: Polynomial) -> Polynomial:
        """Add a variable for the maximum of the pieces, and return the cost with that variable.

        The objective's uncertain terms move into every piece, so that the recourse stays a maximum.
        """
        uncertain = {key: value for key, value in cost.items() if key[0] != NONE}
        expanded = [
            combined(self.expand(piece, f"piece {number}"), uncertain)
            for number, piece in enumerate(pieces)
        ]
        # The loss is counted in units of its largest coefficient, so that tiny losses stay exact.
        sizes = [abs(value) for piece in expanded for value in piece.values() if value]
        unit = min(1.0, max(sizes, default=1.0))
        number = self.builder.add_variable(
            "loss", -math.inf, math.inf, integer=False, first_stage=False
        )
        for position, piece in enumerate(expanded):
            self.builder.add_row(
                f"piece[{position}]", combined({(NONE, number): 1}, piece, -1 / unit)
            )
        return combined(cost, uncertain, -1) | {(NONE, number): unit}

    def add_uncertain_bounds(self, model: Any) -> None:
        for variable in model.component_data_objects(pyo.Var, active=True):
            if id(variable) in self._numbers or not (ends := self._ends(variable)[2]):
                continue
            if variable.fixed:
                self._add_bounds(variable, ends)
            else:
                self._number(variable)
        for name, terms in self._uncertain_bounds:
            self.builder.add_row(name, terms)

    def _number(self, variable: Any, first_stage: bool = False) -> int:
        if id(variable) not in self._numbers:
            if not (variable.is_continuous() or variable.is_integer()):
                raise InputError(
                    f"variable '{variable.name}' has a domain that is neither an interval nor the "
                    "integers in one; model it with integer variables"
                )
            lower, upper, uncertain = self._ends(variable)
            self._numbers[id(variable)] = self.builder.add_variable(
                variable.name, lower, upper, integer=variable.is_integer(), first_stage=first_stage
            )
            self._add_bounds(variable, uncertain)
        return self._numbers[id(variable)]

    def _ends(self, variable: Any) -> tuple[float, float, list[tuple[int, Polynomial]]]:
        """The certain bounds, and the uncertain ones, each with 1 for lower or -1 for upper."""
        certain, uncertain = {1: -math.inf, -1: -math.inf}, []
        sides = (1, variable.lower, MaxExpression), (-1, variable.upper, MinExpression)
        for sign, bound, tightest in sides:
            for end in _operands(bound, tightest):
                terms = self.expand(end, f"a bound of '{variable.name}'")
                if set(terms) <= {CONSTANT}:
                    certain[sign] = max(sign * terms.get(CONSTANT, 0.0), certain[sign])
                else:
                    uncertain.append((sign, terms))
        return certain[1], 0.0 - certain[-1], uncertain

    def _add_bounds(self, variable: Any, ends: list[tuple[int, Polynomial]]) -> None:
        for sign, end in ends:
            name = f"{variable.name}.{'lb' if sign == 1 else 'ub'}"
            above = combined(self.expand(variable, name), end, -1)
            self._uncertain_bounds.append((name, combined({}, above, sign)))


def _operands(bound: Any, tightest: type) -> list[Any]:
    """Pyomo joins a variable's own bound and its domain's with max or min."""
    if bound is None:
        return []
    return list(bound.args) if isinstance(bound, tightest) else [bound]  # type: ignore[attr-defined]


def _check_model(model: Any) -> None:
    if isinstance(model, ICategorizedObject):
        raise InputError(
            "the model is built with pyomo.kernel, which is not read; build it as a "
            "pyomo.environ.ConcreteModel"
        )
    if not hasattr(model, "component_data_objects") or not model.is_constructed():
        raise InputError(
            "the model should be a Pyomo ConcreteModel, or the create_instance() of an abstract one"
        )
    for component in model.component_objects(active=True):
        foreign = isinstance(component, ActiveComponent) and component.ctype not in _UNDERSTOOD
        if foreign and any(member.active for member in component.values()):
            raise InputError(
                f"'{component.name}' is a {component.ctype.__name__}, which has no linear form "
                "here; transform it into constraints first, or deactivate it"
            )


def _variables_in(item: Any) -> Iterator[Any]:
    kind = item.ctype if hasattr(type(item), "ctype") else None
    if kind in (pyo.Var, pyo.Block):
        check_constructed(item)
    if kind in (pyo.Var, pyo.Block) and item.is_indexed():
        yield from _variables_in(list(item.values()))
    elif kind is pyo.Var:
        yield item
    elif kind is pyo.Block:
        yield from item.component_data_objects(pyo.Var, active=True)
    elif kind is None and isinstance(item, Iterable) and not isinstance(item, str):
        for member in item:
            yield from _variables_in(member)
    else:
        name = getattr(item, "name", item)
        raise InputError(f"first_stage should list variables, such as model.x; {name!r} is not one")
