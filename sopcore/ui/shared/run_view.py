"""One run: its figures and charts, and its downloads."""

import math
from collections.abc import Collection
from functools import partial

import streamlit as st

from sopcore.analysis.curves import acceptance_rate, column
from sopcore.analysis.labels import cost_text, gap_text
from sopcore.charts.downloads import DOWNLOADS, Download
from sopcore.charts.heatmaps import pheromone_figure
from sopcore.charts.progress import progress_figure, shared_arcs_figure
from sopcore.charts.replay import both_routes
from sopcore.charts.routes import route_figure
from sopcore.engine.forecast import format_cooling
from sopcore.engine.trace import COLUMNS
from sopcore.library.references import Reference
from sopcore.problem.routes import route_text
from sopcore.store.records import Run
from sopcore.ui.server import services
from sopcore.ui.shared import plots, text
from sopcore.ui.shared.saving import save_button
from sopcore.ui.shared.watching import Lane, View


def cooling_now(lane: Lane) -> str:
    """The λ that the last stretch of the run amounts to, which is all there is to show under a time limit."""
    rows = lane.rows[-max(2, len(lane.rows) // 10) :]
    (first, *_, last), steps = column(rows, "temperature")[[0, -1]], rows[-1, 0] - rows[0, 0]
    if not (steps and 0 < last <= first) or lane.run.recipe.params.schedule == "lam":
        return "–"
    return format_cooling(math.exp(math.log(last / first) / steps))


def figures(lane: Lane, reference: Reference | None) -> None:
    run, now = lane.run, dict(zip(COLUMNS, lane.rows[-1], strict=True))
    anneals, rate = run.recipe.params.anneals, acceptance_rate(lane.rows)[-1]
    gap = reference.gap(run.cost) if reference and run.cost is not None else None
    against = (
        f"Against {cost_text(reference.cost)}: {reference.title.lower()}." if reference else "No cost is known yet."
    )
    temperature = f"{now['temperature']:,.0f}" if now["temperature"] >= 1000 else f"{now['temperature']:.3g}"
    text.figures(
        [
            ("Iteration", f"{run.iterations:,}", "Every ant builds one route in an iteration."),
            ("Temperature T", temperature if anneals else "–", "The higher it is, the likelier an uphill move."),
            (
                "Cooling λ",
                cooling_now(lane) if anneals else "–",
                "The factor by which T has lately fallen per iteration.",
            ),
            ("Active cost", cost_text(now["active_cost"]), "The solution that deposits, and that EACS follows."),
            ("Best cost", cost_text(run.cost), "The best route so far."),
            (f"Gap ({reference.origin})" if reference else "Gap", gap_text(gap), against),
            ("Uphill accepted", "–" if math.isnan(rate) else f"{rate:.1%}", "Of the worse routes lately offered."),
            ("Iterations / s", f"{run.iterations / run.seconds:,.0f}" if run.seconds else "–", "Per CPU second."),
        ]
    )


def show_run(lane: Lane, view: View, key: str, above: float = 13.5) -> None:
    """``above`` is the room, in rem, that stands above the charts."""
    store, run, snapshot = services.store(), lane.run, lane.snapshot
    if snapshot is None:
        return
    instance, reference = store.instances.get(run.instance), store.optima.reference(run.fingerprint)
    optimal, height = reference.route if reference else None, plots.fill(above + 1.5)
    figures(lane, reference)
    curves = progress_figure(lane.rows, reference, view.x, run.recipe.acts, view=run.id)
    heat = pheromone_figure(instance, snapshot, view.by_route, view.marks, optimal)
    panels = [
        plots.panel("costs", curves, 7, height, title="Cost and temperature"),
        plots.panel("pheromone", heat, 5, height, title="Pheromone (grey arcs are impossible)"),
        plots.panel("route", route_figure(instance, both_routes(snapshot)), 7 if optimal else 12, 420, title="Route"),
    ]
    if reference and optimal:
        held = shared_arcs_figure(store.runs.best_routes(run.id, instance.nodes), reference, instance.closed)
        panels.append(plots.panel("shared-arcs", held, 5, 420, title=f"Shared with: {reference.title.lower()}"))
    plots.show(key, *panels)
    with st.container():
        if run.cost == math.inf:
            text.notice(
                "The best route so far needs a forbidden arc. The charts price it above any feasible route.", "warning"
            )
        text.say(f"Best route: {route_text(instance, snapshot.best.tolist())}"[:1500], "quiet")


def _make(download: Download, run: str) -> str | bytes:
    """From the run as it is now, which may be well past where it was when the page was drawn."""
    return download.make(services.store(), services.store().runs.get(run))


def downloads(run: Run, kinds: Collection[str] = tuple(DOWNLOADS)) -> None:
    """Each file is made only when its button is pressed."""
    for kind in kinds:
        download = DOWNLOADS[kind]
        save_button(
            download.title,
            partial(_make, download, run.id),
            download.file_name(run),
            key=f"download-{kind}",
            disabled=download.needs_route and not (run.iterations or run.active),
        )
