"""An instance, rewritten for another model."""

from dataclasses import replace

from milpwaste.core.catalogue import MODELS, problem
from milpwaste.core.instance import Instance
from milpwaste.core.wording import listing
from milpwaste.errors import InputError, unknown
from milpwaste.io.assembly import from_tables


def converted(instance: Instance, model: str) -> Instance:
    if model not in MODELS:
        raise unknown("model", model, MODELS)
    if model == instance.model:
        return instance
    if (rewrite := problem(instance.model).rewrites.get(model)) is None:
        possible = [f"{old} as {new}" for old in MODELS for new in problem(old).rewrites]
        raise InputError(
            f"A {instance.model} instance cannot be rewritten as {model}. What can be rewritten is {listing(possible)}."
        )
    tables, notes = rewrite(instance)
    try:
        new = from_tables(tables)
    except InputError as error:
        raise InputError(
            f"{instance.name} cannot be rewritten, as the {model} model would refuse it:\n{error}"
        ) from None
    warnings = dict.fromkeys((*instance.warnings, *notes, *new.warnings))
    return replace(new, data=replace(new.data, warnings=tuple(warnings)))
