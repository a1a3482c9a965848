"""The Instances page."""

from sopcore.ui import instances
from sopcore.ui.frame import show_page

show_page("Instances", instances.render)
