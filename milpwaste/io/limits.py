"""The largest input that is read. Each is tested before the memory is spent. docs/limits.md states them."""

from milpwaste.errors import InputError

MOST_BYTES = 256 * 2**20
"""Of a file, and of what a workbook unpacks to."""
MOST_ROWS = 6_000_000
MOST_CELLS = 30_000_000
MOST_ROUTES = 50_000_000
"""Pairs of places over all legs. Each takes 8 bytes in several arrays."""
MOST_NESTING = 32
SHEET_ROWS = 1_048_576
"""What a sheet of a workbook holds."""


def refuse_over(limit: int, count: int, what: str, origin: object, advice: str = "") -> None:
    if count > limit:
        raise InputError(f"{origin}: it is too large, with {count:,} {what}; the limit is {limit:,}. {advice}".strip())
