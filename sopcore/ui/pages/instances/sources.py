"""Ways into the library: importing, downloading and generating."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path

import pandas as pd
import streamlit as st

from sopcore.formats.reader import read_bytes
from sopcore.formats.writer import TEMPLATE
from sopcore.library import downloading, importing
from sopcore.library.downloading import COLLECTIONS
from sopcore.library.importing import Report
from sopcore.problem.generator import KINDS, generate
from sopcore.problem.instance import MAX_NODES
from sopcore.problem.plurals import counted
from sopcore.ui.server import services
from sopcore.ui.shared import clicks, forms, text
from sopcore.ui.shared.address import Address
from sopcore.ui.shared.frame import person
from sopcore.ui.shared.saving import save_button


def _finish(address: Address, reports: Iterable[Report]) -> None:
    st.session_state["reports"] = done = list(reports)
    kept = [report.name for report in done if report.name]
    address.go(**{"instance": kept[0]} if kept else {})


def importer(address: Address) -> None:
    keep = partial(forms.keep, origin="imported")
    left, right = st.columns([3, 2], gap="large")
    with left, text.explained():
        text.say("Your own files", "heading")
        with st.form("import", border=False, clear_on_submit=True):
            files = st.file_uploader(
                "TSPLIB, a bare matrix, CSV or xlsx; or a zip or tar of them", accept_multiple_files=True
            )
            pairs = st.file_uploader("Optional: the before/after pairs of a single matrix, as a second file")
            path = "" if person().is_visitor else st.text_input("Or a file or folder on the server's computer")
            fix = st.toggle("Fix the first and the last node, where a file leaves them free")
            submitted = st.form_submit_button("Import", type="primary")
        if submitted and pairs and len(files) == 1:
            instance = read_bytes(files[0].getvalue(), files[0].name, pairs.getvalue(), fix)
            _finish(address, [Report(files[0].name, keep(instance), importing.describe(instance))])
        elif submitted and (pairs or not (files or path.strip())):
            text.notice(
                "Choose exactly one matrix to go with the pairs." if pairs else "Choose a file first.", "warning"
            )
        elif submitted:
            reports = [r for file in files for r in importing.import_bytes(file.getvalue(), file.name, keep, fix)]
            if path.strip():
                reports += importing.import_path(Path(path.strip().strip('"')).expanduser(), keep, fix)
            _finish(address, reports)
    with right, text.explained():
        text.say("A template", "heading")
        text.say("Costs from each row to each column, and before/after pairs below. A spreadsheet opens it.", "quiet")
        save_button("Template (CSV)", TEMPLATE, "template.csv")
        if not person().is_visitor:
            _benchmarks(address)
    _show_reports(st.session_state.get("reports", []))


def _show_reports(reports: list[Report]) -> None:
    if reports:
        kept = sum(report.name is not None for report in reports)
        text.notice(
            f"Kept {kept:,} of {counted(len(reports), 'file')}.", "success" if kept == len(reports) else "warning"
        )
        text.table(
            pd.DataFrame(
                [(r.file, r.name or "Refused", r.message) for r in reports], columns=["File", "Kept as", "Details"]
            )
        )


def _benchmarks(address: Address) -> None:
    text.say("The benchmarks", "heading")
    text.say(
        "The instances of the paper, from GitHub, checked by SHA-256. This is the one thing that needs a network.",
        "quiet",
    )
    with st.container(horizontal=True):
        wanted = [key for key, title in COLLECTIONS.items() if clicks.button(f"Download {title}")]
    if wanted:
        entries, reports, bar = downloading.collection(wanted[0]), list[Report](), st.empty()

        def show(line: str) -> None:
            with bar:
                text.progress(len(reports) / len(entries), line)

        for report in downloading.download(services.store().library, entries, show):
            reports.append(report)
            show(report.file)
        _finish(address, reports)


def generator(address: Address) -> None:
    text.say("Generate an instance", "heading")
    with st.container(width=560):
        kind = st.radio("Kind", list(KINDS), format_func=KINDS.__getitem__)
        left, right = st.columns(2)
        nodes = left.number_input("Nodes", 2, MAX_NODES, 40)
        seed = right.number_input("Seed", 0, 2**32 - 1, 1, help="The same seed gives the same instance.")
        fixed = kind != "random"
        density = left.number_input(
            "Precedence probability", 0.0, 1.0, 0.15, disabled=fixed, help="The chance that a pair of nodes gets one."
        )
        max_cost = right.number_input("Largest cost", 0, 10**9, 1000, disabled=fixed)
        name = st.text_input("Name", placeholder=f"{kind}-{nodes}-s{seed}")
        if clicks.button("Generate", type="primary"):
            person().may_store(services.store(), nodes)
            kept = forms.keep(generate(kind, nodes, seed, density, max_cost, name.strip()), "generated")
            text.flash(f"Added {kept} to the library.")
            address.go(instance=kept, view="look")
