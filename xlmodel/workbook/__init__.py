"""Workbooks: inputs read from ranges and files, and results laid out as sheets."""
