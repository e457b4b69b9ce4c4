"""The errors for a solver option that cannot be used, in the same words for every solver."""

from collections.abc import Iterable

from milpwaste.errors import InputError, did_you_mean


def unknown_option(solver: str, name: str, known: Iterable[str] = ()) -> InputError:
    return InputError(f"{solver} has no option '{name}'.{did_you_mean(name, known)}")


def bad_value(solver: str, name: str, value: object, reason: str = "") -> InputError:
    return InputError(f"{solver} does not take '{value}' for its option {name}. {reason}".strip())


def spoils_proof(name: str) -> InputError:
    return InputError(f"The solver option {name} cannot be used: with it, the solver's bound would be no proof.")
