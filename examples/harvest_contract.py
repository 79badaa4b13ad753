"""Sell part of a harvest in advance, and trade the mean profit against that of bad years.

The scenarios have probabilities. The model maximises, so its tail is the lowest profits.
"""

import pyomo.environ as pyo

import drtsp

# Tonnes harvested, the market price of a tonne, and how likely that is.
SCENARIOS = [(60, 230, 0.1), (90, 260, 0.2), (100, 210, 0.4), (110, 170, 0.2), (120, 90, 0.1)]
CONTRACT_PRICE, SHORTFALL_PRICE = 190, 300


def build_model() -> pyo.ConcreteModel:
    model = pyo.ConcreteModel()
    model.harvest, model.price = pyo.Param(mutable=True), pyo.Param(mutable=True)
    model.contract = pyo.Var(bounds=(0, 120))
    model.sell, model.buy = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, 120))
    model.deliver = pyo.Constraint(expr=model.contract + model.sell <= model.harvest + model.buy)
    model.profit = pyo.Objective(
        expr=CONTRACT_PRICE * model.contract
        + model.price * model.sell
        - SHORTFALL_PRICE * model.buy,
        sense=pyo.maximize,
    )
    return model


def main() -> None:
    model = build_model()
    harvests, prices, weights = zip(*SCENARIOS, strict=True)
    uncertain = [drtsp.Continuous(model.harvest, harvests), drtsp.Continuous(model.price, prices)]
    for weight in (0, 0.5, 1):
        risk = drtsp.CVaR(0.8, weight)
        result = drtsp.solve(model, [model.contract], uncertain, 2, weights=weights, risk=risk)
        score = drtsp.evaluate(
            model, [model.contract], uncertain, weights=weights, risk=drtsp.CVaR(0.8)
        )
        print(
            f"Tail weight {weight:3}: contract {model.contract.value:3.0f} t, "
            f"promised {result.objective:,.0f}, mean {score.mean:,.0f}, "
            f"worst fifth {score.risk:,.0f}"
        )
    print(result.formulation)


if __name__ == "__main__":
    main()
