"""The Tune page."""

from sopcore.ui import tune
from sopcore.ui.frame import show_page

show_page("Tune", tune.render)
