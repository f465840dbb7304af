"""A deterministic rule as a map on finite blocks, which are held as bytes."""

from pcameasure.model.pca import PCA
from pcameasure.model.words import ANY, Letters


class BlockMap:
    """A block of n symbols determines the n - margin symbols below it."""

    def __init__(self, rule: PCA) -> None:
        self.symbols, self.margin = len(rule.alphabet), rule.span - 1
        self._outputs = [row.index(1) for row in rule.table]
        # With one byte to a site, one multiplication gives the index of every neighborhood.
        self._packed = bytes(self._outputs).ljust(256, b"\0") if len(self._outputs) <= 256 else None
        self._weights = sum(self.symbols**k << 8 * (self.margin - k) for k in range(self.margin + 1))

    def __call__(self, block: bytes, steps: int = 1) -> bytes:
        m = self.margin
        for _ in range(steps):
            if self._packed:
                indices = (int.from_bytes(block) * self._weights).to_bytes(len(block) + m)
                block = indices[m : len(block)].translate(self._packed)
            else:
                index, indices_ = 0, []
                for x in block:
                    indices_.append(index := (index * self.symbols + x) % len(self._outputs))
                block = bytes(self._outputs[i] for i in indices_[m:])
        return block


def matches(block: bytes, word: Letters) -> bool:
    return all(a in (ANY, x) for a, x in zip(word, block, strict=True))
