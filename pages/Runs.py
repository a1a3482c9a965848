"""The Runs page."""

from sopcore.ui.pages.runs import page
from sopcore.ui.shared.frame import show_page

show_page("Runs", page.render)
