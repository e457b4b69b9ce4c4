"""Hauls of outputs that lead back to the technology where they began."""

from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from milpwaste.core.wording import listing
from milpwaste.models.network.reading.chain import ChainStep, TechnologyChain
from milpwaste.models.network.records import HaulRule, haul_rules_of
from milpwaste.models.network.tables import SOURCES


def circle_faults(chain: TechnologyChain) -> Iterator[str]:
    """The rows that they suggest break every circle, if all are added."""
    rules = haul_rules_of(chain.data)
    links = [link for link in chain.links if link.sender != SOURCES and is_allowed(link, rules, chain)]
    while circle := _a_circle(links):
        back = max(circle, key=lambda link: _leads_upstream(link, chain))
        steps = listing(f"{link.sender} may send {link.material} to {link.receiver}" for link in circle)
        yield (
            f"{chain.made[back[:2]]}: the hauls make a circle, as {steps}. To break it, end the table hauls with a "
            f"row that has from={back.sender}, to={back.receiver}, material={back.material} and allowed=no."
        )
        links.remove(back)


def matches(rule: HaulRule, link: ChainStep, chain: TechnologyChain) -> bool:
    """Whether the rule is about any of the link's hauls."""
    return (
        rule.sender in (None, link.sender)
        and rule.receiver in (None, link.receiver)
        and rule.material in (None, link.material)
        and (rule.source is None or link.sender == SOURCES)
        and (rule.site is None or rule.site in chain.sites[link.receiver])
    )


def is_allowed(link: ChainStep, rules: Sequence[HaulRule], chain: TechnologyChain) -> bool:
    """A ban for one site or source does not ban the link, but a permission for one allows it."""
    in_general, excepted = True, dict[tuple[str | None, str | None], bool]()
    for rule in rules:
        if rule.allowed is None or not matches(rule, link, chain):
            continue
        if rule.site or rule.source:
            excepted[rule.source, rule.site] = rule.allowed
        else:
            in_general, excepted = rule.allowed, {}
    return in_general or any(excepted.values())


def _a_circle(links: Sequence[ChainStep]) -> list[ChainStep]:
    between, graph = {(link.sender, link.receiver): link for link in links}, TopologicalSorter[str]()
    for sender, receiver in between:
        graph.add(receiver, sender)
    try:
        graph.prepare()
    except CycleError as error:
        return [between[pair] for pair in pairwise(error.args[1])]
    return []


def _leads_upstream(link: ChainStep, chain: TechnologyChain) -> tuple[bool, int]:
    """The haul that was least likely meant has another way to go, and leads to where the sources send most kinds."""
    has_other_way = len(list(chain.receivers(link.sender, link.material))) > 1
    return has_other_way, len(chain.arising.keys() & chain.accepts[link.receiver])
