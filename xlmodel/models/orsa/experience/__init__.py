"""From contracts, claims and past figures to estimates of a plan's drivers."""
