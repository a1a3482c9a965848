"""The dashboard's figures, dressed to stand alone. On a page, the theme does this."""

from collections.abc import Callable, Mapping

import plotly.graph_objects as go

from sopcore.charts.style import plain
from sopcore.problem.errors import SopError

_AXIS = {"automargin": True, "zeroline": False, "gridcolor": "#E6E8EC"}
_TEMPLATE = {
    "layout": {
        "xaxis": _AXIS,
        "yaxis": _AXIS,
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "title": {"x": 0.01, "y": 0.98, "yanchor": "top", "font": {"size": 15}},
        "margin": {"l": 60, "r": 50, "t": 80, "b": 50},
        "height": 520,
    }
}


def drawn(kind: str, plots: Mapping[str, Callable[[], go.Figure]], title: str) -> go.Figure:
    if kind not in plots:
        raise SopError(f"There is no plot called {kind!r}; choose from {', '.join(plots)}.")
    return plots[kind]().update_layout(template=_TEMPLATE, title_text=plain(title))
