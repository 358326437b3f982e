"""The generations (thesis, Figures 10 and 11), spread over threads."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import numpy as np
from numpy.typing import NDArray

from planning.kernels.randomness import seed_of, stream
from planning.progress import report
from planning.settings.run import Settings
from planning.thesis.memetic.crossover import crossover_scratch
from planning.thesis.memetic.instance import Instance, Integers
from planning.thesis.memetic.inter_route import NEIGHBOURHOODS
from planning.thesis.memetic.operators import (
    Operators,
    cross,
    draw_generation,
    empty_draws,
    search_scratch,
    variable_neighbourhood_search,
)
from planning.thesis.memetic.population import Population
from planning.thesis.memetic.solution import empty_solution

MOST_THREADS = 8  # a generation has too few local searches to keep more of them busy
STREAM_SPACING = 16  # keeps the streams of two individuals out of one cache line


def evolve(instance: Instance, operators: Operators, population: Population, settings: Settings, task: str) -> None:
    """Improve the population in place. No individual ever gets worse, so the last generation holds the best seen."""
    size, generations = len(population.fitness), settings.memetic.generations
    generations = max(round(generations * settings.effort), min(generations, 1))
    draws, generation_stream, stopped = empty_draws(population), stream(settings.seed, "lots"), Event()
    streams = np.zeros((size, STREAM_SPACING), dtype=np.uint64)
    streams[:, 0] = np.array([seed_of(settings.seed, "individual", i) for i in range(size)], dtype=np.uint64)
    threads = min(settings.thread_count, size, MOST_THREADS)
    workspaces = [
        (empty_solution(instance), crossover_scratch(instance), search_scratch(instance)) for _ in range(threads)
    ]

    def renew(thread: int, batches: Iterator[Integers]) -> None:
        solution, for_crossover, for_search = workspaces[thread]
        for batch in batches:
            cross(instance, operators, population, batch, draws, solution, for_crossover, streams)
            individual = int(batch[0])
            neighbourhood = 0 if draws.is_searched[individual] else NEIGHBOURHOODS
            while neighbourhood < NEIGHBOURHOODS and not stopped.is_set():
                neighbourhood = variable_neighbourhood_search(
                    instance,
                    operators,
                    population,
                    individual,
                    neighbourhood,
                    solution,
                    for_search,
                    streams[individual],
                )

    with ThreadPoolExecutor(threads, thread_name_prefix="memetic") as pool:
        try:
            for generation in range(generations):
                if generation % max(generations // 50, 1) == 0:
                    report(task, generation / generations)
                draw_generation(population, operators, draws, generation_stream)
                batches = iter(_batches(draws.is_searched, threads))
                helpers = [pool.submit(renew, thread, batches) for thread in range(1, threads)]
                renew(0, batches)
                for helper in helpers:
                    if not helper.cancel():
                        helper.result()
        finally:
            stopped.set()
    report(task, 1.0)


def _batches(is_searched: NDArray[np.bool_], threads: int) -> list[Integers]:
    """Each individual that is searched by itself, then the others in a few parts, which even out the threads' work."""
    others, parts = np.flatnonzero(~is_searched), 2 * threads - 1
    length = len(others) // parts + 1
    searched = np.flatnonzero(is_searched).reshape(-1, 1)
    return [*searched, *(others[start : start + length] for start in range(0, len(others), length))]
