"""The toolbar of a page that shows runs: starting them, the view, the thermostat, and what else is running."""

import streamlit as st

from sopcore.charts.heatmaps import MARKS
from sopcore.charts.style import X_TITLES
from sopcore.problem.instance import Instance
from sopcore.store.records import Job, Recipe, Run
from sopcore.ui.server import services
from sopcore.ui.shared import text
from sopcore.ui.shared.address import Address
from sopcore.ui.shared.frame import live_part, person
from sopcore.ui.shared.player import View

_SCALES = {"linear": "Linear", "log": "Logarithmic"}
_ORDERS = {"auto": "By size", "node": "By node", "route": "In the best route's order"}
_ORDER_HELP = "By size: up to 100 nodes by node, and above that in the best route's order."


def start(instance: Instance, recipes: list[Recipe], speed: float | None = None) -> list[Run]:
    speed = st.session_state.get("speed", 0) if speed is None else speed
    return services.store().runs.of_job(services.supervisor().start_runs(instance, recipes, person(), speed))


def view_options(address: Address, marks: str = "best") -> View:
    radios = {
        "x": ("x axis", X_TITLES, None),
        "scale": ("Scale of the x axis", _SCALES, None),
        "order": ("Heatmap", _ORDERS, _ORDER_HELP),
    }
    keys = {name: address.choice(name, titles, next(iter(titles))) for name, (_, titles, _) in radios.items()}
    marked = address.value("marks", marks).split(",")
    with st.popover("View", icon=":material/visibility:"):
        for name, (label, titles, hint) in radios.items():
            st.radio(
                label, list(titles), 0, titles.__getitem__, help=hint, horizontal=True, **address.widget(keys[name])
            )
        chosen = [key for key, (title, *_) in MARKS.items() if st.checkbox(f"Mark the {title.lower()}", key in marked)]
    if chosen != [key for key in MARKS if key in marked]:
        address.go(marks=",".join(chosen) or "none")
    return View(**{name: st.session_state[key] for name, key in keys.items()}, marks=tuple(chosen))


@st.fragment
def thermostat(job_id: str | None, key: str) -> None:
    job = services.store().jobs.find(job_id)
    off = not (job and job.active and job.request and person().owns(job.owner))
    with st.popover("Thermostat", icon=":material/thermostat:", disabled=off), text.explained():
        _thermostat(job_id or "", key, off)


def _thermostat(job: str, key: str, off: bool) -> None:
    jobs = services.store().jobs
    share = st.select_slider(
        "Reheat to this share of T0", (0.01, 0.03, 0.1, 0.3, 1.0), 0.3, "{:.0%}".format, key=f"{key}-share"
    )
    with st.container(horizontal=True):
        reheat = st.button("Reheat", icon=":material/local_fire_department:", key=f"{key}-reheat")
        quench = st.button("Quench", icon=":material/ac_unit:", key=f"{key}-quench")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        cooling = st.text_input("New λ", "0.9999", key=f"{key}-cooling", width=110)
        change = st.button("Change λ", key=f"{key}-change")
    for wanted, kind, value in ((reheat, "reheat", share), (quench, "quench", 0.0), (change, "cooling", cooling)):
        if wanted and not off:
            jobs.act(job, kind, value)


def other_jobs(shown: str | None) -> None:
    """Everything else that runs or waits, so that nothing holds a core unseen. A visitor sees their own."""

    def others() -> list[Job]:
        return [job for job in services.store().jobs.active() if job.id != shown and person().owns(job.owner)]

    live_part(lambda: _list_jobs(others()), bool(others()), 2.0)


def _list_jobs(others: list[Job]) -> bool:
    store = services.store()
    with st.container():
        if others:
            text.say("Also running or waiting", "heading")
        for job in others[:12]:
            with st.container(horizontal=True, vertical_alignment="center"):
                text.say(f"{'Paused' if job.paused else job.status.capitalize()}: {job.title}")
                if job.kind == "runs" and (runs := store.runs.of_job(job.id)):
                    page, query = (
                        ("app.py", {"run": runs[0].id}) if job.lanes == 1 else ("pages/Compare.py", {"job": job.id})
                    )
                    st.page_link(page, label="Watch", query_params=query)
                if st.button("End it", key=f"end-{job.id}", type="tertiary"):
                    store.jobs.stop(job.id)
        if len(others) > 12:
            text.say(f"and {len(others) - 12} more", "quiet")
    return bool(others)
