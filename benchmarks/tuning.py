"""The Tune page as it opens, in Chromium: how soon it shows what, and how its estimates compare with the clock."""

import re
import tempfile
import time
from contextlib import closing
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.dashboard import wait_until_warm
from tests.browser.harness import QUIET, Server, Tab, find_chromium

SIGHTS = {
    "every cell is filled": "document.querySelector('[data-name=sweep]')?.data?.[0].text.flat().every(Boolean)",
    "the verdict is significant": "document.body.textContent.includes('significantly better')",
    "it has finished": "document.querySelector('[data-status=finished]')",
}


def watch(tab: Tab, started: float, sights: dict[str, str]) -> None:
    estimate = re.search(r"[\d,]+ runs, about [^.]*", tab.page.locator(".st-key-toolbar").inner_text())
    print(f"announced: {estimate and estimate[0]}")
    for title, expression in sights.items():
        tab.page.wait_for_function(expression, polling=200, timeout=300_000)
        print(f"  {title} after {time.monotonic() - started:.1f} s", flush=True)
    print(" ", tab.page.locator(".sop-success").inner_text())


def main() -> None:
    with tempfile.TemporaryDirectory() as home, sync_playwright() as playwright, closing(Server(Path(home))) as server:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET)
        with closing(Tab(browser, server)) as tab:
            wait_until_warm(tab)
            tab.open("/Tune").see("runs, about")
            tab.settled()
            tab.click("Start")
            watch(tab, time.monotonic(), SIGHTS)
            tab.settled()
            tab.click("Refine")
            started = time.monotonic()
            tab.see("reused")
            watch(tab, started, {"the finer grid has finished": SIGHTS["it has finished"]})


if __name__ == "__main__":
    main()
