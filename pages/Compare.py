"""The Compare page."""

from sopcore.ui.pages import compare
from sopcore.ui.shared.frame import show_page

show_page("Compare", compare.render)
