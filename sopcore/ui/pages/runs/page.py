"""The Runs page: the list, and what can be done with a selection."""

from datetime import datetime

import pandas as pd
import streamlit as st

from sopcore.analysis.labels import run_labels, setting_text
from sopcore.charts.comparison import overlay_figure
from sopcore.charts.style import X_TITLES
from sopcore.colony.params import ALGORITHMS, DEFAULTS, Params
from sopcore.engine import trace
from sopcore.exports.runfile import import_run
from sopcore.formats.text import MAX_BYTES
from sopcore.problem.plurals import counted
from sopcore.store.records import FAILED, FINISHED, INTERRUPTED, QUEUED, RUNNING, STOPPED, Run, variant
from sopcore.ui.pages.runs.details import delete_button, show_details
from sopcore.ui.server import services
from sopcore.ui.shared import plots, text
from sopcore.ui.shared.address import Address
from sopcore.ui.shared.frame import person
from sopcore.ui.shared.lanes_view import outcome_rows

MAX_OVERLAID = 32
_ANY = "any"
_KINDS = {_ANY: "All runs", "watched": "Watched or imported", "experiment": "From experiments"}


def render(address: Address) -> None:
    store = services.store()
    everything = store.runs.where()
    with st.sidebar:
        runs = _filtered(address, everything)
        _import(address)
        own = f" Yours take {text.size_text(store.bytes_of(person().id))}." if person().is_visitor else ""
        size = text.size_text(store.db.size())
        text.say(f"{counted(len(everything), 'run')}. The database takes {size}.{own}", "quiet")

    by_id, keys = ({run.id: run for run in everything}, [key for key in address.value("runs").split(",") if key])
    if missing := [key for key in keys if key not in by_id]:
        address.faults.append(f"There is no run '{missing[0][:40]}'; it may have been deleted.")
    chosen = [by_id[key] for key in dict.fromkeys(keys) if key in by_id]
    address.set("runs", ",".join(run.id for run in chosen))
    if not everything:
        text.notice(
            "No runs yet. Every run made on Live run, Compare, Tune or Learn is kept here, to replay and share."
        )
        st.page_link("app.py", label="Start a run", icon=":material/play_arrow:")
        return
    _list(address, runs, chosen)
    if not chosen:
        text.notice(
            "Tick a run to replay, name or export it. Tick several to overlay them."
            if runs
            else "No run passes the filters on the left."
        )
    elif len(chosen) == 1:
        show_details(address, chosen[0])
    else:
        _overlay(address, chosen)


def _filtered(address: Address, runs: list[Run]) -> list[Run]:
    def pick(name: str, label: str, options: dict[str, str]) -> str:
        options = {_ANY: "All"} | options
        key = address.choice(name, options, _ANY)
        return st.selectbox(label, list(options), format_func=options.__getitem__, **address.widget(key))

    words = st.text_input(
        "Search", placeholder="name, note or id", **address.widget(address.field("search", ""))
    ).casefold()
    instance = pick("instance", "Instance", {name: name for name in sorted({run.instance_name for run in runs})})
    algorithm = pick("algorithm", "Algorithm", ALGORITHMS)
    status = pick(
        "status", "Status", {s: s.capitalize() for s in (FINISHED, STOPPED, FAILED, INTERRUPTED, RUNNING, QUEUED)}
    )
    kind = pick("kind", "Kind", _KINDS)
    mine = person().is_visitor and st.checkbox("Only mine")
    me = person().id
    return [
        run
        for run in runs
        if instance in (_ANY, run.instance_name)
        and algorithm in (_ANY, run.recipe.params.algorithm)
        and status in (_ANY, run.status)
        and kind in (_ANY, "experiment" if run.experiment else "watched")
        and (not mine or run.owner == me)
        and words in f"{run.name} {run.note} {run.id} {run.instance_name}".casefold()
    ]


def _import(address: Address) -> None:
    with st.popover("Import a run", icon=":material/upload:"):
        file = st.file_uploader("A .soprun file", key="run-file")
        if file and st.session_state.get("imported") != file.file_id:
            with text.explained():
                store = services.store()
                person().may_store(store)
                key = import_run(store, file.getvalue(), person().id, min(person().room(store), MAX_BYTES))
                st.session_state["imported"] = file.file_id
                text.flash("The run has been imported.")
                address.go(runs=key)


def _changes(params: Params) -> str:
    skipped = ("algorithm", "local_search")
    return ", ".join(
        setting_text(n, getattr(params, n)) for n in DEFAULTS if n not in skipped and getattr(params, n) != DEFAULTS[n]
    )


def _table(runs: list[Run]) -> pd.DataFrame:
    optima = services.store().optima
    references = {key: optima.reference(key) for key in {run.fingerprint for run in runs}}
    changes = {params: _changes(params) for params in {run.recipe.params for run in runs}}
    rows = [
        (
            datetime.fromtimestamp(run.created),
            run.name,
            run.instance_name,
            variant(run.recipe.params),
            changes[run.recipe.params],
            run.recipe.seed,
            run.cost,
            100 * reference.gap(run.cost)
            if (reference := references[run.fingerprint]) and run.cost is not None
            else None,
            run.iterations,
            run.seconds,
            run.status,
            run.bytes / 1e6,
        )
        for run in runs
    ]
    columns = [
        "When",
        "Name",
        "Instance",
        "Algorithm",
        "Settings",
        "Seed",
        "Cost",
        "Gap %",
        "Iterations",
        "CPU s",
        "Status",
        "MB",
    ]
    return pd.DataFrame(rows, columns=columns)


def _list(address: Address, runs: list[Run], chosen: list[Run]) -> None:
    """Rows are ticked by position, so the table is a new widget whenever its rows or the address change."""
    ids, ticked = [run.id for run in runs], {run.id for run in chosen}
    state = st.session_state.setdefault("run-table", {"version": 0})
    if (state.get("ids"), state.get("ticked")) != (ids, ticked):
        state.update(version=state["version"] + 1, ids=ids, ticked=ticked)
    key = f"run-table-{state['version']}"

    def select() -> None:
        picked = [ids[row] for row in st.session_state[key].selection.rows]
        state["ticked"] = set(picked)
        address.change(runs=",".join(picked))

    two_places = st.column_config.NumberColumn(format="%.2f")
    st.dataframe(
        _table(runs),
        height=min(len(runs), 4 if chosen else 18) * 30 + 38,
        row_height=30,
        hide_index=True,
        key=key,
        on_select=select,
        selection_default={"selection": {"rows": [row for row, run in enumerate(ids) if run in ticked]}},
        placeholder="–",
        column_config={"When": st.column_config.DatetimeColumn(format="D MMM HH:mm")}
        | dict.fromkeys(("Cost", "Iterations"), st.column_config.NumberColumn(format="%,f"))
        | dict.fromkeys(("Gap %", "CPU s", "MB"), two_places),
    )


def _overlay(address: Address, runs: list[Run]) -> None:
    store, shown = services.store(), [run for run in runs if run.iterations][:MAX_OVERLAID]
    with st.container(horizontal=True, vertical_alignment="center"):
        text.say(f"{len(runs)} runs" + (f", {len(shown)} of them drawn" if len(shown) < len(runs) else ""), "heading")
        x = st.radio(
            "x axis",
            list(X_TITLES),
            format_func=X_TITLES.__getitem__,
            horizontal=True,
            label_visibility="collapsed",
            **address.widget(address.choice("x", X_TITLES, "iteration")),
        )
        delete_button(address, runs)
    if not shown:
        return
    labels, traces = run_labels(shown), [store.runs.trace(run).copy() for run in shown]
    reference, title = store.optima.reference(shown[0].fingerprint), "Best cost"
    if len({run.fingerprint for run in shown}) > 1:  # costs of different instances do not share a scale
        reference, title = None, "Gap to the best known cost, %"
        for run, rows in zip(shown, traces, strict=True):
            known = store.optima.reference(run.fingerprint)
            floor = known.cost if known else rows[-1, trace.BEST]
            rows[:, trace.BEST] = 100 * (rows[:, trace.BEST] - floor) / (floor or 1)
    # A run keeps its lane's colour, unless two in the selection have the same.
    lanes = [run.lane for run in shown]
    colours = lanes if len(set(lanes)) == len(lanes) else range(len(lanes))
    figure = overlay_figure(list(zip(colours, labels, traces, strict=True)), reference, x, title=title)
    plots.show("overlay", plots.panel("overlay", figure, 12, plots.fill(22)))
    text.table(pd.DataFrame({"Run": labels} | outcome_rows(shown)))
