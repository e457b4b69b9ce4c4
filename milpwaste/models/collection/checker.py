"""The price of a collection plan, and the rules that it must keep."""

import numpy as np

from milpwaste.core.checking.audit import Audit
from milpwaste.core.checking.verdict import Verdict
from milpwaste.core.plan import Plan
from milpwaste.models.collection.instance import Collection
from milpwaste.models.collection.tables import LEG


def check(instance: Collection, plan: Plan) -> Verdict:
    audit = Audit(instance, plan)
    is_open = audit.opened(instance.sites)
    hauls = audit.hauls(LEG, ["waste"])

    whole_cost, whole = instance.haul_cost[hauls.origin, hauls.destination], instance.amount[hauls.origin]
    priced = np.isfinite(whole_cost) & (whole > 0)
    audit.charge("transport", float(whole_cost[priced] @ (hauls.amount[priced] / whole[priced])))

    audit.balance("collected", instance.source_ids, hauls.sent, instance.amount)
    if instance.single_source:
        audit.one_destination("single_source", hauls)
    audit.operate(instance.sites, is_open, hauls.received)
    audit.count("max_sites", instance.sites, is_open)
    if (number := int(is_open.sum())) < instance.min_sites:
        message = f"The plan opens {number} of the sites, but min_sites is {instance.min_sites}."
        audit.breach("min_sites", message, number, instance.min_sites)
    return audit.verdict()
