"""The settings forms, drawn from the parameters' declarations. Their fields are the pages' addresses."""

from collections.abc import Collection, Mapping
from functools import partial
from typing import Any

import streamlit as st

from sopcore.analysis.labels import value_text
from sopcore.colony.params import BUDGET_SPECS, DEFAULTS, SEED, SPECS, Budget, Params, Spec
from sopcore.engine import forecast
from sopcore.formats.reader import read_bytes
from sopcore.library.importing import describe
from sopcore.library.samples import SAMPLES
from sopcore.problem.errors import SopError
from sopcore.problem.instance import Instance
from sopcore.store.records import Recipe
from sopcore.ui.server import services
from sopcore.ui.shared import text
from sopcore.ui.shared.address import Address
from sopcore.ui.shared.frame import person

UP_FRONT = ("algorithm", "local_search", "cooling", "initial_acceptance", "schedule")
_SHORT = {"initial_acceptance": "Acceptance γ"}
_UNITS = {"iterations": "Iterations", "time_limit": "CPU s"}


class Form:
    """Draws fields and reads them. A bad value is shown where it stands, and makes the form invalid."""

    def __init__(self, address: Address) -> None:
        self.address, self.errors = address, list[str]()

    def refuse(self, error: SopError) -> None:
        self.errors.append(str(error))
        text.notice(str(error), "error")

    def entry(self, name: str, spec: Spec, default: Any, label: str = "", always: bool = False, **options: Any) -> Any:
        """One field, and its checked value. An empty default makes it optional."""
        address, label, parse = self.address, label or spec.label, partial(spec.parse, name.split(".")[-1])
        if spec.choices:
            key = address.choice(name, spec.choices, default, always)
            return st.selectbox(
                label,
                list(spec.choices),
                format_func=spec.choices.__getitem__,
                help=spec.help,
                **address.widget(key),
                **options,
            )
        key = address.field(name, str(default), parse, always)
        typed = st.text_input(label, help=f"{spec.help} Takes {spec.allowed}.", **address.widget(key), **options)
        try:
            return None if default == "" and not typed.strip() else parse(typed)
        except SopError as error:
            self.refuse(error)
            return None if default == "" else parse(default)

    def main_params(self, defaults: Mapping[str, Any], prefix: str = "", skip: Collection[str] = ()) -> dict[str, Any]:
        values: dict[str, Any] = {}

        def add(name: str, **options: Any) -> None:
            if name not in skip:
                default, always = defaults.get(name, DEFAULTS[name]), name in UP_FRONT[:2]
                values[name] = self.entry(prefix + name, SPECS[name], default, _SHORT.get(name, ""), always, **options)

        add("algorithm")
        add("local_search")
        cold = "-sa" not in values.get("algorithm", "-sa")
        left, right = st.columns(2)
        with left:
            add("cooling", disabled=cold)
        with right:
            add("initial_acceptance", disabled=cold)
        add("schedule", disabled=cold)
        return values

    def expert_params(self, prefix: str = "", skip: Collection[str] = ()) -> dict[str, Any]:
        names = [name for name in SPECS if name not in (*UP_FRONT, *skip)]
        return {name: self.entry(prefix + name, SPECS[name], DEFAULTS[name]) for name in names}

    def budget(self, iterations: int, target: float | None = None) -> Budget:
        """Iterations or CPU time, whichever the address has."""
        address = self.address
        by_time = "time_limit" in address.given and "iterations" not in address.given
        unit_key = address.key("unit")
        if address.incoming or unit_key not in st.session_state:
            st.session_state[unit_key] = "time_limit" if by_time else "iterations"
        left, right = st.columns(2)
        with right:
            unit = st.selectbox("Budget in", list(_UNITS), format_func=_UNITS.__getitem__, **address.widget(unit_key))
        with left:
            amount = self.entry(unit, BUDGET_SPECS[unit], iterations if unit == "iterations" else 10, "Budget", True)
        return Budget(**{unit: amount}, target=target)

    def seed(self, disabled: bool = False) -> int:
        return int(self.entry("seed", SEED, 1, always=True, disabled=disabled))

    def instance(self, default: str, upload: bool = True) -> Instance:
        library = services.store().library
        entries = library.entries()
        key = self.address.choice("instance", entries, default, always=True)
        name = st.selectbox(
            "Instance",
            list(entries),
            format_func=lambda n: f"{n} · {entries[n].nodes} nodes",
            **self.address.widget(key),
        )
        if upload:
            with st.popover("Upload a file", icon=":material/upload:", type="tertiary"):
                self._upload()
        return library.get(name)

    def _upload(self) -> None:
        file = st.file_uploader("TSPLIB, a bare matrix, CSV or xlsx", key=self.address.key("upload"))
        if file is None or st.session_state.get("uploaded") == file.file_id:
            return
        with text.explained():
            instance = read_bytes(file.getvalue(), file.name)
            name = keep(instance, "uploaded")
            self.address.change(instance=name)
            text.flash(f"Added {name} to the library. {describe(instance)}")
            st.session_state["uploaded"] = file.file_id  # last, so that a rerun that cuts in starts over
            st.rerun()


def keep(instance: Instance, origin: str) -> str:
    """Put an instance into the library, within the person's limits."""
    store = services.store()
    person().may_store(store, instance.nodes)
    return store.library.add(instance, origin, person().id)


def about(instance: Instance) -> str:
    shows = [SAMPLES[instance.name].shows] if instance.name in SAMPLES else []
    return " ".join([describe(instance), *shows])


def seconds_per_iteration(instance: Instance, params: Params) -> float:
    seen = services.store().runs.seconds_per_iteration(instance.fingerprint, Recipe(params, Budget(), 1))
    return seen or forecast.seconds_per_iteration(instance.nodes, params)


def params_query(params: Params, prefix: str = "") -> dict[str, str]:
    values = {"algorithm": params.algorithm, "local_search": params.local_search} | params.changed()
    return {
        prefix + name: value if isinstance(value, str) else value_text(name, value) for name, value in values.items()
    }


def settings_query(instance: str, lanes: list[Params], budget: Budget, seed: int = 1) -> dict[str, str]:
    """The address of these settings: on Live run for one lane, on Compare for several."""
    query = {"instance": instance, "seed": str(seed)} | {
        name: f"{value:.15g}" for name, value in budget.to_dict().items()
    }
    if len(lanes) == 1:
        return query | params_query(lanes[0])
    for letter, params in zip("abcd", lanes, strict=False):
        query |= params_query(params, f"{letter}.")
    return query | {"lanes": str(len(lanes))}
