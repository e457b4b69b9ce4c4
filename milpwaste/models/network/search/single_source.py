"""Flows in which no source is split: a small MILP on the hauls that are nearly as cheap as those of the relaxation."""

import numpy as np
from scipy.sparse import block_array, block_diag, csc_array, csr_array, eye_array

from milpwaste.core.arrays import Floats, Ints
from milpwaste.core.runtime.run import Run
from milpwaste.models.network.arrays.region import NONE
from milpwaste.models.network.instance import Network
from milpwaste.models.network.search.basis import CLOSED, FlowBasis
from milpwaste.models.network.search.flow_network import FlowNetwork
from milpwaste.models.network.search.flows import HaulFlows
from milpwaste.solvers.highs import STRICT, load
from milpwaste.solvers.program import Program
from milpwaste.solvers.scaling import scaled

HAULS_FOR_A_SPLIT, FURTHER_HAULS = 4, 60
"""Beside the keys, the MILP has the best few hauls of each supply that is split, as many again, and some more."""
NODES, GAP = 50, 1e-4
"""The search needs good flows for many designs, and no proof. Nodes, unlike seconds, give the same plan each time."""
GRAIN = 1e4
"""All the waste in the MILP's unit, so that the solver's tolerance is well inside the checker's."""


def whole_flows(run: Run[Network], network: FlowNetwork, basis: FlowBasis, region_haul: Ints,
                cutoff: float) -> HaulFlows | None:  # fmt: skip
    """For the design of an optimal basis. None if none were found that cost less than `cutoff`."""
    case, haul, supply = _promising_hauls(network, basis)
    program, amount = _program(network, basis, case, haul, supply)
    program, units = scaled(program)
    limits = {"mip_max_nodes": NODES, "mip_rel_gap": GAP, "objective_bound": cutoff * GRAIN / network.unit / units.cost}
    highs = load(program, time_limit=run.seconds_left, **limits, **STRICT)
    highs.cbMipInterrupt += lambda event: event.interrupt(run.should_stop)
    highs.run()
    if not highs.getSolution().value_valid:
        return None
    values = np.array(highs.getSolution().col_value) * units.column
    values = np.where(program.integer, values.round(), values)[: len(haul)]
    return HaulFlows(case, region_haul[haul], values * amount * network.unit / GRAIN)


def _promising_hauls(network: FlowNetwork, basis: FlowBasis) -> tuple[Ints, Ints, Ints]:
    """Their cases, themselves and their supplies."""
    supply_of = np.repeat(np.arange(basis.key.shape[1]), np.diff(network.first_haul))
    place_of = np.repeat(np.arange(network.places), np.diff(network.first_intake))
    parts = []
    for case, prices in enumerate(basis.price):
        is_open = np.append(basis.design[case // network.scenarios] != NONE, False)
        is_source = network.supply_place == NONE
        sends = np.where(is_source, network.amount[case] > 0, is_open[network.supply_place])
        haul = np.flatnonzero((is_open[place_of] & (prices[:-1] < CLOSED))[network.haul_intake] & sends[supply_of])
        price = network.weight[case] * network.haul_cost + prices[-1] * network.haul_emissions
        price += prices[network.haul_intake]
        haul = haul[np.lexsort((price[haul], supply_of[haul]))]
        supply = supply_of[haul]
        best = np.searchsorted(supply, supply)
        is_free = (basis.splits[case, supply] > 0) | ~is_source[supply]
        chosen = np.arange(len(haul)) - best < np.where(is_free, HAULS_FOR_A_SPLIT, 1)
        regret = np.where(chosen, np.inf, (price[haul] - price[haul[best]]) * network.amount[case, supply] ** 0.5)
        chosen[np.argsort(regret)[: FURTHER_HAULS + HAULS_FOR_A_SPLIT * basis.splits[case].sum()]] = True
        parts.append((np.full(chosen.sum(), case), haul[chosen], supply[chosen]))
    cases, hauls, supplies = (np.concatenate(each) for each in zip(*parts))
    return cases, hauls, supplies


def _program(network: FlowNetwork, basis: FlowBasis, case: Ints, haul: Ints, supply: Ints) -> tuple[Program, Floats]:
    """The columns are the hauls, then what each intake receives. Also returns the amount of 1 on each haul."""
    (cases, width), is_source = basis.price.shape, supply < network.sources
    amount = np.where(is_source, network.amount[case, supply] * GRAIN, 1.0)
    rows = csc_array(
        (basis.entry_value, network.entry_row, network.first_entry), shape=(len(basis.dual), cases * width)
    )
    matrix = block_array([*_balances(network, case, haul, supply, amount), [None, rows]], format="csc")
    due = np.append(np.zeros(cases * width), network.amount.ravel() > 0)
    is_load = np.arange(len(basis.dual)) < basis.loads[0]
    high = np.where(is_load, np.maximum(basis.high, 0.0), basis.high)
    cost = np.append(
        amount * network.weight[case] * network.haul_cost[haul], network.intake_cost.ravel() + basis.rate @ rows
    )
    is_emissions = np.arange(cases * width) % width == width - 1
    return Program(
        cost,
        matrix,
        np.append(due, basis.low * GRAIN),
        np.append(due, high * GRAIN),
        np.append(np.zeros(len(haul)), np.where(is_emissions, -np.inf, 0.0)),
        np.append(np.where(is_source, 1.0, np.inf), np.full(cases * width, np.inf)),
        np.append(is_source, np.zeros(cases * width, np.bool_)),
    ), amount


def _balances(network: FlowNetwork, case: Ints, haul: Ints, supply: Ints, amount: Floats) -> list[list[csr_array]]:
    """Two rows of blocks: each intake receives what arrives, and each supply sends what it has."""
    (cases, width), supplies, each = network.intake_cost.shape, network.amount.shape[1], np.arange(len(haul))
    by_haul = (cases * width, len(haul))
    arriving = csr_array((amount, (case * width + network.haul_intake[haul], each)), shape=by_haul)
    arriving += csr_array((amount * network.haul_emissions[haul], (case * width + width - 1, each)), shape=by_haul)
    sent = csr_array((np.ones(len(haul)), (case * supplies + supply, each)), shape=(cases * supplies, len(haul)))
    when, intake = (index.ravel() for index in np.indices(network.intake_emissions.shape))
    ends = (when * width + width - 1, when * width + intake)
    emitting = csr_array((network.intake_emissions.ravel(), ends), shape=(cases * width, cases * width))
    first_output = np.append(network.first_output, network.first_output[-1])
    yields = csr_array((network.output_share, network.output_supply, first_output), shape=(width, supplies))
    made = block_diag([yields.T] * cases, format="csr")
    return [[arriving, emitting - eye_array(cases * width)], [sent, -made]]
