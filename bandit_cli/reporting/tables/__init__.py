"""The tables, as data. `reporting.formats` writes them out."""
