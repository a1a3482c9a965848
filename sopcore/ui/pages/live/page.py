"""The Live run page."""

from collections.abc import Sequence

import streamlit as st

from sopcore.colony.params import BUDGET_SPECS, Budget, Params
from sopcore.engine import forecast
from sopcore.problem.instance import Instance
from sopcore.store.records import Recipe, Run
from sopcore.ui.pages.live import bench
from sopcore.ui.pages.live.findings import known_ranges
from sopcore.ui.pages.live.ghosts import Ghosts
from sopcore.ui.server import services
from sopcore.ui.server.waiting import COMPILING
from sopcore.ui.shared import clicks, forms, player, python_code, text, watching
from sopcore.ui.shared.address import Address
from sopcore.ui.shared.cooling_form import CoolingForm
from sopcore.ui.shared.frame import live_part, person
from sopcore.ui.shared.openings import LIVE_RUN
from sopcore.ui.shared.optimum import optimum_panel
from sopcore.ui.shared.run_view import downloads

# What a link means by leaving these out. Without local search, the pheromone and T are all there is to see.
INSTANCE, ITERATIONS = "delivery-50", 600_000
SETTINGS = {"algorithm": "acs-sa", "local_search": "none"}
PLAYER = "live"


def render(address: Address) -> None:
    address.open_on(LIVE_RUN)
    store, form = services.store(), forms.Form(address)
    shown, ghosts = _run_to_show(address), Ghosts.from_address(address)
    asked = bench.obey(form, shown, ghosts)
    ghosts.keep_behind(shown)
    cooling = CoolingForm(form)
    # A preset is a whole answer, so it starts the next run; but it does not take a running one off the screen.
    if asked or (cooling.preset_chosen and not (shown and shown.active)):
        st.session_state["start"] = True  # kept until it is done, as another rerun may cut in
    with st.sidebar:
        instance, recipe, estimate = _settings(form, cooling, [shown, *ghosts.runs] if shown else [])
        python_code.offer_run(instance, recipe)
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center", key="toolbar"):
        start = clicks.button("Start", type="primary", icon=":material/play_arrow:", disabled=bool(form.errors))
        speed = watching.controls(address, PLAYER, recipe.budget)
        view = watching.view_options(address)
    with estimate:
        text.say(watching.estimate(instance, [recipe], speed), "quiet")
    with st.container(key="faults"), text.explained():
        if (st.session_state.pop("start", False) or start) and not form.errors:
            before, shown = shown, watching.start(instance, [recipe], speed)[0]
            address.set("run", shown.id)
            ghosts.runs = [before, *ghosts.runs] if before else ghosts.runs
            ghosts.keep_behind(shown)

    extra, warm = bench.show_above(shown, ghosts, PLAYER), services.supervisor().warm
    if shown:
        player.show(PLAYER, [shown], view, extra=extra)
    else:
        hint = f"Press Start to watch the colony anneal. {instance.name}: {forms.about(instance)}"
        hint = hint if warm.is_set() else f"{COMPILING} You can press Start already."
        player.show_planned(PLAYER, instance, [recipe], view, hint=hint)
    live_part(lambda: not (shown or warm.is_set()), not (shown or warm.is_set()), 1.0)
    if shown:
        bench.show_freezing_curve(shown)
    watching.other_jobs(shown.job if shown else None)
    if shown:
        with st.container(horizontal=True, vertical_alignment="center"):
            downloads(shown, ("tour", "trace"))
            st.page_link("pages/Runs.py", label="Replay and more exports", query_params={"runs": shown.id})
    optimum_panel(store.instances.get(shown.instance) if shown else instance)


def _settings(
    form: forms.Form, cooling: CoolingForm, earlier: Sequence[Run]
) -> tuple[Instance, Recipe, st.delta_generator.DeltaGenerator]:
    """The last value is a place for the estimate of the time."""
    instance = form.instance(INSTANCE)
    values = form.colony(SETTINGS)
    values |= cooling.values(values)
    sliders = st.container()
    budget = form.budget(ITERATIONS)
    left, estimate = st.columns(2, vertical_alignment="bottom")
    with left:
        seed = form.seed()
    with st.expander("Expert settings"):
        target = form.entry("target", BUDGET_SPECS["target"], "", placeholder="none")
        params = Params(**values, **form.expert_params(skip=values))
    iterations = forecast.expected_iterations(budget, forms.seconds_per_iteration(instance, params))
    with sliders:
        cooling.show(params, iterations, known_ranges(instance, params, earlier), PLAYER)
    return instance, Recipe(params, Budget(budget.iterations, budget.time_limit, target), seed), estimate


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
