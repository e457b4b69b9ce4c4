"""Numbers and lists as they stand in a sentence."""

from collections.abc import Iterable


def figure(value: float) -> str:
    """A number with thousands marks, and no more decimals than tell it from its neighbours."""
    if 0 < abs(value) < 1:
        return f"{value:.4g}"
    return f"{value:,.3f}".rstrip("0").rstrip(".")


def listing(names: Iterable[str], most: int = 8) -> str:
    """`A, B and C`, cut short when there are many."""
    items = list(names)
    if len(items) > most:
        items = [*items[:most], f"{len(items) - most:,} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def counted(number: int, noun: str) -> str:
    """`1 site`, `2 sites`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
