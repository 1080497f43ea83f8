"""Which jobs a route remembers, and so cannot repeat. Memory makes pricing slow, so it grows only where needed."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from linefront.bounding.plant import Route
from linefront.bounding.pricing import BIT_MODULUS, MEMORY_BITS, Network

MAX_REMEMBERED = 12
"""Past any one job."""
MAX_CYCLE = 6


class Memory:
    def __init__(self) -> None:
        self._kept: dict[int, set[int]] = defaultdict(set)
        """[job] -> the jobs that stay remembered past it."""
        self._bits: dict[int, dict[int, int]] = defaultdict(dict)
        """[group of lines][job] -> its bit."""

    def forbid_cycles(self, routes: Iterable[Route]) -> bool:
        """Rule out the shortest cycle of each route, where there is room. True if any was."""
        grown = False
        for route in routes:
            bits = self._bits[route.group]
            for cycle in sorted(_cycles(route), key=len):
                fits = all(len(self._kept[job] | {cycle[0]}) <= MAX_REMEMBERED for job in cycle[1:])
                if fits and len(bits.keys() | cycle) <= MEMORY_BITS:
                    for job in cycle:
                        self._kept[job].add(cycle[0])
                        bits.setdefault(job, 1 << len(bits))
                    grown = True
                    break
        return grown

    def allows(self, route: Route) -> bool:
        bits = self._bits[route.group]
        return not any(all(job in bits and cycle[0] in self._kept[job] for job in cycle) for cycle in _cycles(route))

    def write(self, group: int, network: Network) -> None:
        jobs, bits = network.candidates["job"].tolist(), self._bits[group]
        network.candidates["bit"] = [bits.get(job, 0) for job in jobs]
        network.candidates["keeps"] = [
            sum(bits.get(kept, 0) for kept in self._kept[job]) * (job in bits) for job in jobs
        ]
        for job, bit in bits.items():
            network.keepers[bit % BIT_MODULUS] = sum(own for other, own in bits.items() if job in self._kept[other])


def _cycles(route: Route) -> Iterator[list[int]]:
    """Each job that soon comes again, with the jobs in between."""
    jobs = route.jobs.tolist()
    seen: dict[int, int] = {}
    for place, job in enumerate(jobs):
        if job in seen and place - seen[job] <= MAX_CYCLE:
            yield jobs[seen[job] : place]
        seen[job] = place
