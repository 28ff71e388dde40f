"""Plans that would leave something out without a word."""

import pandas as pd
import pytest

from tests.support.books import frame, problems
from tests.support.orsa import inputs, plain_company, plain_plan, run

LATE_DEATH = pd.concat([plain_plan("unemployment"), plain_plan()[1:]]).assign(company="one")
FALLING = [("FR", "disability", "instalment", 2014 + n, v) for n, v in enumerate((200, 150, 50))]
EXPOSED = frame("country measure year value", *(("FR", "exposure", y, 100) for y in (2015, 2016)))
SALES = frame("year opening_exposure", (2017, 9), (2018, None), (2019, None))
SALES = SALES.assign(country="FR", new_business=1, lapse=0.1)
DOUBTS = {
    "FR disability has no claim before 2016": {
        "history": EXPOSED,
        "claims": frame("country cover occurrence_date", ("FR", "disability", "2016-05-01")),
    },
    "Set share_unit_cost": {
        "plan": LATE_DEATH.assign(unit_cost=None),
        "expenses": frame("country year expenses exposure", ("FR", 2016, 100, 10)),
    },
    "none matures": {"movements": SALES},
    "FRA is not in the plan": {"movements": SALES.assign(country="FRA")},
    "Blanks in quota_share, taken as 0: 1": {"plan": plain_plan(quota_share=[0.5, None, 0])},
    "FR death has no row for 2017": {"plan": LATE_DEATH},
    "no life charge": plain_company() | {"plan": LATE_DEATH},
    "both SLT charges and premium risk": plain_company()
    | {"plan": plain_plan("disability"), "charges": frame("name amount", ("health_income", 1))},
    "Experience gives 0 for instalment": {
        "plan": plain_plan("disability", instalment=None),
        "history": frame("country cover measure year value", *FALLING),
        "estimates": frame("measure method", ("instalment", "quadratic")),
    },
}


@pytest.mark.parametrize("words", DOUBTS)
def test_a_gap_is_noted(words):
    assert any(words in note.message for note in run(**DOUBTS[words]).notes)


def test_a_typed_alert_cannot_outweigh_a_simulated_watch():
    budget = frame("company scenario level probability", ("life", "volume", "alert", 0.9))
    (problem,) = problems(inputs({"simulations": 10}, budget=budget))
    assert "budget!D2" in problem and "Type both" in problem
