"""Auditing: two workbooks compared, results checked for edits, and one policy traced."""
