"""A fault in a search or a bound must not cost the user the answer: the MILP needs neither."""

import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

from milpwaste.core.runtime.run import Run
from milpwaste.errors import FAULT, InputError, LicenceError


def survives(run: Run[Any], step: Callable[[], object], instead: str = "with the plain MILP") -> bool:
    """Whether the step came to its end. If not, the result says so, and how the solve went on `instead`."""
    try:
        step()
    except (InputError, LicenceError, MemoryError):
        raise
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        where = f"{type(error).__name__} in {Path(place.filename).name}, line {place.lineno}: {error}"
        run.say(f"{FAULT} stopped its own search or bound, so the solve went on {instead}. ({where})")
        return False
    return True
