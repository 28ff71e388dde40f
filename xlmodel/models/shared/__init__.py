"""The inputs and outputs that several models have, and how those inputs are read."""
