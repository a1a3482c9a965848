"""The Runs page."""

from sopcore.ui import runs
from sopcore.ui.frame import show_page

show_page("Runs", runs.render)
