"""The dashboard in Chromium. Parts: film, runs_page, classroom, soak (20 minutes); all but soak by default."""

import statistics
import sys
import tempfile
import time
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import psutil
from playwright.sync_api import sync_playwright

from benchmarks import filming
from benchmarks.common import load
from sopcore.jobs.tasks import solve_unwatched
from sopcore.library.samples import load_sample
from tests.browser.harness import QUIET, Server, Tab, find_chromium
from tests.helpers import recipe


def megabytes(processes: list[psutil.Process]) -> float:
    total = 0
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            total += process.memory_info().rss
    return total / 2**20


def wait_until_warm(tab: Any) -> None:
    tab.open("/?iterations=10").click("Start")
    tab.status("finished")
    tab.page.wait_for_timeout(3000)


def film(browser: Any, home: Path) -> None:
    with closing(Server(home)) as server:
        server.store.library.add(load("R.700.1000.15"), "SOPLIB")
        with closing(Tab(browser, server)) as tab:
            wait_until_warm(tab)
        filming.measure(browser, server)


def runs_page(browser: Any, home: Path) -> None:
    with closing(Server(home)) as server, closing(Tab(browser, server)) as tab:
        store, instance = server.store, load_sample("delivery-30")
        outcome = solve_unwatched(instance, recipe())
        with store.db.transaction():
            for seed in range(5000):
                key = store.runs.create(instance, recipe(seed=seed, beta=seed % 50 / 10), status="finished")
                store.runs.append(key, outcome.rows, [outcome.snapshot], **outcome.columns)
        wait_until_warm(tab)
        for title, go in (("from the menu", lambda: tab.menu("Runs")), ("on a reload", tab.page.reload)):
            started = time.monotonic()
            go()
            tab.page.wait_for_selector("canvas")
            print(f"the Runs page with 5,000 runs opens {title} in {time.monotonic() - started:.2f} s")


def classroom(browser: Any, home: Path) -> None:
    with closing(Server(home, "--classroom")) as server:
        tabs = [Tab(browser, server).open(f"/?iterations=100000&seed={k}", server.codes()[0]) for k in range(20)]
        for tab in tabs:
            tab.button("Start").wait_for()
        at = 1000 * (time.time() + 8)  # everyone clicks at the same moment
        for tab in tabs:
            tab.button("Start").evaluate("(button, at) => void setTimeout(() => button.click(), at - Date.now())", at)
        began: dict[str, float] = {}
        ended: dict[str, float] = {}
        own, workers, deadline = 0.0, 0.0, time.time() + 600
        while len(ended) < len(tabs) and time.time() < deadline:
            for run in server.store.runs.where():
                for moments, there in ((began, run.iterations > 0), (ended, not run.active)):
                    if there:
                        moments.setdefault(run.id, time.time() - at / 1000)
            own = max(own, megabytes([psutil.Process(server.process.pid)]))
            workers = max(workers, megabytes(server.workers()))
            time.sleep(0.2)
        for tab in tabs:
            tab.status("finished")
            tab.close()
        runs = server.store.runs.where("status = 'finished' AND iterations = 100000")
        print(
            f"{len(runs)} of 20 finished, for {len({run.owner for run in runs})} visitors, "
            f"{statistics.mean(run.seconds for run in runs):.1f} CPU s each; wait for the first iteration: median "
            f"{statistics.median(began.values()):.0f} s, longest {max(began.values()):.0f} s; all done after "
            f"{max(ended.values()):.0f} s; peak memory: server {own:.0f} MB, workers {workers:.0f} MB"
        )


def soak(browser: Any, home: Path) -> None:
    with closing(Server(home)) as server, closing(Tab(browser, server)) as tab:
        tab.open("/?instance=sparse-100&time_limit=1300").click("Start")
        devtools = tab.page.context.new_cdp_session(tab.page)
        for minute in range(1, 21):
            tab.page.wait_for_timeout(60_000)
            devtools.send("HeapProfiler.collectGarbage")
            heap = devtools.send("Runtime.getHeapUsage")["usedSize"] / 2**20
            renderers = [
                p for p in psutil.Process().children(recursive=True) if "--type=renderer" in " ".join(p.cmdline())
            ]
            print(
                f"minute {minute:2}: iteration {tab.iteration():9}  server"
                f" {megabytes([psutil.Process(server.process.pid)]):4.0f} MB  workers"
                f" {megabytes(server.workers()):4.0f} MB  tab {megabytes(renderers):4.0f} MB, its heap {heap:4.0f} MB",
                flush=True,
            )


if __name__ == "__main__":
    with sync_playwright() as playwright:
        for part in sys.argv[1:] or ["film", "runs_page", "classroom"]:
            with (
                tempfile.TemporaryDirectory() as folder,
                closing(playwright.chromium.launch(executable_path=find_chromium(), args=QUIET)) as chromium,
            ):
                {f.__name__: f for f in (film, runs_page, classroom, soak)}[part](chromium, Path(folder))
