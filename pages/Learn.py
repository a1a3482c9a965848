"""The Learn page."""

from sopcore.ui.pages.learn import page
from sopcore.ui.shared.frame import show_page

show_page("Learn", page.render)
