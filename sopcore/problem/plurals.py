"""Wording that messages share."""

from collections.abc import Iterable
from itertools import islice


def counted(number: float, noun: str) -> str:
    """'1 run', '2 runs', '1,000 runs'."""
    figure = f"{number:,.15g}"
    return f"{figure} {noun}{'' if figure == '1' else 's'}"


def some(items: Iterable[str], count: int, most: int = 5) -> str:
    """The first few of ``count`` items: 'A, B, C and 7 more'."""
    first = list(islice(items, most if count > most + 1 else count))
    return ", ".join(first) + (f" and {count - len(first):,} more" if count > len(first) else "")
