"""What the Python drivers share."""
import time


def best_milliseconds(work, runs=None):
    """The best time of `work`, and its result.

    That is of three runs and as many more as fit 0.6 seconds, or of just so many `runs`.
    """
    times = []
    while len(times) < (runs or 3) or (runs is None and sum(times) < 600):
        start = time.perf_counter()
        result = work()
        times.append((time.perf_counter() - start) * 1e3)
    return min(times), result
