"""What a page's map says of a place or a link, when it is pointed at or chosen."""

from milpwaste.core.wording import listing
from milpwaste.reports.council.terms import Terms
from milpwaste.reports.phrases import amount_words, printable, readable_name, tier_title
from milpwaste.reports.plan_graph import Link, PlaceNode, PlanGraph


class MapWords:
    def __init__(self, graph: PlanGraph) -> None:
        self._graph, self._terms, accounts = graph, Terms(graph.result), graph.result.accounts
        self._units = self._terms.units
        self._shares = {share.id: share.cost for share in accounts.by_source} if accounts else {}

    def kind(self, tier: str) -> str:
        """Tables are named in the plural."""
        title = printable(tier_title(tier))
        return title if tier in self._graph.technologies else title.removesuffix("s")

    def of_link(self, link: Link) -> str:
        distance, cost = self._graph.distance_and_cost(link)
        parts = [self._mass(amount_words(*link.amount))]
        if distance:
            length = self._units.length(amount_words(distance))
            parts.append(length if self._units.distance_unit else f"distance {length}")
        if cost:
            parts.append(f"haul {self._terms.money(cost)}")
        return printable(", ".join(parts))

    def of_place(self, node: PlaceNode) -> list[str]:
        """What it receives, what it sends, what is built there, and what it pays."""
        capacity = f", of a capacity of {amount_words(node.place.capacity)}" if node.place.capacity else ""
        built = listing(map(readable_name, [*node.options, *(site.size for site in node.openings if site.size)]))
        lines = [
            self._mass(amount_words(node.received)) + capacity if node.received else "",
            self._mass(amount_words(node.sent)) if node.sent else "",
            built,
            self._share(node),
        ]
        return [printable(line) for line in lines]

    def _mass(self, number: str) -> str:
        return f"{number} {self._graph.units.unit or self._units.unit}"

    def _share(self, node: PlaceNode) -> str:
        """As the table by town has it."""
        if node.place.table != self._graph.tiers[0] or node.place.id not in self._shares:
            return ""
        share = self._terms.yearly_words(self._shares[node.place.id])
        return f"Its share of the whole cost: {share}{', over all periods' * (self._terms.years != 1)}"
