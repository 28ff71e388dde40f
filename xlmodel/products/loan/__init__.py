"""Loan insurance: the balance is repaid on death, and the instalments during disability."""
