"""How cost and bound moved during an attempt, in a bounded number of points."""

from forebay import Progress

_MOST_POINTS = 200


def extended(points: list[Progress], progress: Progress) -> list[Progress]:
    """The same list if neither has moved."""
    last = (points[-1].best_cost, points[-1].lower_bound) if points else (None, None)
    if (progress.best_cost, progress.lower_bound) == last:
        return points
    points = [*points, progress]
    if len(points) > _MOST_POINTS:
        # The point that is closest to its neighbours in time says the least.
        inner = range(1, len(points) - 1)
        del points[min(inner, key=lambda index: points[index + 1].elapsed_s - points[index - 1].elapsed_s)]
    return points
