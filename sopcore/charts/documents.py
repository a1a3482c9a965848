"""Self-contained HTML files: a run's replay, and an experiment's report. They ask no host for anything."""

import html
import json
from pathlib import Path
from typing import Any

import pandas as pd
from plotly.offline import get_plotlyjs

from sopcore.analysis.labels import cost_text, setting_text
from sopcore.analysis.results import Results
from sopcore.analysis.tables import cell_text
from sopcore.charts.comparison import box_figure, sweep_figure
from sopcore.charts.replay import replay_data
from sopcore.problem.errors import SopError
from sopcore.problem.plurals import counted
from sopcore.store.records import Run, variant
from sopcore.store.store import Store


def web_file(name: str) -> str:
    return (Path(__file__).with_name("web") / name).read_text(encoding="utf-8")


def html_table(table: pd.DataFrame) -> str:
    return table.map(cell_text).to_html(index=False, border=0, classes="sop-table", justify="left")


def _paragraph(text: str) -> str:
    return f"<p>{html.escape(text)}</p>" if text else ""


def _document(title: str, body: str, call: str, data: Any) -> str:
    payload = json.dumps(data).replace("<", "\\u003c")
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<link rel="icon" href="data:,"><title>{html.escape(title)}</title>
<style>{web_file("plots.css")}{web_file("document.css")}</style></head>
<body><h1>{html.escape(title)}</h1>{body}
<footer>Made with SOP Lab. Algorithms: R. Skinderowicz, Computers &amp; Operations Research, 2017.</footer>
<script>{get_plotlyjs()}</script>
<script>{web_file("plots.js")}{web_file("replay.js")}
{call}(document.getElementById("figures"), {payload});</script></body></html>
"""


def replay_html(store: Store, run: Run) -> str:
    if not run.iterations:
        raise SopError("The run has no iteration yet, so there is nothing to replay.")
    recipe = run.recipe
    changed = recipe.params.changed().items()
    facts = [variant(recipe.params), run.instance_name, str(recipe.budget), f"seed {recipe.seed}"]
    facts += [setting_text(name, value) for name, value in changed if name not in ("algorithm", "local_search")]
    intro = _paragraph(" · ".join([*facts, f"best cost {cost_text(run.cost)}"])) + _paragraph(run.note)
    return _document(run.title, f'{intro}<div id="figures"></div>', "showReplay", replay_data(store, run))


def report_html(results: Results) -> str:
    plan = results.experiment.plan
    figures = [sweep_figure(results), *(box_figure(results, name) for name in results.references)]
    panels = [{"id": f"figure-{k}", "figure": f.to_json(), "span": 6, "height": 380} for k, f in enumerate(figures)]
    body = [
        _paragraph(f"{len(results.runs):,} of {counted(results.experiment.runs, 'run')}, each of {plan.budget}."),
        f"<p><strong>{html.escape(results.verdict())}</strong></p>",
        *(_paragraph(f"Failed: {run.title}, seed {run.recipe.seed}. {run.message}") for run in results.failures),
        '<div id="figures"></div>',
        *(f"<h2>{html.escape(title)}</h2>{html_table(table)}" for title, table in results.tables().items()),
        _paragraph("+ marks a row that is significantly better than the column, at the 5% level; − one that is worse."),
        f"<h2>The experiment file</h2><pre>{html.escape(plan.to_toml())}</pre>",
    ]
    return _document(plan.name, "".join(body), "showPanels", {"panels": panels})
