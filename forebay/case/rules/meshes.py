"""The meshes of a network: its biconnected components, after Hopcroft and Tarjan."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from forebay.arrays import Flags, Ints


def meshes(ends: Ints, in_service: Flags) -> Iterator[list[int]]:
    """Sets of lines that share loops; a radial line is one by itself. A transfer loads those it crosses."""
    lines_at: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for line in np.flatnonzero(in_service).tolist():
        start, end = ends[line].tolist()
        lines_at[start].append((line, end))
        lines_at[end].append((line, start))
    depth: dict[int, int] = {}
    highest_reached: dict[int, int] = {}
    for root in lines_at:
        if root in depth:
            continue
        depth[root] = highest_reached[root] = 0
        open_lines: list[int] = []
        path = [(root, -1, 0, iter(lines_at[root]))]
        while path:
            bus, came_by, first_open, onward = path[-1]
            for line, other in onward:
                if other not in depth:
                    depth[other] = highest_reached[other] = depth[bus] + 1
                    path.append((other, line, len(open_lines), iter(lines_at[other])))
                    open_lines.append(line)
                    break
                if line != came_by and depth[other] < depth[bus]:
                    open_lines.append(line)
                    highest_reached[bus] = min(highest_reached[bus], depth[other])
            else:
                path.pop()
                if not path:
                    continue
                parent = path[-1][0]
                highest_reached[parent] = min(highest_reached[parent], highest_reached[bus])
                if highest_reached[bus] >= depth[parent]:
                    yield open_lines[first_open:]
                    del open_lines[first_open:]
