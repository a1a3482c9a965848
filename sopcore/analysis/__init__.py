"""Summaries and statistical tests on DataFrames."""
