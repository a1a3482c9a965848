"""The Tune page."""

from sopcore.ui.pages.tune import page
from sopcore.ui.shared.frame import show_page

show_page("Tune", page.render)
