"""What a vehicle brings to a trade: its stops, its claims and its pleas, and the search that shares them out."""

from collections.abc import Iterable, Sequence

from msgspec.structs import replace

from agents import Claim, Portfolio, TradeView
from agents.mechanisms.claims import AnticipatingVehicle
from agents.mechanisms.costs import dearest_day
from planning import CustomerId, Order, RouteStop, Token

PLEA_VALUE = 100  # times the cost of a vehicle's whole day: more than any trade can cost
PLEA_ITERATIONS = 200  # at least


class PortfolioVehicle(AnticipatingVehicle):
    """A vehicle whose claims may be `pleas`: claims on requests that nobody had room for."""

    def start(self) -> None:
        super().start()
        self.pleas: set[CustomerId] = set()

    @property
    def interests(self) -> list[Order]:
        """The stops, then the claims that are not among them."""
        stops = {stop.id for stop in self.route}
        return [*self.state.orders, *(self.orders[claim] for claim in self.claims if claim not in stops)]

    def portfolio(self) -> Portfolio:
        pleas = tuple(claim for claim in self.claims if claim in self.pleas)
        return replace(self.portfolio_of(self.state, self.promised), claims=tuple(self.claims), pleas=pleas)

    def claims_of(self, portfolio: Portfolio) -> list[Claim]:
        """The claims of this vehicle's portfolio or a partner's, and its other tentative stops as worthless ones."""
        others = [claim for claim in portfolio.claims if claim not in portfolio.pleas]
        tentative = [stop for stop in portfolio.tentative if stop not in portfolio.pleas]
        return [*map(self._plea, portfolio.pleas), *self.appraise(others, tentative)]

    def appraised(self) -> list[Claim]:
        return self.claims_of(self.portfolio()) if self.pleas else super().appraised()

    def deadline(self, customer: CustomerId | None) -> float | None:
        return None if customer in self.pleas else super().deadline(customer)

    def forget(self, customer: CustomerId) -> None:
        super().forget(customer)
        self.pleas.discard(customer)

    def joint_search(self, view: TradeView) -> dict[int, Sequence[RouteStop]]:
        """The built-in trading rule. Transfers and swaps are among the moves of its search."""

        def search() -> list[tuple[int, tuple[Token, ...]]]:
            pleas = [claim.order for claim in view.claims if claim.is_plea]
            each = self.settings.auction.trade_iterations * self.settings.effort
            iterations = max(each * (len(view.promised) + len(view.claims)), PLEA_ITERATIONS if pleas else 0)
            others = priced(claim for claim in view.claims if not claim.is_plea)
            found = self.search(view.vehicles, pleas, others, iterations=iterations, seed=view.seed, exhaustive=True)
            if any(order not in pleas for order in found.unserved):
                return []
            pairs = zip(view.vehicles, found.vehicles, strict=True)
            return [(new.number, self.tokens(new.route)) for old, new in pairs if new.route != old.route]

        return {n: self.route_of(route) for n, route in self.remember(list[tuple[int, tuple[Token, ...]]], search)}

    def _plea(self, customer: CustomerId) -> Claim:
        return Claim(self.orders[customer], 1.0, PLEA_VALUE * dearest_day(self.problem) or 1.0, is_plea=True)


def priced(claims: Iterable[Claim]) -> list[tuple[Order, float]]:
    return [(claim.order, claim.value) for claim in claims]
