"""The rows of Table 1, one module each, named by the paper's equation numbers."""

from drtsp._twostage.reformulations import (
    formulation9,
    formulation15,
    formulation19,
    formulation21,
    formulation28,
    formulation29,
    formulation33,
    formulation38,
    formulation40,
    nonconvex,
)

# In each list, the first that suits a problem is taken.
GENERAL = [
    module.REFORMULATION
    for module in (
        formulation15,
        formulation33,
        formulation19,
        formulation38,
        formulation29,
        formulation28,
        formulation9,
    )
]
PIECEWISE = [formulation40.REFORMULATION, formulation21.REFORMULATION]
NONCONVEX = [nonconvex.LISTED, nonconvex.ONE_COPY]
