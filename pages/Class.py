"""The Class page."""

from sopcore.ui.pages.classroom import page
from sopcore.ui.shared.frame import show_page

show_page("Class", page.render)
