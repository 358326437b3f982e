"""The memetic algorithm for the static problem (thesis, Figure 10), and its two genetic variants (section 3.3.1)."""

from random import Random

from msgspec.structs import replace

from planning.kernels.randomness import seed_of
from planning.model.problem import Problem
from planning.model.stops import Order
from planning.settings.run import Settings
from planning.thesis.memetic.construction import clustered_routes, random_routes
from planning.thesis.memetic.evolution import evolve
from planning.thesis.memetic.instance import Instance, make_instance, servable_nodes
from planning.thesis.memetic.loading import load_kernels
from planning.thesis.memetic.operators import Operators, make_operators
from planning.thesis.memetic.population import Population, make_population, routes_of
from planning.thesis.memetic.repair import repair
from planning.thesis.regions import regions_of


def solve(problem: Problem, settings: Settings, method: str = "ma") -> list[list[Order]]:
    """Feasible routes for the static orders, at most one for each vehicle. An order that does not fit is on none.

    "ga" does without the local search, and "ga-bcrc" also has the plain BCRC in the place of the CB-BCRC.
    """
    if not problem.static or not problem.vehicles:
        return []
    load_kernels()
    problem = replace(problem, forecasts=())
    regions = regions_of(problem)
    instance = make_instance(problem, regions, settings.memetic)
    operators = make_operators(instance, settings.memetic)
    population = initial_population(instance, operators, settings)
    if method != "ma":
        operators = operators._replace(local_search_rate=0.0)
    if method == "ga-bcrc":
        operators = operators._replace(min_clusters=1, max_clusters=1)
    evolve(instance, operators, population, settings, "Planning routes")
    repair(instance, population)
    best = routes_of(population, int(population.fitness.argmin()))
    return [[regions.orders[node - 1] for node in route] for route in best]


def initial_population(instance: Instance, operators: Operators, settings: Settings) -> Population:
    """The first individuals, clustered or random: INITIAL-POP (section 3.2.3)."""
    random, customers = Random(seed_of(settings.seed, "population")), servable_nodes(instance)
    individuals = []
    for _ in range(settings.memetic.population):
        if random.random() < settings.memetic.clustered_share:
            clusters = random.randint(operators.min_clusters, operators.max_clusters)
            individuals.append((customers, clustered_routes(instance, customers, clusters, random)))
        else:
            individuals.append((customers, random_routes(instance, customers, random)))
    return make_population(instance, individuals)
