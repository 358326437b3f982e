"""A dispatch strategy of your own: python -m launch RC204-H --strategy examples/strategy.py:CheapestInsertion"""

from planning import Plan, cheapest_insertion


class CheapestInsertion:
    """Gives each request, the most urgent first, to the vehicle that it costs the least detour."""

    def decide(self, situation):
        fleet = {vehicle.number: vehicle for vehicle in situation.vehicles}
        routes = {}
        for order in sorted(situation.requests, key=lambda order: order.due):
            offers = {n: cheapest_insertion(situation.problem, vehicle, order) for n, vehicle in fleet.items()}
            if able := [number for number, offer in offers.items() if offer]:
                best = min(able, key=lambda number: offers[number].detour)
                routes[best] = offers[best].route
                fleet[best] = fleet[best].with_route(routes[best])
        return Plan(routes)
