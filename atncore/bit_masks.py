"""Large sets of small numbers, each as the bits of one integer."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import compress, count


def set_of(bits: Iterable[int], size: int) -> int:
    """No bit may be higher than `size`."""
    flags = bytearray(size // 8 + 1)
    for bit in bits:
        flags[bit >> 3] |= 1 << (bit & 7)
    return int.from_bytes(flags, "little")


def members(mask: int) -> Iterator[int]:
    return compress(count(), map("1".__eq__, reversed(f"{mask:b}")))


def without(mask: int, others: int) -> int:
    """As `mask & ~others`, which is slower on a large set: Python has to complement a negative number."""
    return mask ^ (mask & others)
