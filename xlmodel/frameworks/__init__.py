"""Reporting frameworks: cash flows in, measures out. Each serves every product."""
