"""The Live run page."""

from sopcore.ui.pages.live import page
from sopcore.ui.shared.frame import show_page

show_page("Live run", page.render)
