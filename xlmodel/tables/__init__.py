"""Declared tables: what each column holds, and how cells become checked, typed data."""
