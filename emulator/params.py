"""Declare a setting with its default, description and bounds, for the loader and the schema to use."""

from typing import Any, TypeVar

import attrs

T = TypeVar("T")


def param(
    default: T,
    doc: str,
    *,
    low: float | None = None,
    high: float | None = None,
    above: float | None = None,
) -> T:
    """A field of an attrs class, with `low <= value <= high` and `above < value` where given."""
    metadata: dict[str, Any] = {"doc": doc, "low": low, "high": high, "above": above}
    return attrs.field(default=default, metadata=metadata)
