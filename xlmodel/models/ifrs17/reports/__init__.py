"""The results tables, read off a ledger that is closed."""
