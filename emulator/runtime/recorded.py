"""The numbers that protocols give to `node.record`, and their means."""

import math
from array import array
from numbers import Real
from typing import Any

MAX_NAMES = 200
MAX_NAME_LENGTH = 100
MAX_VALUE = 1e100  # so that a sweep can square it for an interval


class Recorded:
    """One run's recorded values. All are kept, as only an exact sum is the same in any order of the nodes."""

    def __init__(self) -> None:
        self._values: dict[str, array[float]] = {}

    def add(self, name: Any, value: Any) -> None:
        """Keep a value, or raise an error that names the fix."""
        if not isinstance(name, str) or not 0 < len(name) <= MAX_NAME_LENGTH or not name.isprintable():
            raise TypeError(
                f"record(name, value) needs a name of 1 to {MAX_NAME_LENGTH} printable characters"
            )
        if not isinstance(value, Real) and getattr(value, "dtype", None) != "bool":
            raise TypeError(f"record({name!r}, value) needs a number, not {type(value).__name__}")
        if not abs(value) <= MAX_VALUE:
            raise ValueError(f"record({name!r}, value) needs a finite number, of at most {MAX_VALUE:g}")
        if name not in self._values:
            if len(self._values) == MAX_NAMES:
                raise ValueError(f"it recorded more than {MAX_NAMES} names; for single events, use node.log")
            self._values[str(name)] = array("d")
        self._values[name].append(float(value))

    def means(self) -> dict[str, float]:
        """The mean of each name over all nodes and messages, in the order of the names."""
        return {name: math.fsum(values) / len(values) for name, values in sorted(self._values.items())}
