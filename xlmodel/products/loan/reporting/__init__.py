"""Loans projected for the accounts: by accident year, gross and ceded, at several lapse rates."""
