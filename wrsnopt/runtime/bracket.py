"""What is known of the least count that is enough, and which count to try next."""

import math
from dataclasses import dataclass, field


@dataclass
class Bracket:
    first: int
    """The count to try first."""
    most: int
    too_few: int = -1
    """The largest count that is proven not to be enough."""
    enough: int | None = None
    undecided: set[int] = field(default_factory=set)
    """Tried without an answer. They are not tried again until this is cleared."""

    def next_count(self) -> int | None:
        """Better plans come first, and then better proofs."""
        end = self.most + 1 if self.enough is None else self.enough
        failed = sorted(count for count in self.undecided if self.too_few < count < end)
        highest = max([self.too_few, *failed])
        if self.enough is None and highest < self.most:
            return min(self.most, self.first if highest < self.first else 4 * highest)
        return _between(highest, end) or _between(self.too_few, min([end, *failed]))

    @property
    def is_closed(self) -> bool:
        return self.too_few + 1 == (self.most + 1 if self.enough is None else self.enough)

    def __str__(self) -> str:
        if self.enough is None:
            return f"{self.too_few} {_be(self.too_few)} not enough" if self.too_few > 0 else ""
        parts = [f"{self.enough} {_be(self.enough)} enough"]
        if self.too_few >= 0:
            parts.append(f"{self.too_few} {_be(self.too_few)} not")
        low, high = self.too_few + 1, self.enough - 1
        if low <= high:
            parts.append(f"{low} is open" if low == high else f"{low} to {high} are open")
        return ", ".join(parts)


def _between(low: int, high: int) -> int | None:
    """Halfway by ratio, since small counts are quick to try."""
    if high - max(low, 0) < 2:
        return None
    return min(max(round(math.sqrt(max(low, 1) * high)), low + 1), high - 1)


def _be(count: int) -> str:
    return "is" if count == 1 else "are"
