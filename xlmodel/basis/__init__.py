"""Building blocks that every product shares: tables, curves, dates and loan schedules."""
