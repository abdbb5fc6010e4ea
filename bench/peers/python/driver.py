"""What the Python drivers share."""
import time


def best_milliseconds(work, runs=3):
    """The best time of `work`, and its result."""
    best = float("inf")
    for _ in range(runs):
        start = time.perf_counter()
        result = work()
        best = min(best, (time.perf_counter() - start) * 1e3)
    return best, result
