"""A user's table of losses or rewards, from CSV, TSV or parquet."""
