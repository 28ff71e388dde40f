"""The books: what they open with, the cash of each year, and the ledger that closes it."""
