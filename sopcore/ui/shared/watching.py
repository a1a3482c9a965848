"""Watching a job: following its runs in the store, and its controls."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import streamlit as st

from sopcore.charts.heatmaps import MARKS
from sopcore.charts.style import X_TITLES
from sopcore.engine import trace
from sopcore.engine.snapshot import Snapshot
from sopcore.problem.instance import Instance
from sopcore.store.records import FAILED, FINISHED, INTERRUPTED, QUEUED, Job, Recipe, Run
from sopcore.ui.server import services
from sopcore.ui.shared import text
from sopcore.ui.shared.address import Address
from sopcore.ui.shared.frame import live_part, person

SPEEDS = (0, 20_000, 5000, 1000, 200, 50, 10, 3, 1)
COMPILING = "Starting the solver. The first time it has to be compiled, which takes about 20 seconds."


@dataclass(frozen=True)
class Lane:
    run: Run
    rows: trace.Rows
    snapshot: Snapshot | None


@dataclass(frozen=True)
class View:
    x: str
    by_route: bool
    marks: list[str]


def follow(runs: Sequence[Run]) -> list[Lane]:
    """Each look reads only the trace rows that are new since the last."""
    store, known = services.store(), st.session_state.get("traces", {})
    rows = {run.id: store.runs.rows_after(run, known.get(run.id, trace.no_rows())) for run in runs}
    st.session_state["traces"] = rows
    return [
        Lane(
            run,
            trace.with_latest(rows[run.id], run.latest),
            store.runs.last_snapshot(run.id) if run.iterations else None,
        )
        for run in runs
    ]


def start(instance: Instance, recipes: list[Recipe], speed: float | None = None) -> list[Run]:
    """Queue the runs, and wait a moment, so that the page can open on their first points."""
    store, speed = services.store(), st.session_state.get("speed", 0) if speed is None else speed
    job = services.supervisor().start_runs(instance, recipes, person(), speed)
    for _ in range(15):
        if all(run.iterations for run in store.runs.of_job(job)):
            break
        time.sleep(0.02)
    return store.runs.of_job(job)


def view_options(address: Address, marks: str = "best", with_x: bool = True) -> View:
    x = address.choice("x", X_TITLES, "iteration")
    order = address.choice("order", ("node", "route"), "node")
    marked = address.value("marks", marks).split(",")
    with st.popover("View", icon=":material/visibility:"):
        if with_x:
            st.radio("x axis", list(X_TITLES), format_func=X_TITLES.__getitem__, horizontal=True, **address.widget(x))
        titles = {"node": "By node", "route": "In the best route's order"}
        st.radio("Heatmap", list(titles), format_func=titles.__getitem__, horizontal=True, **address.widget(order))
        chosen = [key for key, (title, *_) in MARKS.items() if st.checkbox(f"Mark the {title.lower()}", key in marked)]
    if chosen != [key for key in MARKS if key in marked]:
        address.go(marks=",".join(chosen) or "none")
    return View(st.session_state[x], st.session_state[order] == "route", chosen)


def _speed_text(speed: float) -> str:
    return f"{speed:,.0f} a second" if speed else "Full speed"


def controls(job: Job | None, key: str, thermostat: bool = False) -> None:
    """Pause, Step, Stop and the speed. They write to the store, which the worker reads between slices."""
    jobs, target = services.store().jobs, job.id if job else ""
    off = job is None or not job.active or not person().owns(job.owner)
    paused = job is not None and job.active and job.paused

    # A run of the command line can be stopped from here, but does not listen for anything else.
    fixed = off or not (job and job.request)

    def button(label: str, icon: str, disabled: bool, action: Callable[[], None]) -> None:
        on_click = None if disabled else text.explained()(action)
        st.button(label, icon=f":material/{icon}:", disabled=disabled, key=f"{key}-{label}", on_click=on_click)

    label, icon = ("Resume", "play_arrow") if paused else ("Pause", "pause")
    button(label, icon, fixed, lambda: jobs.pause(target, not paused))
    button("Step", "skip_next", fixed, lambda: jobs.step(target, st.session_state[f"{key}-steps"]))
    st.number_input("Iterations in a step", 1, 10**9, key=f"{key}-steps", width=70, label_visibility="collapsed")
    button("Stop", "stop", off, lambda: jobs.stop(target))

    # The job's own speed is the truth: another tab may have changed it.
    current = job.speed if job and job.active else st.session_state.get("speed", 0)
    options = sorted({*SPEEDS, current}, key=lambda speed: -speed or -1e18)
    locked = job is not None and job.active and fixed
    speed = st.selectbox(
        "Speed",
        options,
        options.index(current),
        _speed_text,
        key=f"{key}-speed-{current:g}",
        width=140,
        label_visibility="collapsed",
        disabled=locked,
    )
    if speed != current and not locked:
        st.session_state["speed"] = speed
        if not off:
            jobs.set_speed(target, speed)
    if thermostat:
        with st.popover("Thermostat", icon=":material/thermostat:", disabled=fixed), text.explained():
            _thermostat(target, key, fixed)


def live_controls(job: str | None, key: str, ticking: bool, thermostat: bool = False) -> None:
    def draw() -> bool:
        with st.container(horizontal=True, gap="xsmall"):
            controls(services.store().jobs.find(job), key, thermostat)
        return ticking

    live_part(draw, ticking, 1.0)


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


def waiting_text(job: Job) -> str:
    if not services.supervisor().warm.is_set():
        return COMPILING
    queue = [other.id for other in services.store().jobs.active() if other.status == QUEUED]
    place = queue.index(job.id) + 1 if job.id in queue else 1
    return f"Waiting for a free core: number {place} in the queue."


def status_line(job: Job | None, runs: Sequence[Run], title: str) -> None:
    run = next((run for run in runs if run.status != FINISHED), runs[0])
    share = min(1 if r.status == FINISHED else r.recipe.budget.progress(r.iterations, r.seconds) for r in runs)
    status = "paused" if job and run.active and job.paused else run.status
    caption = f"{status.capitalize()} · {share:.0%} of {run.recipe.budget} · {title} · seed {run.recipe.seed}"
    if job and run.status == QUEUED:
        caption = waiting_text(job)
    with st.container():
        text.progress(share, caption, status)
        if run.message:
            text.notice(
                run.message, "error" if run.status == FAILED else "warning" if run.status == INTERRUPTED else "info"
            )


def other_jobs(shown: str | None) -> None:
    """Everything else that runs or waits, so that nothing holds a core unseen."""

    def others() -> list[Job]:
        return [job for job in services.store().jobs.active() if job.id != shown]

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
                if person().owns(job.owner) and st.button("End it", key=f"end-{job.id}", type="tertiary"):
                    store.jobs.stop(job.id)
        if len(others) > 12:
            text.say(f"and {len(others) - 12} more", "quiet")
    return bool(others)
