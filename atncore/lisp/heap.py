"""When Python's garbage collector goes through the whole heap, which may stop every thread for a second or more."""

from __future__ import annotations

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_FEW_OBJECTS = 500
_AGED_BETWEEN_COUNTS = 400_000
# A block is one allocation, of about 90 bytes.
_BLOCKS_BETWEEN_COLLECTIONS, _BLOCKS_IF_PUT_OFF = 2_500_000, 3_500_000
_NEVER = 2**31 - 1


class _Heap:
    """Most of what is aged is freed with its chart, so it is the heap's growth that calls for a collection."""

    def __init__(self) -> None:
        self._aged = self._to_pass_over = 0
        self._fewest_blocks = sys.maxsize
        self._fewest_unfrozen: int | None = None
        self._is_put_off = False

    def age(self, new: int) -> None:
        """Move new objects straight to the oldest generation, or the collector would now visit each up to three times.

        Python does not count these towards its next full collection, so that is done here.
        """
        if new < _FEW_OBJECTS:
            return
        if self._to_pass_over <= 0:  # What was frozen on purpose must stay so. It is slow to count, so seldom asked.
            self._to_pass_over = gc.get_freeze_count() if self._fewest_unfrozen is None else sys.maxsize
        if self._to_pass_over > 0:
            self._to_pass_over -= new
        else:
            gc.freeze()
            gc.unfreeze()
            self.collect_if_due()
        self._aged += new

    def collect_if_due(self) -> None:
        if self._aged > _AGED_BETWEEN_COUNTS:
            self._aged = 0
            self.collect_if_grown()

    def collect_if_grown(self, most: int | None = None) -> None:
        """If it has more than so many blocks beyond the fewest that it has had since the last collection."""
        most = most or (_BLOCKS_IF_PUT_OFF if self._is_put_off else _BLOCKS_BETWEEN_COLLECTIONS)
        blocks = sys.getallocatedblocks()
        self._fewest_blocks = min(self._fewest_blocks, blocks)
        if not blocks or blocks - self._fewest_blocks > most:  # 0 if Python cannot tell.
            gc.collect()
            self._fewest_blocks = sys.getallocatedblocks()

    @contextmanager
    def collections_put_off(self) -> Iterator[None]:
        """Python makes no full collection of its own accord. The caller asks for them, at moments that suit it."""
        thresholds, self._is_put_off = gc.get_threshold(), True
        gc.set_threshold(*thresholds[:2], _NEVER)
        try:
            yield
        finally:
            self._is_put_off = False
            gc.set_threshold(*thresholds)

    def freeze(self) -> None:
        """Exempt all that there is from collection, until `unfreeze`. It does not count as growth meanwhile."""
        if self._fewest_unfrozen is None:
            self.collect_if_due()  # Or the grammars that edits have replaced would be frozen again and again.
            self._fewest_unfrozen = self._fewest_blocks
        self._fewest_blocks = sys.maxsize
        gc.freeze()

    def unfreeze(self) -> None:
        if self._fewest_unfrozen is not None:
            self._fewest_blocks, self._fewest_unfrozen, self._to_pass_over = self._fewest_unfrozen, None, 0
            gc.unfreeze()


HEAP = _Heap()
