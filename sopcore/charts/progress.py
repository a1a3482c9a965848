"""One run over time: costs above, temperature and acceptance below."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from sopcore.analysis.curves import acceptance_rate, column, for_drawing
from sopcore.charts import style
from sopcore.charts.style import Range, axis, line
from sopcore.colony.params import Act, Params
from sopcore.engine.forecast import cooling_curve
from sopcore.engine.trace import Rows
from sopcore.library.references import Reference
from sopcore.problem.routes import arcs_of

_SHORT_NAMES = {"Global best": "Best", "Temperature": "T", "Uphill accepted": "Uphill"}
SETTLED = 0.03  # the first iterations are far worse than the rest, and would flatten the chart


def cost_range(traces: Sequence[Rows], reference: Reference | None, names: Sequence[str]) -> Range | None:
    """Frames the given columns, from where each run has settled."""
    late = [rows[column(rows, "iteration") >= SETTLED * rows[-1, 0]] for rows in traces if len(rows)]
    if not late:
        return None
    low = min(column(rows, "best_cost").min() for rows in late)
    return style.framed(low, max(column(rows, name).max() for rows in late for name in names), reference)


def lane_range(traces: Sequence[Rows], reference: Reference | None) -> Range | None:
    return cost_range(traces, reference, ("active_cost", "ant_best"))


def temperature_range(traces: Sequence[Rows]) -> Range | None:
    """In powers of ten; at most six, as nothing happens in a colony that is colder still."""
    values = np.concatenate([column(rows, "temperature") for rows in traces])
    if not (values > 0).any():
        return None
    top = math.log10(values.max())
    return min(max(math.log10(values[values > 0].min()), top - 6), top - 1) - 0.1, top + 0.2


def progress_figure(
    rows: Rows,
    reference: Reference | None,
    x: str = "iteration",
    acts: Sequence[Act] = (),
    peers: Sequence[Rows] = (),
    view: str = "",
    narrow: bool = False,
) -> go.Figure:
    """With ``peers``, the axes are those that suit all of them. A ``narrow`` chart's lower legend is shorter."""
    group, shown = peers or [rows], for_drawing(rows)
    at, temperature = column(shown, x), column(shown, "temperature")
    anneals = (temperatures := temperature_range(group)) is not None
    mode = "lines+markers" if len(shown) < 60 else "lines"
    traces = [
        style.ribbon("Ants' range", at, column(shown, "ant_best"), column(shown, "ant_worst"), style.GREY),
        line("Active", at, column(shown, "active_cost"), style.ACTIVE, 1.3, mode=mode),
        line("Global best", at, column(shown, "best_cost"), style.BEST, 2.6, line={"shape": "hv"}),
    ]
    if temperature.any():
        hot = np.where(temperature > 0, temperature, np.nan)
        traces.append(line("Temperature", at, hot, style.TEMPERATURE, yaxis="y2"))
        traces.append(line("Uphill accepted", at, acceptance_rate(shown), style.ACCEPTANCE, yaxis="y3"))
    concentration = column(shown, "concentration")
    hidden = "legendonly" if temperature.any() else True
    traces.append(line("Concentration", at, concentration, style.SKY, yaxis="y3", visible=hidden))
    marks = style.reference_marks(reference)
    if peers:  # lanes are narrow, and the chart beside them names the reference
        traces = [trace for trace in traces if trace.get("visible") != "legendonly"]
        traces[0]["showlegend"] = False
        marks = [mark | {"showlegend": False, "label": {}} for mark in marks]
    for trace in traces:
        if len(peers) > 2 or (narrow and "yaxis" in trace):
            trace["name"] = _SHORT_NAMES.get(trace["name"], trace["name"])
        trace["uid"] = "".join(filter(str.isalpha, trace["name"]))
        trace["legend"] = "legend2" if "yaxis" in trace else "legend"

    end = max((column(r, x)[-1] for r in group if len(r)), default=1)
    shares = axis("Share", tickformat=".0%", range=[0, 1.04])
    layout: dict[str, Any] = {"yaxis3": shares | {"domain": [0, 0.26]}}
    if temperatures:
        decades = math.ceil((temperatures[1] - temperatures[0]) / 3)
        layout["yaxis2"] = axis(
            "T", type="log", domain=[0, 0.26], range=temperatures, exponentformat="power", dtick=decades
        )
        layout["yaxis3"] = shares | {"overlaying": "y2", "side": "right", "showgrid": False, "tickvals": [0.5, 1]}
        if not temperature.any():  # an axis is drawn only if a trace uses it
            traces.append(line("", [], [], style.GREY, yaxis="y2", showlegend=False))
    return style.figure(
        traces,
        f"{view} {x}",
        xaxis=axis(style.X_TITLES[x], anchor="y2" if anneals else "y3", range=[0, end * 1.01 or 1]),
        yaxis=axis("Cost", domain=[0.38, 1], range=lane_range(group, reference)),
        shapes=[*marks, *(_act_mark(rows, act, x) for act in acts if len(rows))],
        legend2={"orientation": "h", "x": 0, "y": 0.26, "yanchor": "bottom"},
        hovermode="x",
        **layout,
    )


def _act_mark(rows: Rows, act: Act, x: str) -> dict[str, Any]:
    at = float(np.interp(act.iteration, column(rows, "iteration"), column(rows, x)))
    label = {"text": act.label, "textposition": "end", "yanchor": "top", "xanchor": "right", "textangle": -90}
    stroke = {"color": style.TEMPERATURE, "width": 1.5, "dash": "dot"}
    return {"type": "line", "x0": at, "x1": at, "yref": "paper", "y0": 0, "y1": 1, "line": stroke, "label": label}


def preview_figure(params: Params, iterations: float) -> go.Figure:
    steps, share, chance = cooling_curve(params, iterations)
    return style.figure(
        [line("T / T0", steps, share, style.TEMPERATURE), line("Uphill chance", steps, chance, style.ACCEPTANCE)],
        xaxis=axis("Iteration", fixedrange=True, nticks=4),
        yaxis={"tickformat": ".0%", "range": [0, 1.04], "fixedrange": True, "dtick": 0.5},
        legend={"orientation": "v", "x": 1, "xanchor": "right", "y": 0.5, "yanchor": "middle"},
        margin={"l": 38, "b": 42, "t": 8},
    )


def shared_arcs_figure(routes: dict[int, list[int]], reference: Reference, closed: bool) -> go.Figure:
    """How many of the reference route's arcs the best route held, at each of some iterations."""
    wanted = set(arcs_of(reference.route or [], closed))
    total, kind = len(wanted), "optimal" if reference.optimal else "best known"
    at, held = list(routes), [len(wanted.intersection(arcs_of(route, closed))) for route in routes.values()]
    name = f"Arcs of the {kind} route that the run's best route holds"
    return style.figure(
        [line(name, at, held, style.GREEN, line={"shape": "hv"}, showlegend=True)],
        xaxis=axis("Iteration", rangemode="tozero"),
        yaxis=axis(f"Arcs, of {total}", range=[0, total * 1.05]),
    )
