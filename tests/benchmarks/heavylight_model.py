"""lifelib's BasicTerm_ME written for heavylight, on the same model points."""

import numpy as np
from heavylight import LightModel


class BasicTerm(LightModel):
    def __init__(self, projection):
        points = projection.model_point_table
        self.Age, self.Term, self.Count, self.Sum, self.Start = (
            points[key].to_numpy()
            for key in (
                "age_at_entry",
                "policy_term",
                "policy_count",
                "sum_assured",
                "duration_mth",
            )
        )
        self.Premium = projection.premium_pp().to_numpy()
        table = projection.mort_table.reindex(range(200), fill_value=0)
        self.Mortality = 1 - (1 - table.to_numpy()) ** (1 / 12)
        self.Lapse = 1 - (1 - np.array([0.1, 0.08, 0.06, 0.04, 0.02])) ** (1 / 12)
        super().__init__()

    def month(self, t):
        return self.Start + t

    def year(self, t):
        return np.maximum(self.month(t) // 12, 0)

    def entries(self, t):
        return self.Count * (self.month(t) == 0)

    def in_force(self, t):
        before = self.Count * (self.Start > 0) if t == 0 else self.survivors(t - 1)
        return before * (self.month(t) != 12 * self.Term) + self.entries(t)

    def deaths(self, t):
        year = self.year(t)
        return self.in_force(t) * self.Mortality[self.Age + year, np.minimum(year, 5)]

    def survivors(self, t):
        return (self.in_force(t) - self.deaths(t)) * (1 - self.Lapse[np.minimum(self.year(t), 4)])

    def death_premiums(self, t):
        return self.Premium * self.in_force(t)

    def death_claims(self, t):
        return self.Sum * self.deaths(t)

    def commissions(self, t):
        return self.death_premiums(t) * (self.year(t) == 0)

    def expenses(self, t):
        return 300 * self.entries(t) + self.in_force(t) * 5 * 1.01 ** (t / 12)
