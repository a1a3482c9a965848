from contextlib import ExitStack, closing

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.harness import QUIET, Server, Tab, find_chromium
from tests.helpers import missing


@pytest.fixture(scope="module")
def browser():
    if not find_chromium():
        missing("Chromium was not found; put it on the PATH, or name it in SOPCORE_CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=find_chromium(), args=QUIET)


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    with closing(Server(tmp_path_factory.mktemp("home"))) as running:
        yield running


@pytest.fixture
def new_tab(browser, tmp_path):
    """Leaves a screenshot of each tab in the test's temporary folder."""
    with ExitStack() as stack:
        tabs = []

        def make(at, **options):
            tabs.append(stack.enter_context(closing(Tab(browser, at, **options))))
            stack.callback(tabs[-1].page.screenshot, path=tmp_path / f"tab-{len(tabs)}.png")
            return tabs[-1]

        yield make


@pytest.fixture
def tab(new_tab, server):
    yield new_tab(server)
    for job in server.store.jobs.active():
        server.store.jobs.stop(job.id)
