"""The Tune page's settings: a plan as a form, and as an address."""

import re
from typing import Any

import streamlit as st

from sopcore.analysis.labels import value_text
from sopcore.colony.params import SPECS, Params
from sopcore.experiments.plan import SEEDS, Plan
from sopcore.problem.errors import SopError
from sopcore.ui.server import services
from sopcore.ui.shared import forms

INSTANCE, ITERATIONS, SEED_COUNT = "delivery-50", 100_000, 12
SETTINGS = {"algorithm": "acs-sa", "local_search": "none"}
_SEPARATOR = "|"  # between instance names in the address
_NOTHING = "none"
# The first four are the paper's grids.
USUAL_VALUES = {
    "cooling": "0.999, 0.9995, 0.9999",
    "initial_acceptance": "0.1, 0.5, 0.9",
    "ls_cooling": "0.8, 0.9, 0.95, 0.99",
    "ls_initial_acceptance": "0.1, 0.5, 0.9",
    "patience": "0.005, 0.02, 0.1",
    "best_update": "0, 0.01, 0.1, 0.5",
    "ants": "5, 10, 20",
    "beta": "0, 0.5, 1, 2, 3",
    "q0": "0.5, 0.7, 0.9, 0.97",
    "local_evaporation": "0.001, 0.01, 0.1",
    "global_evaporation": "0.02, 0.1, 0.5",
    "initial_pheromone": "auto, 1e-7, 1e-5",
    "candidates": "8, 16, 32",
    "ls_sample": "1000, 10000, 100000",
}


def _axis(form: forms.Form, field: str, label: str, default: str, taken: str = "") -> dict[str, list[Any]]:
    address = form.address
    names = [_NOTHING] * bool(taken) + [name for name in SPECS if name != taken]
    key = address.choice(field, names, default if default in names else _NOTHING, always=True)
    name = st.selectbox(
        label, names, format_func=lambda n: SPECS[n].label if n in SPECS else "Nothing", **address.widget(key)
    )
    if name == _NOTHING:
        return {}
    spec = SPECS[name]
    key = address.field(f"values.{name}", USUAL_VALUES.get(name) or ", ".join(spec.choices or ()), always=True)
    typed = st.text_input(f"Values of {spec.label}", label_visibility="collapsed", **address.widget(key))
    return {name: [value for value in re.split(r"[,;\s]+", typed) if value]}


def _instances(form: forms.Form) -> list[str]:
    address, entries = form.address, services.store().library.entries()
    listed = address.value("instances", INSTANCE)
    known = [name for name in listed.split(_SEPARATOR) if name in entries]
    if unknown := [name for name in listed.split(_SEPARATOR) if name and name not in entries]:
        address.faults.append(f"The library has no instance '{unknown[0][:40]}'.")
    key = address.key("chosen")
    if st.session_state.get(address.key("_listed")) != listed or key not in st.session_state:
        st.session_state[key] = known
    chosen: list[str] = st.multiselect("Instances", list(entries), **address.widget(key))
    st.session_state[address.key("instances")] = st.session_state[address.key("_listed")] = _SEPARATOR.join(chosen)
    return chosen


def plan_form(form: forms.Form) -> Plan | None:
    address, instances = form.address, _instances(form)
    sweep = _axis(form, "sweep", "Sweep", "cooling")
    sweep |= _axis(form, "against", "Against", "initial_acceptance", taken=next(iter(sweep)))
    budget = form.budget(ITERATIONS)
    left, right = st.columns(2)
    with left:
        seeds = form.entry("seeds", SEEDS, SEED_COUNT, always=True)
    help = "From the fifth seed on, settings that are significantly behind get no more runs."
    racing = right.selectbox(
        "Racing",
        ("off", "on"),
        format_func=str.capitalize,
        help=help,
        **address.widget(address.choice("racing", ("off", "on"), "off")),
    )
    problem = st.container()
    with st.expander("Settings that stay fixed"):
        fixed = form.main_params(SETTINGS, skip=sweep) | form.expert_params(skip=sweep)
    name = f"{' × '.join(SPECS[name].symbol or SPECS[name].title for name in sweep)} on {', '.join(instances)}"[:120]
    try:
        plan = Plan(name, instances, seeds, budget, Params(**fixed).changed(), sweep, racing=racing == "on")
    except SopError as error:
        with problem:
            form.refuse(error)
        return None
    return None if form.errors else plan


def idle_parameters(plan: Plan) -> list[str]:
    """Swept parameters that have no effect under the other settings."""
    annealing = ("cooling", "initial_acceptance", "schedule", "best_update")

    def matters(name: str, params: Params) -> bool:
        if name in annealing:
            return params.anneals
        if name == "patience":
            return params.anneals and params.schedule == "stagnation"
        if name in ("ls_moves", "ls_order"):
            return params.local_search != "none"
        if name.startswith("ls_"):
            return params.local_search == "sop3-sa"
        return name != "fallback" or params.algorithm.startswith("eacs")

    return [SPECS[name].label for name in plan.sweep if not any(matters(name, params) for params in plan.variants)]


def plan_query(plan: Plan) -> dict[str, str] | None:
    """The form's fields for a plan; None where the form cannot express it."""
    if not plan.sweep or len(plan.budget.to_dict()) > 1:
        return None
    first, second, *_ = *plan.sweep, _NOTHING
    query = forms.params_query(Params.from_dict(plan.params)) | {
        name: f"{v:.15g}" for name, v in plan.budget.to_dict().items()
    }
    query |= {"instances": _SEPARATOR.join(plan.instances), "sweep": first, "against": second, "seeds": str(plan.seeds)}
    for name, values in plan.sweep.items():
        query[f"values.{name}"] = ", ".join(v if isinstance(v, str) else value_text(name, v) for v in values)
    return query | {"racing": "on" if plan.racing else "off"}
