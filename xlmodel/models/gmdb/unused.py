"""Notes on what is given but changes nothing."""

from xlmodel.models.gmdb.contracts.book import Portfolio
from xlmodel.models.model import Inputs
from xlmodel.models.setting_rules import note_idle, note_idle_settings
from xlmodel.models.shared.lookups import PolicyKeys
from xlmodel.models.shared.policy_rows import note_unused_columns
from xlmodel.tables.problems import Findings


def _settings_that_matter(inputs: Inputs, portfolio: Portfolio) -> dict[str, object]:
    settings, tables = inputs.settings, inputs.tables
    return {
        "management_charge": settings["market_consistent"],
        "scenario_volatility": not settings["scenario_unit_linked_only"],
        "surrender_rule": portfolio.built,
        "cut_off_date": portfolio.built,
        "treaty_end_date": settings["quota_share"],
        "reinsurer_credit_quality": portfolio.has_ceded,
        "grid_shares": settings["grid_ages"],
        "hedge_strike": settings["hedge_years"],
        "index_volatility": settings["hedge_years"],
        "proxy_rates": "proxy" in tables,
        "fund_correlation": portfolio.built and settings["simulations"],
        "joint_lives": portfolio.points.given("joint_basis").any(),
        "surrender_simulations": "lapse" in tables,
    }


def note_unused(inputs: Inputs, portfolio: Portfolio, findings: Findings) -> None:
    tables, built = inputs.tables, portfolio.built
    note_idle_settings(inputs.settings, _settings_that_matter(inputs, portfolio), findings)
    idle = [
        name
        for name in ("accident", "hardship", "tariff")
        if name not in portfolio.rating.tables_used
    ]
    idle += ["correlations"] * (not inputs.settings["simulations"])
    places = {name: tables[name].header_place() for name in idle if name in tables}
    policies = tables.get("policies")
    has_own = policies and policies["scenario_volatility"].notna().any()
    if policies and has_own and not inputs.settings["scenario_unit_linked_only"]:
        places["scenario_volatility"] = policies.header_place("scenario_volatility")
    for name, place in places.items():
        note_idle(name, place, findings)

    used = portfolio.rating.keys_used | (built.keys_used if built else set())
    for table in portfolio.points.sources:
        note_unused_columns(PolicyKeys(table, {}, findings, used))
