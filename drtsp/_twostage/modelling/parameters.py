"""The uncertain parameters of a model, with their observations."""

import math
import numbers
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from drtsp._errors import InputError


@dataclass(frozen=True, eq=False)
class Continuous:
    """An uncertain parameter that may take any value near its samples.

    The scale and each end of the support are one number, or one for each member: a sequence in
    index order, or a dict or Series by index.

    Args:
        parameter: a mutable `Param` or a fixed `Var`, one member or a slice of it, a `Reference`,
            or a list of these.
        samples: an (N, size) array in the parameter's index order, or (N,) for a scalar; or a
            DataFrame or dict whose columns are labelled by index or by full name.
        support: (lower, upper), the values that can occur, with None for no limit. Training samples
            must lie inside it.
        scale: the move that counts as a distance of 1, or "std" for each member's standard
            deviation in the samples. A scale of 0 holds a member at its samples.

    Examples:
        >>> import pyomo.environ as pyo
        >>> model = pyo.ConcreteModel()
        >>> model.demand = pyo.Param(["north", "south"], mutable=True)
        >>> samples = [[90, 12], [110, 9]]
        >>> demand = Continuous(model.demand, samples, support=(0, None), scale=[10, 1])
    """

    parameter: Any
    samples: Any
    support: tuple[Any, Any] = (None, None)
    scale: Any = 1.0


@dataclass(frozen=True, eq=False)
class Binary:
    """An uncertain parameter that is 0 or 1. Flipping one member is a distance of 1.

    Args:
        parameter: a mutable `Param` or a fixed `Var`, one member or a slice of it, a `Reference`,
            or a list of these.
        samples: 0s and 1s, as an (N, size) array in the parameter's index order, or (N,) for a
            scalar; or a DataFrame or dict whose columns are labelled by index or by full name.

    Examples:
        >>> import pyomo.environ as pyo
        >>> model = pyo.ConcreteModel()
        >>> model.up = pyo.Param([1, 2, 3], mutable=True)
        >>> up = Binary(model.up, [[1, 1, 0], [1, 1, 1]])
    """

    parameter: Any
    samples: Any


class Member(NamedTuple):
    identity: Hashable
    label: Any
    name: str


def members_of(parameter: Any, count: int | None = None) -> list[Member]:
    """The scalar members, in index order.

    A sparse parameter gives those that have values, unless `count` is the size of its index set.
    """
    from pyomo.core.base.component_namer import index_repr
    from pyomo.environ import Param, Var

    from drtsp._twostage.modelling.polynomials import identity

    if isinstance(parameter, list | tuple):
        return [
            member._replace(label=member.name) for part in parameter for member in members_of(part)
        ]
    if _is_slice(parameter):
        return _sliced(parameter)
    if isinstance(parameter, numbers.Real):
        raise InputError(
            f"the uncertain parameter is the plain number {parameter:g}, as is each member of a "
            "Param that is not mutable; declare that Param with mutable=True"
        )
    if getattr(parameter, "ctype", None) not in (Param, Var):
        raise InputError(
            f"'{getattr(parameter, 'name', parameter)}' is not a mutable Param or a fixed Var; "
            "declare uncertain data as Param(..., mutable=True) and pass the component itself"
        )
    check_constructed(parameter)
    component = parameter.parent_component()
    if parameter.is_indexed() and (component.is_reference() or component.ctype is Var):
        return [members_of(member)[0]._replace(label=index) for index, member in parameter.items()]
    if component.ctype is Var and not parameter.fixed:
        raise InputError(
            f"'{parameter.name}' is not a mutable Param but a variable that is free to change; "
            "fix it if it stands for data"
        )
    if component.ctype is Param and not component.mutable:
        raise InputError(
            f"'{parameter.name}' is not mutable, so its values are already part of the model's "
            "expressions; declare it with mutable=True"
        )
    if not parameter.is_indexed():
        return [Member(identity(parameter), parameter.name, parameter.name)]
    indices, every = list(parameter.keys()), parameter.index_set()
    if every.isfinite():
        # A sparse parameter lists its keys as they were assigned, not in the set's order.
        given = set(every if count == len(every) else indices or every)
        indices = [index for index in every if index in given]
    name = parameter.name
    return [Member((id(parameter), index), index, name + index_repr(index)) for index in indices]


def check_constructed(component: Any) -> None:
    if not component.parent_component().is_constructed():
        raise InputError(
            f"'{component.name}' belongs to the abstract model; pass the component of that name "
            "on the instance that create_instance() returned"
        )


def _is_slice(parameter: Any) -> bool:
    from pyomo.core.base.indexed_component_slice import IndexedComponent_slice

    return isinstance(parameter, IndexedComponent_slice)


def _sliced(parameter: Any) -> list[Member]:
    """Each member is labelled by the indices that the slice leaves open."""
    members = [
        member._replace(label=member.name if len(found) > 1 else index)
        for index, item in parameter.wildcard_items()
        for found in [members_of(item)]
        for member in found
    ]
    if not members:
        raise InputError(
            f"the slice {parameter} has no members; check its indices, and give the Param values"
        )
    return members


def name_of(parameter: Any) -> str:
    if _is_slice(parameter):
        return str(parameter)
    listed = isinstance(parameter, list | tuple)
    return ", ".join(map(name_of, parameter)) if listed else getattr(parameter, "name", "?")


def observed(declared: Continuous | Binary) -> tuple[list[Member], np.ndarray]:
    """The members, and their (N, size) samples."""
    samples, place = declared.samples, f"the samples of '{name_of(declared.parameter)}'"
    if hasattr(samples, "columns") or isinstance(samples, Mapping):
        labels = list(samples.columns if hasattr(samples, "columns") else samples)
        members = members_of(declared.parameter, len(labels))
        if len(members) > 1 or len(labels) > 1:
            labels = _matched(members, labels, place)
        table = _numbers([samples[label] for label in labels], place).T
    else:
        table = _numbers(samples, place)
        members = members_of(declared.parameter, math.prod(table.shape[1:]))
    if table.ndim == 0 or len(table) == 0 or math.prod(table.shape[1:]) != len(members):
        raise InputError(
            f"{place} have the shape {table.shape}; they need a row for each observation, "
            f"with {len(members)} value{'s' * (len(members) != 1)}"
        )
    if table.ndim > 2 and all(isinstance(member.label, tuple) for member in members):
        shape = tuple(len(set(axis)) for axis in zip(*(m.label for m in members), strict=False))
        if table.shape[1:] != shape:
            raise InputError(f"{place} have the shape {table.shape}, but its index has {shape}")
    return members, table.reshape(len(table), len(members))


def for_each(members: Sequence[Member], setting: Any, default: float, place: str) -> np.ndarray:
    """One number for each member, from a number, a sequence, a mapping or a Series."""
    if hasattr(setting, "keys"):
        setting = [setting[label] for label in _matched(members, list(setting.keys()), place)]
    if isinstance(setting, list | tuple):
        setting = [default if number is None else number for number in setting]
    values = _numbers(default if setting is None else setting, place)
    if values.ndim and values.size != len(members):
        raise InputError(f"{place} needs one number, or {len(members)}, not {values.size}")
    return np.full(len(members), values.ravel())


def _matched(members: Sequence[Member], labels: list[Any], place: str) -> list[Any]:
    """The label of each member: its index, its index as text, or its full name."""
    known = set(labels)
    found = []
    for member in members:
        spellings = [s for s in (member.label, str(member.label), member.name) if s in known]
        if not spellings:
            raise InputError(
                f"{place}: nothing is labelled {member.label!r}; label by the parameter's index, "
                "or pass an array in its order"
            )
        found.append(spellings[0])
    if len(known) < len(labels):
        raise InputError(f"{place}: the label {max(labels, key=labels.count)!r} appears twice")
    return found


def _numbers(values: Any, place: str) -> np.ndarray:
    try:
        return np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{place} should be numbers, in rows of one length: {error}") from None
