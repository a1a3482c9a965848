"""The Live run page."""

import streamlit as st

from sopcore.charts.progress import preview_figure
from sopcore.colony.params import BUDGET_SPECS, Budget, Params
from sopcore.engine import forecast
from sopcore.problem.instance import Instance
from sopcore.problem.plurals import counted
from sopcore.store.records import Recipe, Run
from sopcore.ui.server import services
from sopcore.ui.server.waiting import COMPILING
from sopcore.ui.shared import forms, player, plots, text, watching
from sopcore.ui.shared.address import Address
from sopcore.ui.shared.frame import live_part, person
from sopcore.ui.shared.optimum import optimum_panel
from sopcore.ui.shared.run_view import downloads

INSTANCE, ITERATIONS = "delivery-50", 600_000
# Without local search, what the pheromone and the temperature do is all there is to see.
SETTINGS = {"algorithm": "acs-sa", "local_search": "none"}


def render(address: Address) -> None:
    store, form = services.store(), forms.Form(address)
    with st.sidebar:
        instance, recipe = _settings(form)
    shown = _run_to_show(address)
    with st.container(horizontal=True, gap="xsmall", key="toolbar"):
        start = st.button("Start", type="primary", icon=":material/play_arrow:", disabled=bool(form.errors))
        with st.container(width="content"):
            player.controls("live")
        thermostat = st.container(width="content")
        view = watching.view_options(address)
    with st.container(key="faults"), text.explained():
        if start and not form.errors:
            shown = watching.start(instance, [recipe])[0]
            address.set("run", shown.id)

    warm = services.supervisor().warm
    if shown:
        player.show("live", [shown], view)
    else:
        hint = f"Press Start to watch the colony anneal. {instance.name}: {forms.about(instance)}"
        hint = hint if warm.is_set() else f"{COMPILING} You can press Start already."
        player.show_planned("live", instance, [recipe], view, hint=hint)
    if (shown.recipe if shown else recipe).params.anneals:
        with thermostat:
            watching.thermostat(shown.job if shown else None, "live")
    live_part(lambda: not (shown or warm.is_set()), not (shown or warm.is_set()), 1.0)
    watching.other_jobs(shown.job if shown else None)
    if shown:
        with st.container(horizontal=True, vertical_alignment="center"):
            downloads(shown, ("tour", "trace"))
            st.page_link("pages/Runs.py", label="Replay and more exports", query_params={"runs": shown.id})
    optimum_panel(store.instances.get(shown.instance) if shown else instance)


def _settings(form: forms.Form) -> tuple[Instance, Recipe]:
    instance = form.instance(INSTANCE)
    values = form.main_params(SETTINGS)
    budget, seed = form.budget(ITERATIONS), form.seed()
    preview = st.container()
    with st.expander("Expert settings"):
        target = form.entry("target", BUDGET_SPECS["target"], "", placeholder="none")
        params = Params(**values, **form.expert_params())
    budget = Budget(budget.iterations, budget.time_limit, target)
    with preview:
        _preview(instance, params, budget)
    return instance, Recipe(params, budget, seed)


def _preview(instance: Instance, params: Params, budget: Budget) -> None:
    seconds = forms.seconds_per_iteration(instance, params)
    iterations = forecast.expected_iterations(budget, seconds)
    length = (
        f"About {text.duration_text(iterations * seconds)}"
        if budget.iterations
        else f"About {counted(round(iterations), 'iteration')}"
    )
    if warning := forecast.hot_warning(params, iterations):
        text.notice(warning, "warning")
    if params.anneals and params.schedule == "geometric":
        plots.show("preview", plots.panel("preview", preview_figure(params, iterations), 12, 135, bare=True))
        length += f", at λ = {forecast.format_cooling(forecast.cooling_factor(params, iterations))}"
    elif params.anneals:
        length += ". This schedule follows the search, so T cannot be foreseen"
    text.say(f"{length}.", "quiet")


def _run_to_show(address: Address) -> Run | None:
    """The run in the address; or, on a bare address, this person's newest run that is still going."""
    store, key = services.store(), address.value("run")
    run = store.runs.find(key)
    if key and run is None:
        address.faults.append(f"There is no run '{key[:40]}'; it may have been deleted.")
    elif not key and not address.incoming:
        own = [job for job in store.jobs.active() if (job.kind, job.lanes, job.owner) == ("runs", 1, person().id)]
        run = store.runs.of_job(own[-1].id)[0] if own else None
    address.set("run", run.id if run else "")
    return run
