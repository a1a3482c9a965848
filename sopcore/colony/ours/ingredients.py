"""What EACS-SA+ adds to EACS-SA. With each ingredient at its last choice, it is the paper's colony again."""

from dataclasses import dataclass

from sopcore.colony.spec import declare


@dataclass(frozen=True, kw_only=True)
class Ingredients:
    """Parameters that only EACS-SA+ reads."""

    ls_reference: str = declare(
        "active",
        "Local-search reference",
        "EACS-SA+: the route that decides which routes are searched, and from which nodes.",
        choices={"active": "Search by the active route", "best": "Search by the best route"},
    )
    auto_cooling: str = declare(
        "fitted",
        "Automatic cooling",
        "EACS-SA+: whether λ = auto stands for the fitted schedule.",
        choices={"fitted": "Auto is fitted", "geometric": "Auto is geometric"},
    )
