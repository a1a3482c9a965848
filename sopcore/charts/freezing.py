"""The freezing curve as a figure. T falls from left to right, as it does in a run."""

import math
from typing import Any

import plotly.graph_objects as go

from sopcore.analysis.freezing import FROZEN, MELTED, WORKING, FreezingCurve
from sopcore.charts import style
from sopcore.charts.style import axis, line

TONES = {MELTED: style.RED, WORKING: style.GREEN, FROZEN: style.SKY}
MARGIN = 1.25  # a factor of T, beyond the hottest and the coldest point


def ranges(curve: FreezingCurve) -> dict[str, tuple[float, float]]:
    """The highest and the lowest T of each phase that the run went through, out to the figure's edges."""
    top, bottom = curve.temperature[0] * MARGIN, curve.temperature[-1] / MARGIN
    melts = bottom if curve.shares[MELTED] > 1 - 1e-9 else curve.melts or top
    freezes = top if curve.shares[FROZEN] > 1 - 1e-9 else curve.freezes or bottom
    edges = {MELTED: (top, melts), WORKING: (melts, freezes), FROZEN: (freezes, bottom)}
    return {phase: (float(high), float(low)) for phase, (high, low) in edges.items() if curve.shares[phase]}


def freezing_text(curve: FreezingCurve) -> str:
    limits = {MELTED: f" above T = {curve.melts or 0:.3g}", WORKING: "", FROZEN: f" below T = {curve.freezes or 0:.3g}"}
    parts = [f"{phase}{limits[phase]}, for {curve.shares[phase]:.0%} of the run" for phase in ranges(curve)]
    return f"It was {'; '.join(parts)}.{' T fell too fast for these limits to be trusted.' * curve.hurried}"


def freezing_figure(curve: FreezingCurve, view: str = "") -> go.Figure:
    at = curve.temperature
    dots: dict[str, Any] = {"mode": "lines+markers", "marker": {"size": 5}}
    traces: list[dict[str, Any]] = [
        style.ribbon("Spread (± sd)", at, curve.mean - curve.spread, curve.mean + curve.spread, style.ACTIVE),
        line("Mean active cost", at, curve.mean, style.ACTIVE, yhoverformat=",.6~r", **dots),
        line("Concentration", at, curve.concentration, style.BLUE, yaxis="y2", **dots),
        line("Uphill accepted", at, curve.acceptance, style.ACCEPTANCE, 1.5, yaxis="y2", line={"dash": "dot"}),
    ]
    shapes = [
        {"type": "rect", "x0": high, "x1": low, "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
        | {"fillcolor": style.faded(TONES[phase], 0.13), "line": {"width": 0}}
        | {"label": {"text": f"{phase}<br>{curve.shares[phase]:.0%}", "textposition": "top center"}}
        for phase, (high, low) in ranges(curve).items()
    ]
    low, high = (curve.mean - curve.spread).min(), (curve.mean + curve.spread).max()
    room = (high - low) or 0.02 * abs(high) or 1  # the labels stand above the curves
    span = [math.log10(at[0] * MARGIN), math.log10(at[-1] / MARGIN)]
    shares = {"range": [0, 1.25], "tickvals": [0, 0.5, 1], "ticktext": ["0%", "50%", "100%"], "hoverformat": ".2%"}
    return style.figure(
        traces,
        view,
        xaxis=axis(
            "Temperature T", type="log", range=span, showgrid=False, hoverformat=".3~r", minorloglabels="complete"
        ),
        yaxis=axis("Cost", range=[low - 0.05 * room, high + 0.25 * room]),
        yaxis2=axis("Share", overlaying="y", side="right", showgrid=False, **shares),
        shapes=shapes,
        hovermode="x",
    )
