"""Every parameter, declared once. The form, the flags and the docs draw on these declarations."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from numbers import Integral, Real
from typing import Any

from sopcore.problem.errors import SopError
from sopcore.problem.plurals import counted

ALGORITHMS = {"acs": "ACS", "acs-sa": "ACS-SA", "eacs": "EACS", "eacs-sa": "EACS-SA"}
LOCAL_SEARCHES = {"none": "None", "sop3": "SOP-3-exchange", "sop3-sa": "SOP-3-exchange-SA"}
SCHEDULES = {"geometric": "Geometric", "lam": "Adaptive (Lam)", "stagnation": "On stagnation"}
AUTO = "auto"
AUTO_DROP = 10.0  # automatic cooling divides T by e^10 over the budget, as 0.9999 does over 10^5 iterations
DEFAULT_SECONDS = 10.0


@dataclass(frozen=True)
class Spec:
    """What a parameter is called and which values it takes: choices, or numbers within ``interval``."""

    title: str
    help: str
    symbol: str = ""
    interval: str = ""  # such as "(0, 1]"
    whole: bool = False
    auto: bool = False
    choices: Mapping[str, str] | None = None

    @property
    def label(self) -> str:
        return f"{self.title} {self.symbol}".strip()

    @property
    def allowed(self) -> str:
        if self.choices:
            return "one of " + ", ".join(self.choices)
        return f"{'auto or ' if self.auto else ''}a {'whole ' if self.whole else ''}number in {self.interval}"

    def parse(self, name: str, given: object) -> Any:
        """The checked value, from a value or from the text that a user typed."""
        value = given.strip().lower() if isinstance(given, str) else given
        if isinstance(value, str) and (value in (self.choices or ()) or (self.auto and value == AUTO)):
            return value
        if not self.choices and isinstance(value, str | Real) and not isinstance(value, bool):
            try:
                number = int(value) if isinstance(value, Integral) else float(value)
            except ValueError:
                number = math.nan
            low, high = map(float, self.interval[1:-1].split(","))
            above = number > low if self.interval[0] == "(" else number >= low
            below = number < high if self.interval[-1] == ")" else number <= high
            if above and below and (not self.whole or number == int(number)):
                return int(number) if self.whole else float(number)
        symbol = f" ({self.symbol})" if self.symbol else ""
        raise SopError(f"{name}{symbol} must be {self.allowed}, not {str(given)[:40]!r}.")


def _declare(default: Any, title: str, help: str, **spec: Any) -> Any:
    return field(default=default, metadata={"spec": Spec(title, help, **spec)})


@dataclass(frozen=True, kw_only=True)
class Params:
    """The settings of a colony. The defaults are the paper's, but for automatic cooling."""

    algorithm: str = _declare(
        "eacs-sa", "Algorithm", "EACS ants follow a guide route; -SA lets a worse route lead.", choices=ALGORITHMS
    )
    local_search: str = _declare(
        "sop3-sa", "Local search", "Improves the ants' routes by swapping segments.", choices=LOCAL_SEARCHES
    )
    cooling: float | str = _declare(
        AUTO,
        "Cooling",
        "T is multiplied by this once per iteration; auto fits it to the budget.",
        symbol="λ",
        interval="(0, 1]",
        auto=True,
    )
    initial_acceptance: float = _declare(
        0.1,
        "Initial acceptance",
        "The chance, at the start, of accepting a very large uphill move.",
        symbol="γ",
        interval="(0, 1)",
    )
    schedule: str = _declare(
        "geometric",
        "Schedule",
        "Cool steadily, steer T by the acceptance rate, or anneal only when the search stalls.",
        choices=SCHEDULES,
    )
    patience: float = _declare(
        0.02, "Patience", "The share of the budget without a new best that counts as stagnation.", interval="(0, 1]"
    )
    best_update: float = _declare(
        0.1,
        "Best-update probability",
        "How often the global best deposits in place of the active solution.",
        interval="[0, 1]",
    )
    ants: int = _declare(10, "Ants", "Routes built per iteration.", symbol="m", interval="[1, 1000]", whole=True)
    beta: float = _declare(
        0.5, "Heuristic weight", "How strongly ants prefer cheap arcs.", symbol="β", interval="[0, 10]"
    )
    q0: float | str = _declare(
        AUTO,
        "Exploitation",
        "The chance of a greedy step; auto is max(0.5, (n − 20)/n).",
        symbol="q0",
        interval="[0, 1]",
        auto=True,
    )
    local_evaporation: float = _declare(
        0.01, "Local evaporation", "How much a trail fades when an ant walks it.", symbol="ψ", interval="[0, 1]"
    )
    global_evaporation: float = _declare(
        0.1, "Global evaporation", "How strongly a deposit renews its trail.", symbol="ρ", interval="[0, 1]"
    )
    initial_pheromone: float | str = _declare(
        AUTO,
        "Initial pheromone",
        "The level of an untouched trail; auto is 1/(n × the nearest-neighbour cost).",
        symbol="τ0",
        interval="[1e-20, 1e20]",
        auto=True,
    )
    candidates: int = _declare(
        32, "Candidates", "How many of its cheapest arcs a node tries first.", interval="[1, 5000]", whole=True
    )
    fallback: str = _declare(
        "heaviest",
        "EACS fallback",
        "What an ant does when the guide's next node is not available.",
        choices={"heaviest": "Heaviest arc", "ezzat": "Random draw (Ezzat)"},
    )
    ls_cooling: float = _declare(
        0.99,
        "Local-search cooling",
        "T of the local search is multiplied by this at every worse move.",
        symbol="λ_LS",
        interval="(0, 1)",
    )
    ls_initial_acceptance: float = _declare(
        0.1,
        "Local-search acceptance",
        "The local search's first chance of accepting a very bad move.",
        symbol="γ_LS",
        interval="(0, 1)",
    )
    ls_sample: int = _declare(
        100_000,
        "Local-search sample",
        "How many worse moves are measured to set the local search's temperature.",
        interval="[2, 1e9]",
        whole=True,
    )
    ls_moves: str = _declare(
        "cut-off",
        "Local-search moves",
        "Stop a segment at a precedence, scan every move, or move at most three nodes.",
        choices={"cut-off": "With cut-off", "full": "Full scan", "or-exchange": "OR-exchange"},
    )
    ls_order: str = _declare(
        "stack",
        "Local-search order",
        "How the local search picks the next node to start from.",
        choices={"stack": "Don't-push stack", "dont-look": "Don't-look bits"},
    )

    def __post_init__(self) -> None:
        for name, spec in SPECS.items():
            object.__setattr__(self, name, spec.parse(name, getattr(self, name)))

    @property
    def anneals(self) -> bool:
        return self.algorithm.endswith("-sa")

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def changed(self) -> dict[str, Any]:
        """The settings that differ from the defaults."""
        return {name: value for name, value in asdict(self).items() if value != DEFAULTS[name]}

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> "Params":
        for name in values:
            if name not in SPECS:
                raise SopError(f"Unknown parameter '{name}'; the parameters are {', '.join(SPECS)}.")
        return cls(**values)


SPECS: dict[str, Spec] = {f.name: f.metadata["spec"] for f in fields(Params)}
DEFAULTS: dict[str, Any] = {f.name: f.default for f in fields(Params)}

SEED = Spec("Seed", "The same seed and iteration budget give the same run.", interval="[0, 1e15]", whole=True)
BUDGET_SPECS = {
    "iterations": Spec("Iterations", "Stop after this many iterations.", interval="[1, 1e12]", whole=True),
    "time_limit": Spec("CPU seconds", "Stop after this much processor time.", interval="(0, 1e8]"),
    "target": Spec("Target cost", "Stop at a route that costs this much or less.", interval="[0, 1e18]"),
}


@dataclass(frozen=True)
class Budget:
    """When a run stops: at the first limit that it meets. Without iterations or time it gets 10 s."""

    iterations: int | None = None
    time_limit: float | None = None
    target: float | None = None

    def __post_init__(self) -> None:
        if self.iterations is None and self.time_limit is None:
            object.__setattr__(self, "time_limit", DEFAULT_SECONDS)
        for name, value in self.to_dict().items():
            object.__setattr__(self, name, BUDGET_SPECS[name].parse(name, value))

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if value is not None}

    def progress(self, iteration: int, seconds: float) -> float:
        shares = (iteration / (self.iterations or math.inf), seconds / (self.time_limit or math.inf))
        return min(1.0, max(shares))

    def __str__(self) -> str:
        limits = [counted(self.iterations, "iteration")] if self.iterations else []
        limits += [f"{self.time_limit:g} s"] if self.time_limit else []
        return " or ".join(limits + ([] if self.target is None else [f"cost {self.target:.15g}"]))


ACTS = {
    "reheat": Spec("Reheat", "Set T to this share of T0.", interval="(0, 100]"),
    "quench": Spec("Quench", "Freeze T at once.", interval="[0, 0]"),
    "cooling": Spec("Change λ", "Go on with this cooling factor.", symbol="λ", interval="(0, 1]"),
}


@dataclass(frozen=True)
class Act:
    """A hand on the thermostat, after ``iteration`` iterations."""

    iteration: int
    kind: str
    value: float = 0.0

    def __post_init__(self) -> None:
        if self.kind not in ACTS:
            raise SopError(f"Unknown act '{self.kind}'; choose from {', '.join(ACTS)}.")
        when = Spec("Iteration", "", interval="[0, 1e12]", whole=True)
        object.__setattr__(self, "iteration", when.parse("An act's iteration", self.iteration))
        object.__setattr__(self, "value", ACTS[self.kind].parse(self.kind, self.value))

    @property
    def label(self) -> str:
        return f"λ = {self.value}" if self.kind == "cooling" else self.kind
