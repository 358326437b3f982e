"""Routes as VROOM writes them, in whole seconds, for the tools that read its output."""

import json
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from planning.files.draft import Fields
from planning.model.day import Customer, Day, Pickup
from planning.model.faults import KeyPath
from planning.model.loads import Load, added, as_load, dimensions, spread, total
from planning.model.result import Schedule, ScheduledRoute, Visit
from planning.model.stops import Depot, Kind
from planning.model.travel import Place

TOTALS = ("cost", "setup", "service", "duration", "waiting_time", "priority")


def vroom_solution(day: Day, schedule: Schedule, echoes: Mapping[KeyPath, Fields]) -> str:
    """The solution of a day that was read from VROOM's input, whose ids and descriptions are the `echoes`."""
    writer = _SolutionWriter(day, echoes)
    routes = [writer.route(route) for route in schedule.routes]
    unassigned = [step for id in schedule.unserved for step in writer.tasks(id)]
    summary: Fields = {key: sum(route[key] for route in routes) for key in TOTALS}
    summary |= {"routes": len(routes), "unassigned": len(unassigned), "violations": []}
    for key in ("delivery", "pickup") if writer.width else ():
        summary[key] = [sum(route[key][n] for route in routes) for n in range(writer.width)]
    return json.dumps({"code": 0, "summary": summary, "unassigned": unassigned, "routes": routes}, indent=1) + "\n"


class _SolutionWriter:
    def __init__(self, day: Day, echoes: Mapping[KeyPath, Fields]) -> None:
        self._day, self._echoes = day, echoes
        self._indices = {customer.id: index for index, customer in enumerate(day.customers)}
        self._depots = {depot.id: depot for depot in day.depots}
        self._kinds = [index for index, kind in enumerate(day.fleet) for _ in range(kind.count)]
        self._travel = day.without_orders().problem().travel
        self._unit = 1 if day.times == "number" else 60
        self._zero = datetime.fromisoformat(day.epoch).timestamp() if day.epoch else 0
        self._only_delivers = not any(c.pickup or c.delivery is not None for c in day.customers)
        capacities = [as_load(kind.capacity) for kind in day.fleet if kind.capacity is not None]
        self.width = dimensions(capacities) if capacities else 0

    def tasks(self, id: Any) -> list[Fields]:
        """A job, or a shipment's pickup and delivery."""
        customer, path = self._customer(id), ("customers", self._indices[id])
        if customer.pickup is None:
            return [self._step("job", customer, path)]
        return [self._step("pickup", customer.pickup, (*path, "pickup")), self._step("delivery", customer, path)]

    def route(self, route: ScheduledRoute) -> Fields:
        number = self._kinds[route.vehicle - 1]
        kind = self._day.fleet[number]
        served = [self._customer(visit.customer) for visit in route.visits if visit.kind == Kind.SERVICE]
        load = total(self._goods(customer)[0] for customer in served if not customer.pickup)
        steps, pauses = [], iter(enumerate(kind.breaks))
        here, free, driven, resting, last_rest = None, route.visits[0].start, 0.0, 0.0, 0.0
        for position, visit in enumerate(visits := _without_loading(route.visits)):
            arrival = visit.start
            if visit.kind == Kind.BREAK:
                index, pause = next(pauses)
                step, service = self._step("break", None, ("fleet", number, "breaks", index)), pause.duration
                resting += service
                last_rest = visit.start + service
            else:
                site, step = self._site(visit, "start" if position == 0 else "end" if visit is visits[-1] else "depot")
                leg = 0 if here is None else self._time(here, site) / kind.speed
                arrival = (
                    min(visit.start, max(free + leg + resting, last_rest if resting else free)) if here else arrival
                )
                service = 0 if isinstance(site, Depot) else site.service
                here, free, driven, resting = site, visit.start + service, driven + leg, 0.0
            if visit.customer is not None:
                off, on = self._goods(self._customer(visit.customer))
                load = added(load, off) if visit.kind == Kind.PICKUP else added(added(load, off, -1), on)
            times = {"setup": 0, "service": service, "waiting_time": visit.start - arrival, "duration": driven}
            step |= {key: round(time * self._unit) for key, time in times.items()}
            step |= {"job": step["id"]} if step["type"] == "job" else {}
            step |= {"arrival": round(self._zero + arrival * self._unit), "violations": []}
            steps.append(step | self._amounts(load=load))
        echo = dict(self._echoes.get(("fleet", number), {"id": route.vehicle}))
        found = {
            "vehicle": echo.pop("id"),
            **echo,
            "cost": round(kind.fixed_cost + kind.travel_cost * route.travel_time),
        }
        found |= {key: sum(step[key] for step in steps) for key in ("setup", "service", "waiting_time")}
        found |= self._amounts(
            delivery=total(self._goods(customer)[0] for customer in served),
            pickup=total(self._goods(customer)[not customer.pickup] for customer in served),
        )
        return found | {"duration": steps[-1]["duration"], "priority": 0, "steps": steps, "violations": []}

    def _customer(self, id: Any) -> Customer:
        return self._day.customers[self._indices[id]]

    def _goods(self, customer: Customer) -> tuple[Load, Load]:
        """What the customer gets, and what it hands over."""
        if customer.pickup or self._only_delivers:
            return as_load(customer.demand), 0.0
        return as_load(customer.delivery or 0), as_load(customer.demand)

    def _amounts(self, **loads: Load) -> Fields:
        return {key: [round(part) for part in spread(load, self.width)] for key, load in loads.items() if self.width}

    def _site(self, visit: Visit, depot_type: str) -> tuple[Depot | Customer | Pickup, Fields]:
        if visit.kind == Kind.DEPOT:
            return self._depots[visit.depot], self._step(depot_type, self._depots[visit.depot], ())
        customer, tasks = self._customer(visit.customer), self.tasks(visit.customer)
        return (customer.pickup, tasks[0]) if customer.pickup and visit.kind == Kind.PICKUP else (customer, tasks[-1])

    def _step(self, type: str, site: Depot | Customer | Pickup | None, path: KeyPath) -> Fields:
        step: Fields = {"type": type} | self._echoes.get(path, {})
        if site is not None and self._day.geographic:
            step["location"] = [site.x, site.y]
        return step if site is None or site.place is None else step | {"location_index": site.place}

    def _time(self, origin: Any, destination: Any) -> float:
        if self._day.matrix is not None:
            return self._day.matrix[origin.place][destination.place]
        if roads := self._day.roads:
            return roads.router.time(roads.node_of(origin), roads.node_of(destination))
        return self._travel.time(Place(x=origin.x, y=origin.y), Place(x=destination.x, y=destination.y))


def _without_loading(visits: Sequence[Visit]) -> list[Visit]:
    """The visits without a second one to the start, as VROOM's vehicles begin loaded."""
    first = next(index for index, visit in enumerate(visits) if visit.kind in (Kind.PICKUP, Kind.SERVICE))
    return [
        v for n, v in enumerate(visits) if n == 0 or n >= first or v.kind != Kind.DEPOT or v.depot != visits[0].depot
    ]
