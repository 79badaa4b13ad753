"""An equivalent form in which a change of variables removes ξ from each equation.

No single y satisfies an equation at two right-hand sides, so the bound (9) is infinite. Substitute
y = y′ + Dξ, where D moves one pivot variable of each equation. The equation is then certain, and
a single y′ gives a finite bound if the pivots can follow ξ within their bounds and other rows.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from drtsp._twostage.form import Rows, StandardForm


def with_substitution(form: StandardForm) -> StandardForm | None:
    """None without linear recourse or uncertain equations, or if one has no variable to itself."""
    from scipy import sparse

    if not form.has_linear_recourse:
        return None
    rows, y, split, count = form.rows, form.recourse, form.split, len(form.parameters)
    equations = np.unique(rows.entry_rows[rows.equal[rows.entry_rows]])
    matrix = rows.matrix[:, split:]
    pivots = _pivots(form, matrix, equations)
    if not len(equations) or pivots is None:
        return None
    # Each row of T(x) is flattened to one block of coefficients on (1, x) for each parameter.
    terms = rows.entry_terms
    places = rows.entry_rows[terms.rows], rows.entry_parameters[terms.rows] * split + terms.columns
    technology = sparse.csr_array((terms.values, places), shape=(len(rows), count * split))
    shift = sparse.diags_array(-1 / matrix[equations, pivots]) @ technology[equations]
    others = sparse.diags_array((~rows.equal).astype(float))
    blocks = [others @ (technology + matrix[:, pivots] @ shift)]
    matrices, names = [rows.matrix], list(rows.names)
    for sign, ends in ((1.0, y.lower), (-1.0, y.upper)):
        bounded = np.flatnonzero(np.isfinite(ends[pivots]))
        own = np.arange(len(bounded))
        values = sign * np.append(-ends[pivots[bounded]], np.ones(len(own)))
        at = np.append(own, own), np.append(0 * own, split + pivots[bounded])
        matrices.append(sparse.csr_array((values, at), shape=(len(own), len(form.cost))))
        blocks.append(sign * shift[bounded])
        names += [f"{y.names[pivot]}.{'lb' if sign > 0 else 'ub'}" for pivot in pivots[bounded]]
    entries = sparse.vstack(blocks).tocsr()
    entries.eliminate_zeros()
    entries = entries.tocoo()
    keys, owners = np.unique(
        entries.row.astype(np.int64) * count + entries.col // split, return_inverse=True
    )
    equal = np.append(rows.equal, np.zeros(len(names) - len(rows), dtype=bool))
    by_entry = sparse.csr_array(
        (entries.data, (owners, entries.col % split)), shape=(len(keys), split)
    )
    direct = sparse.csr_array((form.cost[split + pivots] @ shift).reshape(count, split))
    direct.resize(form.exposure.shape)
    lower, upper = y.lower.copy(), y.upper.copy()
    lower[pivots], upper[pivots] = -np.inf, np.inf
    return replace(
        form,
        recourse=replace(y, lower=lower, upper=upper),
        rows=Rows(names, equal, sparse.vstack(matrices).tocsr(), by_entry, *divmod(keys, count)),
        exposure=form.exposure + direct,
    )


def _pivots(form: StandardForm, matrix: Any, equations: np.ndarray) -> np.ndarray | None:
    """For each equation, a variable of certain cost that is in no other equation."""
    present, y = (matrix != 0).astype(int), form.recourse
    certain = abs(form.exposure[:, form.split :]).sum(axis=0) == 0
    usable = certain & (present[np.flatnonzero(form.rows.equal)].sum(axis=0) == 1)
    # The best is a cheap slack: in no other row, and without a second bound.
    hindrance = present.sum(axis=0) + np.isfinite(y.lower) + np.isfinite(y.upper)
    price = np.abs(form.cost[form.split :])
    pivots = []
    for row in equations:
        own = [column for column in matrix[[row]].indices if usable[column]]
        if not own:
            return None
        pivots.append(min(own, key=lambda column: (hindrance[column], price[column])))
    return np.array(pivots, dtype=int)
