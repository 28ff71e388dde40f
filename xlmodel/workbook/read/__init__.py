"""Inputs in: from a saved workbook, a file of their own, or frames."""
