"""The dashboard: its pages, the pieces that they share, and its server."""
