"""What an experiment is to do. ``jobs`` carries it out, and ``store`` keeps its runs."""
