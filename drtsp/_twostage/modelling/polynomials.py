"""Pyomo expressions as sums of coefficient × uncertain parameter × variable."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any

from pyomo.core import expr as nodes
from pyomo.core.expr.numvalue import native_types, value

from drtsp._errors import InputError
from drtsp._twostage.modelling.form_builder import CONSTANT, NONE, Polynomial


class _NonlinearError(Exception):
    pass


def identity(member: Any) -> Hashable:
    """A key for a parameter's member, which can also be formed for one that is not yet created."""
    return id(member.parent_component()), member.index()


class Expander:
    """Reads expressions, and never changes the model or needs an uncertain parameter's value."""

    def __init__(self, parameters: dict[Hashable, int], number: Callable[[Any], int]) -> None:
        self._parameters = parameters
        self._number_of_variable = number

    def expand(self, expression: Any, place: str) -> Polynomial:
        try:
            return self._expand(expression)
        except _NonlinearError as error:
            term = str(error.args[0])
            raise InputError(
                f"{place} has the nonlinear term {term[:120]}{'…' * (len(term) > 120)}; a term may "
                "hold one variable and one uncertain parameter at most. Linearise it, or declare "
                "the derived quantity as an uncertain Param of its own"
            ) from None
        except (ArithmeticError, TypeError, ValueError) as error:
            if isinstance(error, InputError):
                raise
            raise InputError(f"{place} cannot be evaluated: {error}") from None

    def _expand(self, root: Any) -> Polynomial:
        """Without recursion, as a stock carried over many periods nests very deeply."""
        stack: list[tuple[Any, Iterator[Any], list[Polynomial]]] = [(None, iter([root]), [])]
        while True:
            node, pending, parts = stack[-1]
            for child in pending:
                if type(child) in native_types:
                    parts.append({CONSTANT: float(child)})
                elif not child.is_expression_type():
                    parts.append(self._leaf(child))
                else:
                    stack.append((child, iter(self._operands(child)), []))
                    break
            else:
                stack.pop()
                if node is None:
                    return parts[0]
                stack[-1][2].append(_applied(node, parts))

    def _operands(self, node: Any) -> Sequence[Any]:
        if not isinstance(node, nodes.Expr_ifExpression):
            return node.args
        if not _is_constant(condition := self._expand(node.args[0])):
            raise _NonlinearError(node)
        return [node.args[1 if condition.get(CONSTANT) else 2]]

    def _leaf(self, node: Any) -> Polynomial:
        if node.is_variable_type() and not node.fixed:
            return {(NONE, self._number_of_variable(node)): 1.0}
        is_data = node.is_parameter_type() or node.is_variable_type()
        if is_data and hasattr(node, "parent_component") and identity(node) in self._parameters:
            return {(self._parameters[identity(node)], NONE): 1.0}
        number = value(node, exception=False)
        if number is None:
            raise InputError(f"'{node.name}' has no value; give it one, or declare it uncertain")
        return {CONSTANT: float(number)}


def _applied(node: Any, parts: list[Polynomial]) -> Polynomial:
    if node.is_named_expression_type() or isinstance(node, nodes.Expr_ifExpression):
        return parts[0]
    if isinstance(node, nodes.SumExpression | nodes.NPV_SumExpression):
        total: Polynomial = {}
        for part in parts:
            for key, coefficient in part.items():
                total[key] = total.get(key, 0.0) + coefficient
        return total
    if isinstance(node, nodes.NegationExpression):
        return {key: -coefficient for key, coefficient in parts[0].items()}
    if isinstance(node, nodes.ProductExpression):
        return _product(parts[0], parts[1], node)
    if isinstance(node, nodes.DivisionExpression) and _is_constant(parts[1]):
        return _product(parts[0], {CONSTANT: 1 / parts[1].get(CONSTANT, 0.0)}, node)
    if isinstance(node, nodes.PowExpression) and parts[1] == {CONSTANT: 1.0}:
        return parts[0]
    if all(map(_is_constant, parts)):
        numbers = [part.get(CONSTANT, 0.0) for part in parts]
        return {CONSTANT: float(value(node.create_node_with_local_data(tuple(numbers))))}
    raise _NonlinearError(node)


def _is_constant(terms: Polynomial) -> bool:
    return all(key == CONSTANT or coefficient == 0 for key, coefficient in terms.items())


def _product(left: Polynomial, right: Polynomial, node: Any) -> Polynomial:
    product: Polynomial = {}
    for (parameter, variable), coefficient in left.items():
        for (other_parameter, other_variable), factor in right.items():
            if coefficient == 0 or factor == 0:
                continue
            if NONE not in (parameter, other_parameter) or NONE not in (variable, other_variable):
                raise _NonlinearError(node)
            key = max(parameter, other_parameter), max(variable, other_variable)
            product[key] = product.get(key, 0.0) + coefficient * factor
    return product
