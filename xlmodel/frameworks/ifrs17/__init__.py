"""The general model of IFRS 17. Liabilities are positive, and "§" cites the standard."""
