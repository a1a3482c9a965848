"""Several runs side by side."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from sopcore.analysis.labels import cost_text, differing, gap_text, value_text
from sopcore.charts.comparison import overlay_figure
from sopcore.charts.heatmaps import pheromone_figure, top_level
from sopcore.charts.progress import progress_figure
from sopcore.charts.style import series_style
from sopcore.colony.params import SPECS
from sopcore.store.records import Run
from sopcore.ui.server import services
from sopcore.ui.shared import plots, text
from sopcore.ui.shared.watching import Lane, View

LANE_CELLS = 134
SUMMARY_REM = 17  # the summary's height, where it stands above the lanes


def outcome_rows(runs: Sequence[Run]) -> dict[str, list[str]]:
    """What differs between the runs, and how each did."""
    settings, optima = [run.recipe.params for run in runs], services.store().optima
    references = {key: optima.reference(key) for key in {run.fingerprint for run in runs}}
    origins = {reference.origin for reference in references.values() if reference}
    gaps = [
        reference.gap(run.cost) if (reference := references[run.fingerprint]) and run.cost is not None else None
        for run in runs
    ]
    rows = {SPECS[name].label: [value_text(name, getattr(p, name)) for p in settings] for name in differing(settings)}
    return rows | {
        "Best cost": [cost_text(run.cost) for run in runs],
        f"Gap ({', '.join(sorted(origins))})" if origins else "Gap": list(map(gap_text, gaps)),
        "Time to best": ["–" if run.seconds_to_best is None else f"{run.seconds_to_best:.2f} s" for run in runs],
        "Iterations": [f"{run.iterations:,}" for run in runs],
        "Iterations / s": [f"{run.iterations / run.seconds:,.0f}" if run.seconds else "–" for run in runs],
    }


def show_lanes(lanes: Sequence[Lane], labels: Sequence[str], view: View, key: str, above: float = 10.5) -> None:
    store, runs = services.store(), [lane.run for lane in lanes]
    snapshots = [lane.snapshot for lane in lanes if lane.snapshot]
    if len(snapshots) < len(lanes):
        return
    instance, reference = store.instances.get(runs[0].instance), store.optima.reference(runs[0].fingerprint)
    traces, top = [lane.rows for lane in lanes], top_level(instance, snapshots)
    # Two lanes fit beside the summary, heatmaps and all; more go below it.
    beside = len(lanes) == 2
    summary, details = st.columns([1, 2]) if beside else (st.container(), st.container())
    left, right = (summary, summary) if beside else summary.columns(2)
    with left:
        lines = [(lane.run.lane, label, lane.rows) for lane, label in zip(lanes, labels, strict=True)]
        overlay = overlay_figure(lines, reference, view.x, runs[0].id)
        plots.show(
            f"{key}-overlay", plots.panel("convergence", overlay, 12, plots.fill(above + 17, 220) if beside else 250)
        )
    with right:
        rows = outcome_rows(runs)
        text.table(pd.DataFrame([[title, *cells] for title, cells in rows.items()], columns=["", *labels]))

    span, curves, heats = 12 // len(lanes), [], []
    above += 0 if beside else SUMMARY_REM
    for lane, label, snapshot in zip(lanes, labels, snapshots, strict=True):
        run, name = lane.run, "abcd"[lane.run.lane]
        heading = {"title": label, "colour": series_style(run.lane)["color"]}
        figure = progress_figure(lane.rows, reference, view.x, run.recipe.acts, traces, run.id)
        heat = pheromone_figure(
            instance, snapshot, view.by_route, view.marks, reference.route if reference else None, top, LANE_CELLS
        )
        curves.append(plots.panel(f"costs-{name}", figure, span, plots.fill(above, 300, 0.56), **heading))
        heats.append(plots.panel(f"pheromone-{name}", heat, span, plots.fill(above + 2, 230, 0.44)))
    with details:
        plots.show(key, *curves, *heats)
