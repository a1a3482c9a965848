import io
import json
import shutil
import zipfile

import numpy as np
import pytest

from sopcore import Instance, SopError, check
from sopcore.charts.downloads import DOWNLOADS
from sopcore.colony.levels import Snapshot
from sopcore.colony.params import Act
from sopcore.jobs import recorder
from sopcore.problem.generator import generate
from sopcore.store.runfile import export_run, import_run
from sopcore.store.store import Store
from tests.helpers import HOSTILE, ROOT, recipe, stored_run

FIXTURES = ROOT / "tests" / "fixtures"


def whole(store, key):
    run = store.runs.get(key)
    facts = [
        getattr(run, name)
        for name in [
            "recipe",
            "name",
            "note",
            "status",
            "cost",
            "iterations",
            "seconds",
            "created",
            "version",
            "instance",
        ]
    ]
    return facts, store.runs.trace(run).tolist(), [snapshot.pack() for snapshot in store.runs.snapshots(key)]


def test_a_run_travels_whole_to_another_machine(store, tmp_path):
    run = stored_run(store, made=recipe(3000, acts=[Act(40, "reheat", 0.5)]))
    store.runs.annotate(run.id, HOSTILE, "two\nlines")
    exported, other = export_run(store, store.runs.get(run.id)), Store(tmp_path / "other")
    assert import_run(other, exported) == import_run(other, exported) == run.id
    assert whole(other, run.id) == whole(store, run.id)
    assert len(other.runs.where()) == 1


def repacked(data, **changes):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(out, "w") as new:
        for name, content in ({name: old.read(name) for name in old.namelist()} | changes).items():
            new.writestr(name, content)
    return out.getvalue()


def test_bad_run_files_are_refused_and_store_nothing(store, tmp_path):
    good, other = export_run(store, stored_run(store)), Store(tmp_path / "other")
    header = json.loads(zipfile.ZipFile(io.BytesIO(good)).read("run.json"))
    out_of_range = Snapshot(1, *[np.arange(10, dtype="u2") + 1] * 4, np.ones(10, "u1")).pack()
    for bad, message in [
        (good[:200], "not a SOP Lab run file"),
        (repacked(good, **{"run.json": json.dumps(header | {"format": 2})}), "newer SOP Lab"),
        (repacked(good, **{"run.json": json.dumps(header | {"seed": -1})}), "seed must be"),
        (repacked(good, **{"run.json": "[]"}), "damaged"),
        (repacked(good, **{"trace.bin": b"abc"}), "damaged"),
        (repacked(good, **{"instance.bin": b"cos\nsystem\n."}), "instance is damaged"),
        (repacked(good, **{"snapshots/9.bin": out_of_range}), "do not fit together"),
    ]:
        with pytest.raises(SopError, match=message):
            import_run(other, bad)
    assert other.runs.where() == []
    import_run(other, repacked(good, **{"../escaped.txt": "x"}))
    assert not list(tmp_path.rglob("escaped.txt"))


def test_format_1_opens(home):
    home.mkdir()
    shutil.copy(FIXTURES / "format-1.db", home / "sopcore.db")
    store, fresh = Store(home), Store(home / "fresh")
    key = import_run(fresh, (FIXTURES / "format-1.soprun").read_bytes())
    assert whole(fresh, key) == whole(store, key)
    run = store.runs.get(key)
    assert (run.name, run.iterations, run.cost, run.recipe.acts) == ("Paint", 60, 28.5, (Act(20, "reheat", 0.5),))
    assert check(store.library.get("paint"), store.runs.last_snapshot(key).best).cost == 28.5
    assert store.optima.reference(run.fingerprint).title == "Optimum (proved here)"
    (experiment,) = store.experiments.all()
    assert (experiment.plan.sweep, len(store.runs.where("experiment = ?", [experiment.id]))) == (
        {"cooling": [0.9, "auto"]},
        4,
    )


def test_a_run_outlives_its_library_instance_and_frees_it_when_deleted(store):
    instance = generate("changeover", 8)
    run = stored_run(store, store.library.get(store.library.add(instance, "generated")))
    store.library.delete(instance.name)
    assert Store(store.home).instances.get(run.instance).labels == instance.labels
    store.runs.delete([run.id])
    assert [store.db.row(f"SELECT count(*) FROM {table}")[0] for table in ("instances", "traces", "snapshots")] == [
        0,
        0,
        0,
    ]


def test_a_run_in_use_cannot_be_deleted(store):
    done, waiting = stored_run(store), store.runs.create(generate("random", 5), recipe())
    with pytest.raises(SopError, match="still queued"):
        store.runs.delete([done.id, waiting])
    assert len(store.runs.where()) == 2


def test_snapshots_stay_bounded_and_evenly_spread():
    sizes = {}
    for iteration in range(1, 3001):
        sizes[iteration] = 200_000
        for dropped in recorder.snapshots_to_drop(sizes):
            del sizes[dropped]
    assert (len(sizes), min(sizes), max(sizes)) == (40, 1, 3000)
    assert np.diff(sorted(sizes)).max() < 2.5 * 3000 / 40


def test_a_hot_run_at_700_nodes_stays_under_10_mb(store, monkeypatch):
    monkeypatch.setattr(recorder.Recorder, "due", lambda self: self.behind)
    monkeypatch.setattr(recorder.Recorder, "stride", 10)  # as on a machine where saving costs nothing
    run = stored_run(store, generate("random", 700, density=0), recipe(2500, algorithm="acs-sa", cooling=1, q0=0.5))
    stored = sum(store.db.row(f"SELECT sum(length(data)) FROM {table}")[0] for table in ("snapshots", "traces"))
    assert 7e6 < stored == run.bytes < 10e6


def test_names_stay_text_in_file_names_and_csv(store):
    run = stored_run(store, Instance("../../" + HOSTILE, np.ones((2, 2), int), ("=cmd()", "b")))
    for download in DOWNLOADS.values():
        name = download.file_name(run)
        assert name[0].isalnum()
        assert not set(name) & set("/\\<>:$ ")
    assert ",'=cmd()" in DOWNLOADS["route"].make(store, run)
