"""From a grid of cells to tables with a heading over each column, and the years running down."""

from engine.tables.grid import Block, Grid
from engine.tables.layouts.across import turned
from engine.tables.layouts.blocks import find_blocks
from engine.tables.layouts.long import widened


def arrange(grid: Grid) -> list[Block]:
    return [widened(grid.name, block) for block in turned(grid) or find_blocks(grid)]
