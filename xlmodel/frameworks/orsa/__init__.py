"""The own risk and solvency assessment: a plan, its limits, its risks and its capital."""
