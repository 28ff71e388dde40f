"""One year of one group, laid out as the statements and the notes show it."""

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.frameworks.ifrs17.rolling import NON_PERFORMANCE, RUNS, TO_CURRENT, Balances, Movements
from xlmodel.frameworks.ifrs17.valuation import Fulfilment, Options

PARTS = ("lrc_bel", "lrc_ra", "lic_bel", "lic_ra", "csm", "loss_component")
COMPONENTS = {
    100: ("remaining_coverage", "loss_component", "incurred_claims"),
    101: ("bel", "ra", "csm"),
}
"""The columns of each paragraph's reconciliation."""


def _parts(**amounts: float) -> Floats:
    return np.array([amounts.get(part, 0.0) for part in PARTS])


def _of(fulfilment: Fulfilment) -> Floats:
    return _parts(**vars(fulfilment))


def _balances(balances: Balances) -> Floats:
    margins = _parts(csm=balances.csm, loss_component=balances.loss_component)
    return _of(balances.measure.current) + margins


def _curve_effect(balances: Balances) -> Floats:
    return _of(balances.measure.current) - _of(balances.measure.locked)


def _interest(year: Movements) -> Floats:
    return _of(year.interest) + _parts(csm=year.csm_interest, loss_component=year.loss_interest)


def _finance(year: Movements) -> Floats:
    return _interest(year) + _curve_effect(year.closing) - _curve_effect(year.opening)


def _new_business(year: Movements) -> Floats:
    return _balances(year.new) * _parts(lrc_bel=1, lrc_ra=1, csm=1, loss_component=1)


def revenue(year: Movements) -> dict[str, float]:
    """§106 and §B124."""
    expected, actual = year.expected, year.actual
    return {
        "expected_claims": year.expected_claims - expected.investment_component,
        "expected_expenses": expected.expenses,
        "ra_release": year.ra_release,
        "csm_release": year.csm_release,
        "loss_component_release": -year.loss_allocation,
        "premium_variance": actual.premiums - expected.premiums - year.future_premiums,
        "acquisition_variance": expected.acquisition - actual.acquisition,
        "acquisition_recovery": year.amortisation,
    }


def service_expense(year: Movements) -> dict[str, float]:
    """§84 and §103(b)."""
    return {
        "incurred_claims": year.incurred_claims
        + year.incurred_ra
        - year.actual.investment_component,
        "incurred_expenses": year.actual.expenses,
        "past_service": sum(year.past_service),
        "losses": year.new.loss_component + year.losses,
        "loss_component_used": -year.loss_allocation,
        "acquisition_amortisation": year.amortisation,
        NON_PERFORMANCE: sum(year.non_performance),
    }


def accounts(year: Movements, options: Options) -> dict[str, float]:
    """The closing balances and the year's result. `oci` is a loss."""
    closing, current = year.closing, year.closing.measure.current
    income, expense = sum(revenue(year).values()), sum(service_expense(year).values())
    rates = closing.curve_effect - year.opening.curve_effect
    oci = rates if options.oci_option else 0.0
    finance = year.interest.total + year.csm_interest + rates - oci
    return {
        "bel": current.bel,
        "ra": current.ra,
        "csm": closing.csm,
        "loss_component": closing.loss_component,
        "revenue": income,
        "service_expense": expense,
        "finance_expense": finance,
        "oci": oci,
        "profit": income - expense - finance,
        "csm_release": year.csm_release,
        "net_cash_flow": year.actual.net,
        "opening_liability": year.opening.liability,
        "liability": closing.liability,
        "cumulative_oci": closing.curve_effect if options.oci_option else 0.0,
    }


def variances(year: Movements) -> dict[str, tuple[float, float]]:
    """Each line as expected, and as it turned out. Claims include their later payments."""
    expected, actual = year.expected, year.actual
    prior = expected.prior_claims + year.opening.measure.outlook.prior_lic
    return {
        "premiums": (expected.premiums, actual.premiums),
        "acquisition": (expected.acquisition, actual.acquisition),
        "expenses": (expected.expenses, actual.expenses),
        "claims": (year.expected_claims, year.incurred_claims),
        "prior_claims": (prior, prior + year.past_service[0]),
    }


def new_contracts(year: Movements) -> dict[str, float]:
    """§107."""
    measure, locked = year.new.measure, year.new.measure.locked
    return {
        "pv_claims_and_expenses": measure.outgo,
        "pv_acquisition": locked.lrc_bel - measure.outgo + measure.premiums,
        "pv_premiums": measure.premiums,
        "lrc_bel": locked.lrc_bel,
        "lrc_ra": locked.lrc_ra,
        "csm": year.new.csm,
        "loss_component": year.new.loss_component,
    }


def analysis(year: Movements) -> dict[str, Floats]:
    """The steps of the five runs, by PARTS. Those before `closing` add up to it."""
    expected, actual = year.expected, year.actual

    def change(step: str) -> Floats:
        bel, ra = year.reestimates.get(step, (0.0, 0.0))
        return _parts(lrc_bel=bel, lrc_ra=ra)

    runs = (step for step in RUNS if step != NON_PERFORMANCE or step in year.reestimates)
    upfront = expected.premiums - expected.acquisition - expected.expenses
    return {
        "opening": _balances(year.opening),
        "to_locked_in": -_curve_effect(year.opening),
        "new_business": _new_business(year),
        "interest": _interest(year),
        "expected_flows": _parts(
            lrc_bel=upfront - year.expected_claims,
            lrc_ra=-year.ra_release,
            lic_bel=year.expected_claims,
            loss_component=-year.loss_allocation,
        ),
        **{step: change(step) for step in runs},
        "future_service": _parts(csm=year.csm_adjustment, loss_component=year.losses),
        "csm_release": _parts(csm=-year.csm_release),
        "current_year_variance": _parts(
            lic_bel=year.incurred_claims - year.expected_claims, lic_ra=year.incurred_ra
        ),
        "prior_year_variance": _parts(lic_bel=year.past_service[0], lic_ra=year.past_service[1]),
        "claims_paid": _parts(lic_bel=-actual.claims - actual.prior_claims),
        TO_CURRENT: _curve_effect(year.closing) + change(TO_CURRENT),
        "closing": _balances(year.closing),
    }


def paragraph_100(year: Movements) -> dict[str, Floats]:
    """By its COMPONENTS, with the lines of §103 and §105."""

    def split(parts: Floats) -> tuple[float, float, float]:
        lrc_bel, lrc_ra, lic_bel, lic_ra, csm, loss = parts
        return lrc_bel + lrc_ra + csm - loss, loss, lic_bel + lic_ra

    actual, expense = year.actual, service_expense(year)
    incurred = expense["incurred_claims"] + expense["incurred_expenses"]
    lines = {
        "opening": split(_balances(year.opening)),
        "revenue": (-sum(revenue(year).values()), 0, 0),
        "claims_and_expenses": (0, -year.loss_allocation, incurred),
        "acquisition_amortisation": (year.amortisation, 0, 0),
        "past_service": (0, 0, expense["past_service"]),
        "losses": (0, expense["losses"], 0),
        NON_PERFORMANCE: (expense[NON_PERFORMANCE], 0, 0),
        "investment_components": (-actual.investment_component, 0, actual.investment_component),
        "finance": split(_finance(year)),
        "premiums_received": (actual.premiums, 0, 0),
        "acquisition_paid": (-actual.acquisition, 0, 0),
        "claims_and_expenses_paid": (0, 0, -actual.claims - actual.prior_claims - actual.expenses),
        "closing": split(_balances(year.closing)),
    }
    return {line: np.array(amounts, float) for line, amounts in lines.items()}


def paragraph_101(year: Movements, held: bool) -> dict[str, Floats]:
    """By its COMPONENTS, with the lines of §104 and §105."""

    def split(parts: Floats) -> tuple[float, float, float]:
        lrc_bel, lrc_ra, lic_bel, lic_ra, csm, _ = parts
        return lrc_bel + lic_bel, lrc_ra + lic_ra, csm

    expected, actual, (bel, ra) = year.expected, year.actual, year.future_service
    # A loss falls on the best estimate and the risk adjustment as their changes do.
    lost = year.losses / (bel + ra) if bel + ra and not held else 0.0
    recovered = year.losses if held else 0.0
    experience = (
        (expected.premiums - actual.premiums + year.future_premiums)
        + (actual.acquisition - expected.acquisition)
        + (actual.expenses - expected.expenses)
        + (year.incurred_claims - year.expected_claims - year.investment_variance)
    )
    lines = {
        "opening": split(_balances(year.opening)),
        "csm_release": (0, 0, -year.csm_release),
        "ra_release": (0, -year.ra_release, 0),
        "experience": (experience, year.incurred_ra, 0),
        "new_contracts": split(_new_business(year)),
        "estimates_adjusting_csm": np.array([bel, ra, -bel - ra]) * (1 - lost),
        "losses": (lost * bel, lost * ra, recovered),
        "past_service": (*year.past_service, 0),
        NON_PERFORMANCE: (*year.non_performance, 0),
        "finance": split(_finance(year)),
        "premiums_received": (actual.premiums, 0, 0),
        "acquisition_paid": (-actual.acquisition, 0, 0),
        "claims_and_expenses_paid": (-actual.claims - actual.prior_claims - actual.expenses, 0, 0),
        "closing": split(_balances(year.closing)),
    }
    return {line: np.array(amounts, float) for line, amounts in lines.items()}
