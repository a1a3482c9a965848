"""The Live run page."""

from sopcore.ui import live
from sopcore.ui.frame import show_page

show_page("Live run", live.render)
