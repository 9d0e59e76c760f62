"""What walls take from a line of gains. Walls are sorted into sectors around the line's own point."""

from wrsnopt.core.arrays import Floats, Ints
from wrsnopt.jit.kernels import kernel, routine
from wrsnopt.jit.structs import Struct
from wrsnopt.jit.walls import LOSS, PX, PY, QX, QY, blocks, direction, fraction_left

LEAST_FRACTION = 1e-30
"""Gains are divided by, so they must not reach 0. A gain that is too high keeps every bound true."""


class Shadows(Struct):
    segments: Floats
    own: Floats
    """Rows of x and y in the instance's own coordinates, one for each line."""
    across: Floats
    own_transmits: bool
    first_in_sector: Ints
    by_sector: Ints
    spans: Ints
    """For each segment, its first sector and how many it has."""


@routine
def darken(shadows: Shadows, index: int, gains: Floats) -> None:
    x, y, sectors = shadows.own[index, 0], shadows.own[index, 1], len(shadows.first_in_sector) - 1
    _sort_into_sectors(shadows, x, y)
    for k in range(len(gains)):
        other_x, other_y, loss = shadows.across[k, 0], shadows.across[k, 1], 0.0
        sector = _sector(other_x - x, other_y - y, sectors)
        a, b, c, d = (x, y, other_x, other_y) if shadows.own_transmits else (other_x, other_y, x, y)
        for place in range(shadows.first_in_sector[sector], shadows.first_in_sector[sector + 1]):
            wall = shadows.segments[shadows.by_sector[place]]
            loss += wall[LOSS] if blocks(wall, a, b, c, d) else 0.0
        gains[k] *= max(fraction_left(loss), LEAST_FRACTION)


@routine
def _sector(x: float, y: float, sectors: int) -> int:
    return min(sectors - 1, int((direction(x, y) + 2) / 4 * sectors))


@routine
def _sort_into_sectors(shadows: Shadows, x: float, y: float) -> None:
    """A counting sort. Each segment also gets the sector on either side, for rounding."""
    ends, spans, sectors = shadows.first_in_sector, shadows.spans, len(shadows.first_in_sector) - 1
    for sector in range(sectors + 1):
        ends[sector] = 0
    for number, wall in enumerate(shadows.segments):
        p, q = (
            _sector(wall[PX] - x, wall[PY] - y, sectors),
            _sector(wall[QX] - x, wall[QY] - y, sectors),
        )
        turns_left = (wall[PX] - x) * (wall[QY] - y) > (wall[PY] - y) * (wall[QX] - x)
        first, last = (p, q) if turns_left else (q, p)
        spans[number, 0] = first - 1 + sectors
        spans[number, 1] = min(sectors, (last - first + sectors) % sectors + 3)
        for sector in range(spans[number, 0], spans[number, 0] + spans[number, 1]):
            ends[sector % sectors] += 1
    for sector in range(sectors):
        ends[sector + 1] += ends[sector]
    for number in range(len(spans)):
        for sector in range(spans[number, 0], spans[number, 0] + spans[number, 1]):
            ends[sector % sectors] -= 1
            shadows.by_sector[ends[sector % sectors]] = number


@kernel
def darken_rows(shadows: Shadows, gains: Floats) -> None:
    for index in range(len(gains)):
        darken(shadows, index, gains[index])
