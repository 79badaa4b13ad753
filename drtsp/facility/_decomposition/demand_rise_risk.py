"""The risk measure of shipping when every site works and demand rises within a p-norm ball."""

from numpy import ndarray

from drtsp.facility._decomposition.aggregation import Aggregation
from drtsp.facility._decomposition.demand_rise import DemandRiseRecourse
from drtsp.facility._decomposition.protocol import Cuts, Tactics
from drtsp.solver._options import Deadline


class DemandRiseRiskRecourse:
    """`shipping` gives the unit costs and the worst rises of the (N, T) `demand`."""

    tactics = Tactics(by_area=True)

    def __init__(
        self, shipping: DemandRiseRecourse, demand: ndarray, aggregation: Aggregation
    ) -> None:
        self._shipping, self._demand, self._aggregation = shipping, demand, aggregation
        least = shipping.unit.floor
        self.floor = aggregation.terms(self._risen(least) @ least)

    def cost(self, is_open: ndarray, cutoff: float, deadline: Deadline) -> float:
        paid = self._shipping.unit_costs(is_open)
        return self._aggregation.value(self._risen(paid) @ paid)

    def cuts(self, x: ndarray, most: int, deadline: Deadline) -> Cuts:
        _, constant, slope, _ = self._shipping.unit.cuts(x, most, deadline)
        demand = self._risen((constant - slope @ x).clip(0))
        return self._aggregation.cuts(demand @ constant, demand @ slope, x, len(x))

    def _risen(self, unit_costs: ndarray) -> ndarray:
        return self._demand + self._shipping.rises(unit_costs)
