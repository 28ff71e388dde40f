"""One guarantee's valuation as formulas: a row for each year, a column for each step."""

from xlmodel.products.gmdb import lives as kinds
from xlmodel.products.gmdb.scenario import DEEPEST_FALL, YEARLY_FALL
from xlmodel.tables.words import say
from xlmodel.workbook.trace.expressions import (
    IF,
    LN,
    MAX,
    MIN,
    NORMSDIST,
    ONE,
    SQRT,
    Expression,
    literal,
)
from xlmodel.workbook.trace.gmdb.basis import Basis
from xlmodel.workbook.trace.steps import AMOUNT, PROBABILITY, WHOLE, Steps

TINY = 1e-30
"""It stands for 0 under a logarithm or a quotient."""


class Years:
    def __init__(self, steps: Steps, basis: Basis) -> None:
        self.steps, self.basis, self.terms, self.book = steps, basis, basis.terms, basis.book
        self.group, self.year, self.now = basis.book.contracts.classes[0], 0, literal(0)
        self._carried: dict[str, Expression] = {}

    def _last(self, key: str, opening: Expression = ONE) -> Expression:
        """What the year before left."""
        return self._carried.get(key, opening)

    def _rate(self, key: str) -> Expression:
        return self.basis.rate(key, self.year)

    def _life(self, number: int) -> tuple[Expression, Expression, Expression]:
        """Alive at the start of the year, the death rate, and the claim rate."""
        suffix = f" {number}" if "age_2" in self.basis.rates else ""
        age, dying = self._rate(f"age_{number}"), self._rate(f"mortality_{number}")
        mixed = IF(age < self.terms["switch_age"], dying, self._rate(f"accident_{number}"))
        alive = self.steps.add(
            say("Alive at the start") + suffix, self._last(f"alive_{number}"), PROBABILITY
        )
        self._carried[f"alive_{number}"] = alive * (1 - dying)
        claiming = IF(age < self.terms["end_age"], mixed, 0)
        return alive, dying, self.steps.add(say("Claim rate") + suffix, claiming, PROBABILITY)

    def _deaths(self) -> tuple[Expression, Expression, Expression]:
        """The chances that the contract has not ended by death, does so now, and so claims."""
        p1, q1, c1 = self._life(1)
        if (joint := self.book.lives.joint[self.group]) == kinds.SINGLE:
            return p1, p1 * q1, p1 * c1
        p2, q2, c2 = self._life(2)
        if joint == kinds.EACH_LIFE:
            return (p1 + p2) / 2, (p1 * q1 + p2 * q2) / 2, p1 * c1 + p2 * c2
        if joint == kinds.FIRST_DEATH:
            return (
                p1 * p2,
                p1 * p2 * (q1 + q2 - q1 * q2),
                p1 * p2 * (c1 * (1 - q2 / 2) + c2 * (1 - q1 / 2)),
            )
        only_1, only_2 = p1 * (1 - p2), p2 * (1 - p1)
        return (
            p1 + p2 - p1 * p2,
            only_1 * q1 + only_2 * q2 + p1 * p2 * q1 * q2,
            only_1 * c1 + only_2 * c2 + p1 * p2 * (c1 * q2 + c2 * q1) / 2,
        )

    def _weights(self) -> tuple[Expression, Expression, Expression]:
        """Of the claim, of the fee, and of a fee in arrears."""
        add, lives, term = self.steps.add, self.book.lives, self.terms.get("years_to_term")
        trigger, (alive, dying, claiming) = lives.trigger[self.group], self._deaths()
        running = add(say("Before the term"), IF(self.now > term, 0, 1), WHOLE) if term else ONE
        age = self._rate("age_1")
        if "age_2" in self.basis.rates:
            age = MIN(age, self._rate("age_2"))
        covered = running
        if trigger != kinds.SURVIVAL:
            covered = IF(age < self.terms["end_age"], running, 0)
        covered, surviving = add(say("Covered"), covered, WHOLE), alive - dying
        if trigger == kinds.SURVIVAL and term:
            claiming = IF(self.now.equals(term), surviving, 0)
        elif trigger == kinds.HARDSHIP:
            spared = add(say("No hardship yet"), self._last("spared"), PROBABILITY)
            hardship = covered * self._rate("hardship")
            self._carried["spared"] = spared * (1 - hardship)
            alive, claiming = alive * spared, surviving * spared * hardship
            surviving = surviving * spared * (1 - hardship)
        claims = add(say("Chance of a claim"), claiming * covered, PROBABILITY)
        if lives.on_risk[self.group]:
            fees = add(
                say("Weight of the fee"), alive * covered * self._rate("tariff"), PROBABILITY
            )
            return claims, fees, fees
        paying = covered if lives.fees_stop_with_cover else running
        in_arrears = IF(self.now < term, surviving * paying, 0) if term else surviving * paying
        return claims, add(say("Weight of the fee"), alive * paying, PROBABILITY), in_arrears

    def _put(self, label: str, spot: Expression, strike: Expression) -> Expression:
        deviation = self.steps.cell(say("Deviation"))
        d2 = self.steps.add(
            f"{label}: d2",
            LN(MAX(spot, TINY) / MAX(strike, TINY)) / deviation - deviation / 2,
            "0.0000",
        )
        return self.steps.add(
            label, strike * NORMSDIST(0 - d2) - spot * NORMSDIST(0 - d2 - deviation), AMOUNT
        )

    def _market(
        self, key: str, label: str, discount: Expression, kept: Expression
    ) -> tuple[Expression, Expression]:
        """The value of a top-up and of the fee, on these discount factors."""
        terms, floor = self.terms, self.steps.cell(say("Floor"))
        spot = terms["savings"] if kept is ONE else terms["savings"] * kept**self.now
        if key in self.basis.rates:
            top_up = self.steps.add(label, self._rate(key), AMOUNT)
        else:
            top_up = self._put(label, spot, floor * discount)
            if "cap" in terms:
                top_up -= self._put(
                    say("{put}, beyond the cap", put=label),
                    spot,
                    MAX(floor - terms["cap"], 0) * discount,
                )
        base = terms["savings"] * (self._last(key) if kept is ONE else kept ** (self.now - 1))
        self._carried[key] = discount
        return top_up, terms["fee"] * (top_up if self.book.contracts.on_risk[0] else base)

    def _scenario(self) -> tuple[Expression, Expression]:
        add, terms, scenario = self.steps.add, self.terms, self.book.terms.scenario
        step, bottom = (
            1 - share * terms["scenario_volatility"] for share in (YEARLY_FALL, DEEPEST_FALL)
        )
        fallen = self._last("price") * step
        recovered = self._last("price") * (1 + terms["scenario_recovery"])
        falling = IF(
            step ** (self.now - 1) > bottom,
            fallen if scenario.overshoot else MAX(fallen, bottom),
            recovered,
        )
        price = add(say("Scenario: prices"), falling, PROBABILITY)
        units, euros = terms["unit_linked"], terms["savings"] - terms["unit_linked"]
        euros *= (1 + terms["scenario_euro_return"]) ** self.now
        savings = euros + units * price if scenario.unit_linked_only else (euros + units) * price
        savings = add(say("Scenario: savings"), savings, AMOUNT)
        floor = self._last("floor", terms["floor"]) * (1 + terms["floor_growth"])
        floor = add(say("Scenario: floor"), floor, AMOUNT)
        rate = terms.get("scenario_interest_rate", terms["interest_rate"])
        shortfall = MAX(floor - savings, 0)
        paid = MIN(shortfall, terms["cap"]) if "cap" in terms else shortfall
        top_up = add(say("Scenario: discounted top-up"), paid / (1 + rate) ** self.now, AMOUNT)
        base = self._last("savings", terms["savings"]) / (1 + rate) ** (self.now - 1)
        if scenario.fees_in_arrears:
            base = savings / (1 + rate) ** self.now
        self._carried |= {"price": price, "savings": savings}
        self._carried["floor"] = MAX(floor, savings) if self.book.contracts.ratchet[0] else floor
        return top_up, terms["fee"] * (top_up if self.book.contracts.on_risk[0] else base)

    def add(self) -> dict[str, Expression]:
        """One more year. Returns its terms of the four legs and of the best estimate."""
        add, terms, kept = self.steps.add, self.terms, ONE
        self.steps.rows.append({})
        self.year += 1
        self.now = add(say("Year"), self.year, WHOLE)
        claims, fees, in_arrears = self._weights()
        add(say("Floor"), terms["floor"] * (1 + terms["floor_growth"]) ** self.now, AMOUNT)
        add(say("Deviation"), MAX(terms["volatility"] * SQRT(self.now), TINY), PROBABILITY)
        if self.book.terms.market_consistent:
            kept = 1 - terms["management_charge"]
            kept = kept if self.book.contracts.on_risk[0] else kept - terms["fee"]
        discount = add(
            say("Discount factor"), 1 / (1 + terms["interest_rate"]) ** self.now, PROBABILITY
        )
        put, fee = market_put, market_fee = self._market("put", say("Put"), discount, kept)
        top_up, falling_fee = self._scenario()
        if "market_discount" in self.basis.rates:
            market_put, market_fee = self._market(
                "market_put", say("Put on the curve"), self._rate("market_discount"), kept
            )
        staying = add(
            say("Not surrendered"), self._last("staying") * (1 - self._rate("lapse")), PROBABILITY
        )
        self._carried["staying"] = staying
        falling_fees = in_arrears if self.book.terms.scenario.fees_in_arrears else fees
        outgo = claims * market_put - fees * market_fee * (1 - terms["admin_expense"])
        return {
            "put_insurer_leg": claims * put,
            "put_fee_leg": fees * fee,
            "deterministic_insurer_leg": claims * top_up,
            "deterministic_fee_leg": falling_fees * falling_fee,
            "best_estimate": staying * outgo,
        }
