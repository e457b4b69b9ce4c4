"""Today's plan against the best one, for the council: the saving, what changes, and who pays more or less."""

from collections.abc import Iterator, Mapping
from typing import Any

from milpwaste.core.result import Result
from milpwaste.core.sheets import Field, Sheet
from milpwaste.core.wording import counted, listing
from milpwaste.reports.council import tables
from milpwaste.reports.council.changes import MOST_NAMES
from milpwaste.reports.council.decision import Decision, certainty, distance_caveats, longest_haul, total_amount
from milpwaste.reports.council.tables import Row, filled_sheet, number_field
from milpwaste.reports.council.terms import Terms, by_name, rounded, rounded_percent
from milpwaste.reports.phrases import readable_name

MOST_RISES_NAMED = 8
SAME = 0.0005
"""A share that changes by less than this part of itself stays the same."""
_IN_A_SENTENCE = {"more": "more", "less": "less", "same": "about the same"}
"""In the order of the table."""


class TwoPlans:
    def __init__(self, today: Result, best: Result, content: Mapping[str, Any]) -> None:
        """`content` is what `Saving.to_dict` gives. Both results have a plan."""
        self.today, self.best, self._content, self.terms = today, best, content, Terms(best)
        order = list(_IN_A_SENTENCE)
        self._towns = sorted(self._town_rows(), key=lambda row: (order.index(row["pays"]), by_name(row["id"])))
        self._sites = list(self._site_rows())

    def decision(self) -> Decision:
        terms, content = self.terms, self._content
        facts = {
            f"Today{terms.a_year and ','}{terms.a_year}": terms.money(terms.yearly(content["today"])),
            f"The best plan{terms.a_year and ','}{terms.a_year}": terms.money(terms.yearly(content["best"])),
        }
        name = "Saving" if content["saving"] >= 0 or self._is_level else "Extra cost"
        facts[f"{name}{terms.a_year}"] = terms.money(0 if self._is_level else terms.yearly(abs(content["saving"])))
        paragraphs = {
            "What it costs": " ".join(filter(None, self._cost_sentences())),
            "Who pays more, and who less": " ".join(self._town_sentences()),
            "How far the waste travels": " ".join(self._haul_sentences()),
            "How sure we are of the best plan": certainty(self.best, terms),
        }
        return Decision(
            self._lead(), list(self._steps()), facts, {k: words for k, words in paragraphs.items() if words}
        )

    def towns_sheet(self) -> Sheet:
        terms, rows = self.terms, self._towns
        fields = {
            "id": Field(terms.source_noun.capitalize()),
            "pays": Field("Will pay"),
            "change": number_field(f"Change{terms.a_year}", rows, "change", "money"),
            "percent": Field("Change %", 1),
            "today": number_field(f"Pays today{terms.a_year and ','}{terms.a_year}", rows, "today", "money"),
            "best": number_field(f"In the best plan{terms.a_year and ','}{terms.a_year}", rows, "best", "money"),
            "to_today": Field("Today it goes to"),
            "to_best": Field("It will go to"),
        }
        note = (
            f"{tables.sharing_note(terms)} A share can change even if the waste goes where it did: "
            "if a site gets less waste, each of its users bears more of its fixed cost."
        )
        return filled_sheet(f"By {terms.source_noun}", fields, rows, f"{note} {tables.basis_note(self.best, terms)}")

    def sites_sheet(self) -> Sheet:
        terms, rows = self.terms, self._sites
        load = "Busiest year" if any(row["open_today"] or row["open_best"] for row in rows) else f"Load{terms.a_year}"
        fields = {"id": Field("Site"), "what": Field("What"), "change": Field("Change")}
        for key, heading, measure in (("load", load, "mass"), ("cost", f"Cost{terms.a_year}", "money")):
            for side, words in (("today", "today"), ("best", "best plan")):
                fields[f"{key}_{side}"] = number_field(f"{heading}, {words}", rows, f"{key}_{side}", measure)
        fields |= {"open_today": Field("Open, today"), "open_best": Field("Open, best plan")}
        if all(row["what"] == "site" for row in rows):
            del fields["what"]
        return filled_sheet("By site", fields, rows, "A site's cost leaves out the hauls.")

    @property
    def _is_level(self) -> bool:
        """Two estimates of one choice of sites differ only by chance."""
        content = self._content
        is_same_design = not content["opens"] and not content["closes"]
        return bool(abs(content["saving"]) <= 1e-9 * abs(content["today"]) or (content["estimated"] and is_same_design))

    def _lead(self) -> str:
        content, which = self._content, "The best plan" + " found" * (self.best.status != "optimal")
        if self._is_level:
            effect = "costs the same as today's"
        else:
            share = f" ({rounded_percent(abs(content['saving_percent']))})" if content["saving_percent"] else ""
            size = "about " * content["estimated"] + self.terms.yearly_words(abs(content["saving"])) + share
            effect = f"saves {size} against today's" if content["saving"] > 0 else f"costs {size} more than today's"
        if content["today_keeps_the_rules"]:
            return f"{which} {effect}."
        return f"Today's plan breaks the study's rules. {which} keeps them, and {effect}."

    def _steps(self) -> Iterator[str]:
        steps = {"opens": "Open", "closes": "Close", "other years": "Open in other years"}
        changed = [row for row in self._sites if row["change"] in steps]
        for change, verb in steps.items():
            if names := [_site_name(row) for row in changed if row["change"] == change]:
                yield f"{verb}: {listing(names, MOST_NAMES)}"
        if not changed:
            yield "The same sites stay open"
        if moved := self._content["rerouted"]:
            yield f"Change where the waste goes for {counted(len(moved), self.terms.source_noun)}"

    def _cost_sentences(self) -> Iterator[str]:
        terms, sides = self.terms, (("today", self.today), ("best", self.best))
        before, after = (terms.unit_cost(self._content[side], total_amount(result)) for side, result in sides)
        if before is not None and after is not None:
            yield f"Today's plan costs {terms.money(before)}{terms.a_tonne}, and the best plan {terms.money(after)}."
        yield from self._changes_in_costs()
        yield "Both are priced from the study's tables, so today's figure may differ from what is really spent."
        if self._content["opens"] or self._content["closes"]:
            one_off = "closing" if "building" in self.best.costs else "opening or closing"
            yield f"The one-off cost of {one_off} a site is not counted, unless the study has it in the fixed costs."
        yield terms.level_note()

    def _changes_in_costs(self) -> Iterator[str]:
        """A saving on sites can hide a rise in transport."""
        terms, before, after = self.terms, self.today.costs, self.best.costs
        changes = {name: after.get(name, 0.0) - before.get(name, 0.0) for name in {**before, **after}}
        least = 0.0 if self._is_level else SAME * abs(self._content["today"])
        parts = [
            f"{terms.yearly_words(abs(change))} {'more' if change > 0 else 'less'} in {readable_name(name)} costs"
            for name, change in changes.items()
            if abs(change) > least > 0
        ]
        if len(parts) > 1:
            yield f"The best plan has {listing(parts)}."

    def _town_sentences(self) -> Iterator[str]:
        terms, rows = self.terms, self._towns
        counts = {word: sum(row["pays"] == word for row in rows) for word in ("less", "more", "same")}
        groups = (
            f"{count:,} {'pays' if count == 1 else 'pay'} {_IN_A_SENTENCE[word]}"
            for word, count in counts.items()
            if count
        )
        yield f"Of the {counted(len(rows), terms.source_noun)}, {listing(groups)}."
        if 1 < counts["more"] <= MOST_RISES_NAMED:
            yield f"Those that pay more are {listing(row['id'] for row in rows if row['pays'] == 'more')}."
        for word, noun, pick in (("less", "fall", min), ("more", "rise", max)):
            if counts[word]:
                row = pick(rows, key=lambda row: row["change"])
                yield f"The largest {noun} is for {row['id']}: {terms.money(abs(row['change']))}{terms.a_year}."
        yield "These are shares of the cost. What each is really charged is for the council to decide."

    def _haul_sentences(self) -> Iterator[str]:
        terms, haulages, longest = self.terms, [], []
        for result in (self.today, self.best):
            assert result.plan and result.accounts
            if (flow := longest_haul(result.plan.movements)) is None:
                return
            haulages.append(rounded((result.accounts.totals.haulage or 0.0) / terms.years))
            longest.append(terms.units.length(rounded(flow.distance or 0.0)))
        unit = terms.haulage_unit + terms.a_year
        yield f"The hauls come to {haulages[0]} {unit} today, and {haulages[1]} in the best plan."
        yield f"The longest is {longest[0]} today, and {longest[1]} in the best plan."
        yield from distance_caveats(self.best)

    def _town_rows(self) -> Iterator[Row]:
        assert self.today.accounts and self.best.accounts
        ends_today, ends_best = tables.destinations(self.today), tables.destinations(self.best)
        for old, new in zip(self.today.accounts.by_source, self.best.accounts.by_source, strict=True):
            before, after = self.terms.yearly(old.cost), self.terms.yearly(new.cost)
            change, is_same = after - before, abs(after - before) <= SAME * abs(before)
            yield {
                "id": old.id,
                "pays": "same" if is_same else "more" if change > 0 else "less",
                "change": change,
                "percent": 100 * change / abs(before) if before else None,
                "today": before,
                "best": after,
                "to_today": ends_today.get(old.id),
                "to_best": ends_best.get(old.id),
            }

    def _site_rows(self) -> Iterator[Row]:
        assert self.today.plan and self.best.plan
        old, new = tables.site_rows(self.today), tables.site_rows(self.best)
        was_open, is_open = self.today.plan.runs, self.best.plan.runs
        for key in {**new, **old}:
            before, after = old.get(key, {}), new.get(key, {})
            if (key in was_open) != (key in is_open):
                change = "opens" if key in is_open else "closes"
            elif before and after:
                change = "stays" if before["open"] == after["open"] else "other years"
            else:  # such as a market, which is not ours to open
                change = "now used" if after else "not used"
            sides = {"today": before, "best": after}
            figures = {
                f"{name}_{side}": row.get(name) for side, row in sides.items() for name in ("load", "cost", "open")
            }
            yield {"id": key[1], "what": (after or before)["what"], "change": change, **figures}


def _site_name(row: Row) -> str:
    return str(row["id"] if row["what"] == "site" else f"{row['what']} at {row['id']}")
