"""The type of NumPy's arrays, for annotations. Importing this does not load NumPy."""

from typing import Any, TypeAlias

Array: TypeAlias = Any
