"""What the plain cell and its kernel share."""

from collections.abc import Sequence
from typing import TypeAlias

Schedule: TypeAlias = Sequence[int]  # for each step, how many of the outside sites lie to the left

BITS = 30
UNIT = 2**BITS  # stands for 1, as a value and as a probability; a product of two fits in 64 bits
