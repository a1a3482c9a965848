"""The table of the Runs page. It is a canvas, so its cells are found by position."""

from sopcore.ui.pages.runs.listing import ROW_PIXELS


def shown(tab):
    """The rows' texts, which the table keeps for screen readers."""
    rows = tab.page.locator("[data-testid=stDataFrame] tbody tr")
    return rows.evaluate_all("rows => rows.map(row => [...row.cells].map(cell => cell.textContent))")


def _click(tab, row, x):
    tab.settled()
    tab.until(lambda: len(shown(tab)) > row)
    tab.page.locator(".dvn-scroller").click(position={"x": x, "y": 50 + ROW_PIXELS * row})


def tick(tab, row):
    _click(tab, row, 15)


def open_row(tab, row):
    _click(tab, row, 84)
