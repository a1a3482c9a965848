"""Wording that messages share."""


def counted(number: float, noun: str) -> str:
    """'1 run', '2 runs', '1,000 runs'."""
    figure = f"{number:,.15g}"
    return f"{figure} {noun}{'' if figure == '1' else 's'}"
