"""The Learn page."""

from sopcore.ui import learn
from sopcore.ui.frame import show_page

show_page("Learn", learn.render)
