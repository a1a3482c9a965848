"""A run's replay, as the data that web/replay.js plays."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from sopcore.analysis.labels import cost_text
from sopcore.charts import style
from sopcore.charts.heatmaps import pheromone_figure, top_level
from sopcore.charts.progress import progress_figure
from sopcore.charts.routes import Routes, route_figure
from sopcore.engine.snapshot import Snapshot
from sopcore.problem.routes import check
from sopcore.store.records import Run
from sopcore.store.store import Store

REPLAY_CELLS = 120


def both_routes(snapshot: Snapshot) -> Routes:
    return [
        ("Active route", snapshot.active.tolist(), style.ACTIVE),
        ("Best route", snapshot.best.tolist(), style.BEST),
    ]


def replay_data(store: Store, run: Run, by_route: bool = False, marks: Collection[str] = ("best",)) -> dict[str, Any]:
    instance, rows = store.instances.get(run.instance), store.runs.trace(run)
    reference, snapshots = store.optima.reference(run.fingerprint), store.runs.snapshots(run.id)
    top, optimal = top_level(instance, snapshots), reference.route if reference else None

    def cost(route: Sequence[int]) -> str:
        verdict = check(instance, route)
        return cost_text(verdict.cost if verdict.feasible else np.inf)

    frames = [
        {
            "iteration": snapshot.iteration,
            "caption": (
                f"Iteration {snapshot.iteration:,} · active {cost(snapshot.active.tolist())} · best"
                f" {cost(snapshot.best.tolist())}"
            ),
            "heat": pheromone_figure(instance, snapshot, by_route, marks, optimal, top, REPLAY_CELLS).to_json(),
            "route": route_figure(instance, both_routes(snapshot)).to_json(),
        }
        for snapshot in snapshots
    ]
    curve = progress_figure(rows, reference, acts=run.recipe.acts, view=run.id, narrow=True).to_json()
    return {
        "id": run.id,
        "version": f"{run.id} {run.iterations} {by_route} {sorted(marks)} {reference}",
        "curve": curve,
        "frames": frames,
    }
