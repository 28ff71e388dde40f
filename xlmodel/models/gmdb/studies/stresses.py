"""The book under other prices and rates: stresses, Greeks, a hedge, and other claim tables."""

from dataclasses import replace
from typing import Any

import numpy as np

from xlmodel.basis.arrays import Floats, ratio
from xlmodel.basis.blocks import Progress
from xlmodel.frameworks.solvency.underwriting import MASS_LAPSE, SHOCKS
from xlmodel.models.gmdb.contracts.book import Portfolio, discounts
from xlmodel.models.gmdb.exposures import Exposures
from xlmodel.models.gmdb.position import shocked
from xlmodel.products.gmdb.book import Book
from xlmodel.products.gmdb.puts import black_scholes
from xlmodel.products.gmdb.runoff import expected_flows
from xlmodel.products.gmdb.valuation import totals, totals_with

Rows = list[dict[str, Any]]

PRICES_UP, PRICES_DOWN = 0.05, -0.20
"""The two moves in unit prices on which the proxy is fitted."""
PRICE_MOVES = {
    "prices_up_10": 0.10,
    "prices_up_5": PRICES_UP,
    "prices_down_10": -0.10,
    "prices_down_20": PRICES_DOWN,
}
POINT = 0.01
PRICE_BUMP, VOLATILITY_BUMP, RATE_BUMP = 1e-3, 1e-4, 1e-5
"""Either way. A simulated ratchet needs prices to move enough for some paths to cross its floor."""
COMPARED_ACCIDENT_SHARE = 0.10


def stress_rows(portfolio: Portfolio, progress: Progress) -> Rows:
    book, size = portfolio.book, portfolio.settings["volatility_stress"]
    lives, first_year = book.lives, np.arange(book.lives.lapse.shape[1]) == 0
    on_lives = {
        name: shocked(lives, SHOCKS[name])
        for name in ("mortality", "catastrophe", "lapse_up", "lapse_down")
    }
    leaving = first_year * MASS_LAPSE
    on_lives["lapse_mass"] = lives.with_lapses(lives.lapse + leaving * (1 - lives.lapse))
    on_lives["lapse_40_points"] = lives.with_lapses(lives.lapse + leaving)
    central, *others = totals_with(book, [lives, *on_lives.values()])
    results = {"central": central}
    for done, (name, move) in enumerate(PRICE_MOVES.items(), start=1):
        progress(done / 7)
        results[name] = totals(book.with_prices(move))
    for name, factor in (("volatility_up", 1 + size), ("volatility_down", 1 - size)):
        results[name] = totals(book.with_contracts(volatility=book.contracts.volatility * factor))
    results |= zip(on_lives, others, strict=True)
    return [
        {"stress": name, **each, **{f"{key}_change": each[key] - central[key] for key in each}}
        for name, each in results.items()
    ]


def claim_basis_rows(book: Book) -> Rows:
    bases = {
        "no_accident_cover": book.lives.with_accidents(0),
        "mixed_table": book.lives,
        "accidents_at_10_percent": book.lives.with_accidents(COMPARED_ACCIDENT_SHARE),
        "all_causes": book.lives.with_accidents(1),
    }
    results = totals_with(book, list(bases.values()))
    return [{"basis": name, **each} for name, each in zip(bases, results, strict=True)]


def with_rates_moved(portfolio: Portfolio, shift: float) -> Book:
    """Every discount rate moved by as much. Unit prices stay."""
    put, market, falling = discounts(portfolio.settings, portfolio.company.curve, shift)
    scenario = replace(portfolio.book.terms.scenario, discount=falling)
    return portfolio.book.with_terms(discount=put, market_discount=market, scenario=scenario)


def greek_rows(portfolio: Portfolio) -> Rows:
    """By central differences, each for a move of one point."""
    book, keys = portfolio.book, ("put_insurer_leg", "put_fee_leg", "best_estimate")
    contracts = book.contracts
    share = np.nan_to_num(ratio(contracts.unit_linked, contracts.savings))
    share *= contracts.volatility > 0

    def values(stressed: Book) -> Floats:
        return np.array([*map(totals(stressed).get, keys)])

    def with_volatility(shift: float) -> Book:
        return book.with_contracts(volatility=np.abs(contracts.volatility + shift * share))

    up, down = values(book.with_prices(PRICE_BUMP)), values(book.with_prices(-PRICE_BUMP))
    vega = values(with_volatility(VOLATILITY_BUMP)) - values(with_volatility(-VOLATILITY_BUMP))
    higher, lower = (with_rates_moved(portfolio, shift) for shift in (RATE_BUMP, -RATE_BUMP))
    rho = values(higher) - values(lower)
    greeks = {
        "delta": (up - down) * POINT / (2 * PRICE_BUMP),
        "gamma": (up - 2 * values(book) + down) * (POINT / PRICE_BUMP) ** 2,
        "vega": vega * POINT / (2 * VOLATILITY_BUMP),
        "rho": rho * POINT / (2 * RATE_BUMP),
    }
    return [{"greek": name, **dict(zip(keys, each, strict=True))} for name, each in greeks.items()]


def hedge_columns(portfolio: Portfolio, exposures: Exposures) -> dict[str, Floats]:
    """Index puts that match the delta of each year's claims. The longest takes the later years."""
    settings, book, equity = portfolio.settings, portfolio.book, exposures.of("equity")
    years = np.arange(1, min(int(settings["hedge_years"]), int(settings["horizon"])) + 1)
    strikes = settings["hedge_strike"] * book.terms.market_discount[years]
    deviations = settings["index_volatility"] * np.sqrt(years)

    def claims(move: float) -> Floats:
        return np.add.reduceat(expected_flows(book.with_prices(move * equity))["claims"], years - 1)

    def puts(move: float) -> Floats:
        return np.array(
            [black_scholes(1.0 + move, *terms) for terms in zip(strikes, deviations, strict=True)]
        )

    central, slope = claims(0.0), claims(PRICE_BUMP) - claims(-PRICE_BUMP)
    notional = np.nan_to_num(ratio(slope, puts(PRICE_BUMP) - puts(-PRICE_BUMP))).clip(0)
    loss, gain = claims(PRICES_DOWN) - central, notional * (puts(PRICES_DOWN) - puts(0.0))
    return {
        "maturity": years,
        "claims_value": central,
        "delta": slope * POINT / (2 * PRICE_BUMP),
        "notional": notional,
        "cost": notional * puts(0.0),
        "stress_loss": loss,
        "hedge_gain": gain,
        "net_loss": loss - gain,
    }
