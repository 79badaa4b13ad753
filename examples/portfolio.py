"""A portfolio with the least mean loss plus conditional value at risk, from five years of months.

That loss is a maximum of two affine pieces, so Proposition 4 is exact under any norm. Distance is
counted in each asset's standard deviations, and a wider ball moves money to the steadier assets.
"""

import numpy as np
import pyomo.environ as pyo

import drtsp

# The mean and the standard deviation of a month's return. The figures are made up.
ASSETS = {
    "bonds": (0.003, 0.010),
    "property": (0.007, 0.025),
    "large caps": (0.010, 0.040),
    "small caps": (0.014, 0.060),
}
TAIL, AVERSION = 0.2, 0.25


def main() -> None:
    model = pyo.ConcreteModel()
    model.gain = pyo.Param(list(ASSETS), mutable=True)
    model.weight = pyo.Var(list(ASSETS), domain=pyo.NonNegativeReals)
    model.value_at_risk = pyo.Var()
    model.invested = pyo.Constraint(expr=sum(model.weight.values()) == 1)
    loss = -sum(model.gain[asset] * model.weight[asset] for asset in ASSETS)
    usual = loss + AVERSION * model.value_at_risk
    pieces = [usual, usual + AVERSION / TAIL * (loss - model.value_at_risk)]

    means, deviations = np.transpose(list(ASSETS.values()))
    history = np.random.default_rng(2).normal(means, deviations, (60, len(ASSETS)))
    gains = drtsp.Continuous(model.gain, history, support=(-1, None), scale="std")
    for theta in (0, 0.1, 0.5):
        result = drtsp.solve_piecewise(model, pieces, [gains], theta, norm=2)
        weights = ", ".join(f"{model.weight[asset].value:.0%} {asset}" for asset in ASSETS)
        print(f"θ = {theta}: worst loss {result.objective:.4f} with {weights}")
    print(result.formulation)


if __name__ == "__main__":
    main()
