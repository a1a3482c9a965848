"""The Python for what a page shows, folded away."""

import streamlit as st

from sopcore.experiments.plan import Plan
from sopcore.exports.python_text import comparison_python, run_python
from sopcore.exports.run_text import instance_source
from sopcore.problem.instance import Instance
from sopcore.store.records import Recipe
from sopcore.ui.server import services


def _offer(code: str) -> None:
    with st.popover("Python", icon=":material/code:"):
        st.code(code, "python", wrap_lines=True, width=600)


def offer_run(instance: Instance, recipe: Recipe) -> None:
    _offer(run_python(instance_source(services.store(), instance), recipe))


def offer_plan(plan: Plan, seed: int | None = None) -> None:
    _offer(comparison_python(plan, seed))
