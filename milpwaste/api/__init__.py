"""What `import milpwaste` offers."""

from milpwaste.api.files import export as export
from milpwaste.api.files import read_plan as read_plan
from milpwaste.api.files import read_result as read_result
from milpwaste.api.heuristics import complete as complete
from milpwaste.api.instances import change as change
from milpwaste.api.instances import example as example
from milpwaste.api.instances import from_tables as from_tables
from milpwaste.api.instances import generate as generate
from milpwaste.api.instances import import_tables as import_tables
from milpwaste.api.instances import read as read
from milpwaste.api.solving import check as check
from milpwaste.api.solving import formulate as formulate
from milpwaste.api.solving import plan_from as plan_from
from milpwaste.api.solving import solve as solve
from milpwaste.api.studies import against_optimum as against_optimum
from milpwaste.api.studies import compare as compare
from milpwaste.api.studies import sweep as sweep
from milpwaste.core.checking.verdict import Verdict as Verdict
from milpwaste.core.instance import Instance as Instance
from milpwaste.core.plan import Plan as Plan
from milpwaste.core.result import Result as Result
from milpwaste.errors import InputError as InputError
from milpwaste.errors import SolveError as SolveError
from milpwaste.reports.comparisons import Comparison as Comparison
from milpwaste.reports.savings import Saving as Saving
from milpwaste.reports.sweeps import Sweep as Sweep
