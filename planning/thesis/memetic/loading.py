"""Getting the kernels ready before the first plan."""

from planning.kernels.cache import compile_once
from planning.model.problem import Problem
from planning.model.stops import Depot, Order
from planning.progress import reporting_to
from planning.settings.memetic import MemeticParameters
from planning.settings.run import Settings
from planning.thesis.memetic.construction import nearest_neighbour_routes
from planning.thesis.memetic.evolution import evolve
from planning.thesis.memetic.instance import make_instance
from planning.thesis.memetic.operators import make_operators
from planning.thesis.memetic.population import make_population
from planning.thesis.memetic.repair import repair
from planning.thesis.regions import NestedRegions


def load_kernels() -> None:
    """Load the kernels, compiling them on the first run ever."""
    compile_once(warm_up)


def warm_up() -> None:
    order = Order(id=1, x=1, y=0, demand=1, ready=0, due=9, service=0)
    problem = Problem(depot=Depot(x=0, y=0, ready=0, due=9), vehicles=1, capacity=1, static=(order,))
    parameters = MemeticParameters(population=1, generations=1, local_search_rate=1)
    instance = make_instance(problem, NestedRegions(problem), parameters)
    population = make_population(instance, [([1], nearest_neighbour_routes(instance, [1], parameters))])
    with reporting_to(lambda task, share: None):
        evolve(instance, make_operators(instance, parameters), population, Settings(memetic=parameters), "")
    repair(instance, population)
