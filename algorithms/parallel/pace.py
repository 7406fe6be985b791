"""How long evaluations take, and what follows: the size of a chunk, and when it has hung."""

from math import ceil

HANG_FLOOR_S = 30.0
_HANG_FACTOR = 10  # times the slowest chunk so far
_GROWTH = 4  # of the limit, with each loss
_LONGEST_CHUNK_S = 0.25  # what Ctrl-C or a lost worker wastes
_SHORTEST_CHUNK_S = 0.02  # dwarfs the journey to a worker
_MEMORY = 0.95


class Pace:
    """The times seen so far. Recent ones weigh most."""

    def __init__(self) -> None:
        self.total_s = 0.0
        self._seconds = self._count = self._slowest_s = 0.0

    @property
    def each_s(self) -> float:
        """The time of one evaluation; 0 until it is known."""
        return self._seconds / self._count if self._count else 0.0

    def observe(self, count: int, seconds: float, cold: bool) -> None:
        """Note a chunk. A `cold` one includes the building of the model."""
        self._slowest_s = max(self._slowest_s, seconds)
        if not cold:
            self.total_s += seconds
            self._seconds = _MEMORY * self._seconds + seconds
            self._count = _MEMORY * self._count + count

    def chunk(self, left: int, workers: int) -> int:
        """How many of the candidates `left` go together: fewer at the end, so all finish as one."""
        if not self.each_s:
            return 1
        share = max(left / (2 * workers), _SHORTEST_CHUNK_S / self.each_s)
        return min(left, ceil(min(share, _LONGEST_CHUNK_S / self.each_s)))

    def worth_sending(self, count: int) -> bool:
        """Whether a batch is long enough to be split."""
        return count * self.each_s >= 2 * _SHORTEST_CHUNK_S

    def limit_s(self, losses: int) -> float:
        """The time after which a chunk has hung, if it has cost so many workers already."""
        usual_s = max(HANG_FLOOR_S, _HANG_FACTOR * self._slowest_s)
        return float(usual_s * _GROWTH ** (losses + (not self._slowest_s)))
