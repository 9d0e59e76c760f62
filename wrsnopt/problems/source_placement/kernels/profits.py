"""What a lone source can earn at each site, when each sensor pays a price for its demand."""

from wrsnopt.core.arrays import Floats
from wrsnopt.jit.kernels import kernel, routine, summing_routine
from wrsnopt.problems.source_placement.kernels.gains import Gains, slot

_PASSES = 10


@kernel
def price_sites(
    by_site: Gains, prices: Floats, cap: float, earnings: Floats, first: int, count: int
) -> int:
    """For `count` sites, set earnings[:, site] to a ceiling on its profit, and its best power."""
    for site in range(first, first + count):
        gains = by_site.lines[slot(by_site, site)]
        earnings[0, site], earnings[1, site] = _best_profit(gains, prices, cap, earnings[1, site])
    return count


@kernel
def add_coverage(
    by_site: Gains, uses: Floats, powers: Floats, coverage: Floats, first: int, count: int
) -> int:
    """Add the shares of demand that the sites meet, each site weighted by its use."""
    for site in range(first, first + count):
        if uses[site] > 1e-6:
            gains, use, power = by_site.lines[slot(by_site, site)], uses[site], powers[site]
            for sensor in range(len(coverage)):
                coverage[sensor] += use * min(1.0, gains[sensor] * power)
    return count


@routine
def _best_profit(gains: Floats, prices: Floats, cap: float, guess: float) -> tuple[float, float]:
    """Profit is concave in power, so a rising and a falling tangent meet above its peak."""
    low_base, low_slope = _tangent(gains, prices, 0.0)
    if low_slope <= 0:
        return 0.0, 0.0
    high_base, high_slope = _tangent(gains, prices, cap)
    if high_slope >= 0:
        return high_base + high_slope * cap, cap
    power, ceiling, reach = guess, high_base, 1.5
    has_low = has_high = False
    for _ in range(_PASSES):
        base, slope = _tangent(gains, prices, power)
        profit, tried = base + slope * power, power
        if slope > 0:
            low_base, low_slope, has_low = base, slope, True
        else:
            high_base, high_slope, has_high = base, slope, True
        power = (high_base - low_base) / (low_slope - high_slope)
        ceiling = high_base + high_slope * power
        if ceiling - profit <= 1e-4 * ceiling:
            break
        if tried > 0 and not (has_low and has_high):
            # The first tangents are far from the peak: bracket it from the guess instead.
            power, reach = min(cap, tried * reach) if has_low else tried / reach, reach * reach
    return ceiling, (high_base - low_base) / (low_slope - high_slope)


@summing_routine
def _tangent(gains: Floats, prices: Floats, power: float) -> tuple[float, float]:
    """Σ price · min(1, gain · P) − P near P = `power`, as its value at 0 and its slope."""
    base = slope = 0.0
    for sensor in range(len(prices)):
        is_met = gains[sensor] * power >= 1
        base += prices[sensor] if is_met else 0.0
        slope += 0.0 if is_met else prices[sensor] * gains[sensor]
    return base, slope - 1
