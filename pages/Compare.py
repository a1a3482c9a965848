"""The Compare page."""

from sopcore.ui import compare
from sopcore.ui.frame import show_page

show_page("Compare", compare.render)
