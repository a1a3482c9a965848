"""What is known about an instance's optimum, and the button that looks for it."""

import streamlit as st

from sopcore.analysis.labels import cost_text
from sopcore.library.references import Reference
from sopcore.problem.instance import Instance
from sopcore.store.records import FAILED, QUEUED
from sopcore.ui.server import services
from sopcore.ui.server.waiting import waiting_text
from sopcore.ui.shared import clicks, text
from sopcore.ui.shared.frame import live_part, person

LIMITS = (10, 60, 120, 600)


def reference_text(reference: Reference | None) -> str:
    if reference is None:
        return "No cost is known for this instance yet."
    bound = (
        ""
        if reference.optimal or reference.lower_bound is None
        else f" No route costs less than {cost_text(reference.lower_bound)}."
    )
    source = f" Source: {reference.source}." if reference.source else ""
    return f"{reference.title}: {cost_text(reference.cost)}.{bound}{source}"


def optimum_panel(instance: Instance) -> None:
    store = services.store()

    def draw() -> bool:
        job, reference = (store.jobs.latest_exact(instance.fingerprint), store.optima.reference(instance.fingerprint))
        with st.container(horizontal=True, vertical_alignment="center"):
            text.say(reference_text(reference))
            if job and job.active:
                if clicks.button("Stop the search", disabled=not person().owns(job.owner)) and person().owns(job.owner):
                    store.jobs.stop(job.id)
            elif not (reference and reference.optimal and reference.route):
                seconds = st.selectbox(
                    "Time limit", LIMITS, 1, "Up to {} s".format, width=130, label_visibility="collapsed"
                )
                if clicks.button("Find the optimum", icon=":material/target:"):
                    services.supervisor().start_exact(instance, seconds, person())
                    return True
        if job and job.active:
            done = job.progress
            caption = waiting_text(job) if job.status == QUEUED else "Preparing the search"
            if done:
                caption = f"{done['stage']}: best {cost_text(done['cost'])}, bound {cost_text(done['lower_bound'])}"
            text.progress(done.get("seconds", 0) / job.request["time_limit"], caption)
        elif job and job.status == FAILED:
            text.notice(job.message, "error")
        elif job and job.progress.get("cost") == float("inf"):
            proved = job.progress["optimal"]
            text.notice(
                "Every route needs a forbidden arc." if proved else "No route without a forbidden arc was found.",
                "warning",
            )
        return bool(job and job.active)

    latest = store.jobs.latest_exact(instance.fingerprint)
    live_part(draw, bool(latest and latest.active), 0.7)
