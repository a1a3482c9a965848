"""Charts that update in place. ``st.plotly_chart`` remounts whenever its data changes, which blanks it."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import plotly
import plotly.graph_objects as go
import streamlit as st
from streamlit.components import v1

from sopcore.charts.documents import web_file
from sopcore.ui.shared.frame import presenting

_MOUNT = """
export default function ({ data, parentElement, setTriggerValue }) {
  window.sopPlotly ??= new Promise((resolve) => {
    const load = () => {
      const script = document.head.appendChild(document.createElement("script"));
      Object.assign(script, { src: data.library, onload: resolve, onerror: () => setTimeout(load, 1000) });
    };
    load();
  });
  const root = parentElement.querySelector(".sop-root");
  root.sopData = data;
  const clicked = (point) => setTriggerValue("clicked", { value: point.customdata });
  const show = () => (root.sopData.frames ? showReplay(root, root.sopData) : showPanels(root, root.sopData, clicked));
  window.sopPlotly.then(show);
  // Plotly listens on the window, so a chart that has left the page must be purged to be freed.
  return () => setTimeout(() => root.isConnected || window.sopPlotly.then(() => discard(root)), 500);
}
"""
PRESENT_SCALE = 1.4


@cache
def _component() -> tuple[Callable[..., Any], str]:
    # Declaring a component is the one way to have Streamlit serve a folder outside the project.
    files = v1.declare_component("plotly", path=Path(plotly.__file__).with_name("package_data"))
    script = web_file("plots.js") + web_file("replay.js") + _MOUNT
    mount = st.components.v2.component(
        "sop_plots", html='<div class="sop-root"></div>', js=script, isolate_styles=False
    )
    return mount, f"component/{files.name}/plotly.min.js"


def _mount(key: str, data: dict[str, Any]) -> Any:
    mount, library = _component()
    data = data | {"library": library, "scale": PRESENT_SCALE if presenting() else 1}
    return mount(key=key, data=data, on_clicked_change=lambda: None)


def panel(name: str, figure: go.Figure, span: int = 12, height: int | str = 320, **options: Any) -> dict[str, Any]:
    """``span`` is in twelfths of the width. Options: title, colour, clickable, and bare for no toolbar."""
    return {"id": name, "figure": figure.to_json(), "span": span, "height": height} | options


def fill(rem: float, least: int = 300, share: float = 1) -> str:
    """A height: a share of the window, less what stands above the chart."""
    return f"max({least}px, calc((100vh - {rem}rem) * {share}))"


def show(key: str, *panels: dict[str, Any]) -> Any:
    """Returns the custom data of a point that has just been clicked, if any."""
    clicked = _mount(key, {"panels": panels}).clicked
    return clicked["value"] if clicked else None


def show_replay(key: str, replay: dict[str, Any]) -> None:
    _mount(key, replay)
