"""The Live run page."""
