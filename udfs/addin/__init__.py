"""xlmodel.xlam: its sources, how it is built, and where it is installed."""
