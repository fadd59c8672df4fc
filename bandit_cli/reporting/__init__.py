"""Summaries, tables, verdicts, figures and the report, all from the three result files."""
