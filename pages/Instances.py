"""The Instances page."""

from sopcore.ui.pages.instances import page
from sopcore.ui.shared.frame import show_page

show_page("Instances", page.render)
