"""What a heuristic of the user's own builds on."""

import math
from typing import Any

from milpwaste.api.arguments import require_instance
from milpwaste.core.instance import Instance
from milpwaste.core.plan import Plan
from milpwaste.core.runtime.options import Options
from milpwaste.io.designs import chosen_runs


def complete(instance: Instance, opened: Any, *, time_limit: float | None = None, seed: int = 0) -> Plan | None:
    """Turn a choice of facilities into a checked plan, with the best flows found for them.

    Exactly these are open, and pay their fixed cost even if they stay empty. There are two additions: a facility
    whose status is `open` stays open, and an option opens its site. All others are closed.

    It is made for the inner loop of a heuristic, so it works to a fixed effort, and the same call gives the same
    plan. Where sources cannot be split, the flows are good but may not be the very best. For a proof, fix the
    facilities with `change` and call `solve`.

    Args:
        instance: The instance that the facilities belong to.
        opened: Their ids; write `TABLE:ID` if two tables share the id, and `ID:OPTION` for an option at a site. Or
            a DataFrame like `plan.opened`, a plan's `openings`, a plan or a result. A plant of the network model is
            `SITE:TECHNOLOGY:SIZE`. It is open in all of its periods, unless rows with a `period` say in which.
        time_limit: Seconds after which to stop early, with the best flows so far. It is checked between steps.
        seed: Sets the random choices, and the sample of an instance with random data.

    Returns:
        The plan, whose cost is `check(instance, plan).objective`. `None` if no flows were found that keep every
        rule, or if one of the facilities must stay closed.

    Raises:
        InputError: A name is unknown, or could mean several facilities.

    Examples:
        >>> instance = mw.example("collection")
        >>> best = mw.solve(instance).plan
        >>> mw.check(instance, mw.complete(instance, best.opened["id"])).feasible
        True
        >>> mw.complete(instance, []) is None
        True
    """
    from milpwaste.solving import completion

    require_instance(instance)
    options = Options("complete", time_limit=math.inf if time_limit is None else time_limit, seed=seed)
    return completion.complete(instance.drawn(seed), chosen_runs(instance, opened), options)
