"""The zero lines of a function sampled on a grid, by marching squares."""

import numpy as np

from engine.arrays import Floats


def zero_lines(values: Floats) -> Floats:
    """Polylines as (column, row) in fractional grid indices, parted by rows of NaN."""
    above, known = values > 0, np.isfinite(values)
    points: dict[tuple[int, int, int], tuple[float, float]] = {}
    cells: dict[tuple[int, int], list[tuple[int, int, int]]] = {}
    for down, across in ((0, 1), (1, 0)):
        first = (slice(0, len(values) - down), slice(0, values.shape[1] - across))
        second = (slice(down, None), slice(across, None))
        rows, columns = np.nonzero((above[first] != above[second]) & known[first] & known[second])
        near, far = values[rows, columns], values[rows + down, columns + across]
        for row, column, share in zip(
            rows.tolist(), columns.tolist(), (near / (near - far)).tolist(), strict=True
        ):
            points[row, column, down] = (column + across * share, row + down * share)
            for cell in ((row, column), (row - across, column - down)):
                cells.setdefault(cell, []).append((row, column, down))
    links: dict[tuple[int, int, int], list[tuple[int, int, int]]] = {edge: [] for edge in points}
    for edges in cells.values():
        # Sorting pairs the four edges of a saddle cell into lines that do not cross.
        edges.sort(key=lambda edge: edge[0] + edge[1])
        for one, other in zip(edges[::2], edges[1::2], strict=False):
            links[one].append(other)
            links[other].append(one)
    lines: list[tuple[float, float]] = []
    for edge in sorted(links, key=lambda edge: len(links[edge])):
        if not links[edge]:
            continue
        lines.append(points[edge])
        while links[edge]:
            following = links[edge].pop()
            links[following].remove(edge)
            lines.append(points[edge := following])
        lines.append((np.nan, np.nan))
    return np.array(lines[:-1]).reshape(-1, 2)
