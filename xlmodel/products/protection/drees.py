"""Incidence scenarios from the DREES survey of sick leave, as Cataldo (2010) reports it.

The survey gives the chance of ever being off sick for some months during a career. That is no
annual rate, and its differences from the reference person cannot be added to one another.
"""

SCENARIOS = ("good", "medium", "bad")
"""Very good health, the reference person's good health, and bad or very bad health."""

# By the months of absence: for men and for women, in points.
_REFERENCE = {1: (6.5, 9.9), 6: (2.6, 2.6)}
_DIFFERENCES = {
    1: {"good": (-3.0, -3.9), "medium": (0.0, 0.0), "bad": (10.8, 22.2)},
    6: {"good": (-1.3, -1.3), "medium": (0.0, 0.0), "bad": (10.9, 10.9)},
}
ABSENCE_MONTHS = tuple(_REFERENCE)


def career_probabilities(scenario: str, absence_months: int) -> list[float]:
    """For men, then women."""
    pairs = zip(_REFERENCE[absence_months], _DIFFERENCES[absence_months][scenario], strict=True)
    return [(reference + difference) / 100 for reference, difference in pairs]


def annual_rates(scenario: str, absence_months: int, career_years: float) -> list[float]:
    """The constant rates that give those chances over `career_years`."""
    return [
        1 - (1 - p) ** (1 / career_years) for p in career_probabilities(scenario, absence_months)
    ]
