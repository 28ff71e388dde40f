"""Floor guarantees on unit-linked savings (garantie plancher), valued in annual steps.

A *strip* is an array [contract, year] of present values: what a contract would receive, or pay,
in each year. A *leg* is a strip weighted by the chance that each payment takes place.
"""
