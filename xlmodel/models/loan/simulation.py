"""The simulated book: the spread of its claims, and the value of non-proportional treaties."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Floats, ratio, sum_by_year
from xlmodel.basis.blocks import Progress
from xlmodel.frameworks.reinsurance import Cession, SimulatedClaims, non_proportional
from xlmodel.models.frames import deviation, simulation_columns
from xlmodel.models.loan.cash import Cash
from xlmodel.models.shared.policy_rows import random_streams
from xlmodel.models.shared.pricing import Company
from xlmodel.products.loan.flows import CLAIMS
from xlmodel.products.loan.simulation import (
    FIRST_LAYER,
    GROSS_CLAIMS,
    RETAINED_CLAIMS,
    Layers,
    simulate,
)
from xlmodel.products.states import DEATH


@dataclass(frozen=True)
class Simulated:
    columns: dict[str, Floats]  # of out_simulation
    cessions: dict[str, Cession]
    standard_errors: dict[str, Floats]  # of each treaty's recoveries


def simulate_book(cash: Cash, company: Company, ids: pd.Series, progress: Progress) -> Simulated:
    book, count, seed = cash.book, company.simulations, int(company.settings["seed"])
    per_life = [treaty for treaty in company.treaties if treaty.type == "excess_of_loss"]
    layers = Layers(
        *(np.array([getattr(t, term) for t in per_life], float) for term in ("priority", "limit"))
    )
    streams = random_streams(ids.to_numpy(object)[book.rows])
    claims = simulate(book, streams, layers, count, seed, progress)

    premiums = cash.yearly["premiums"] - sum_by_year(cash.ceded_premiums.sum(axis=(0, 1)))
    kept = cash.incurred_death_claims - cash.flows.ceded[:, :, DEATH, CLAIMS].sum(axis=(0, 1))
    mean_claim = np.nan_to_num(ratio(sum_by_year(kept), cash.by_year["deaths"]))
    retained = SimulatedClaims(
        claims[RETAINED_CLAIMS], list(claims[FIRST_LAYER:]), premiums, mean_claim, seed
    )
    valued = non_proportional(company.non_proportional, retained)
    return Simulated(
        simulation_columns(cash.yearly["claims"].sum(axis=0), claims[GROSS_CLAIMS].sum(axis=0)),
        {name: cession for name, (cession, _) in valued.items()},
        {name: deviation(recovered) / np.sqrt(count) for name, (_, recovered) in valued.items()},
    )
