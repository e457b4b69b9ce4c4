"""The faults and warnings of one reading, gathered so that the user sees them all at once."""

from dataclasses import dataclass, field

from milpwaste.errors import InputError
from milpwaste.instances.cells import BadCell, read_cell
from milpwaste.problems.schema import Column, Value


@dataclass
class Findings:
    faults: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def cell(self, cell: object, column: Column, origin: str, row: int | None, heading: str) -> Value:
        """The cell's value; or None, with the fault noted."""
        try:
            return read_cell(cell, column)
        except BadCell as fault:
            where = f"{origin}, row {row}, column {heading}" if row else f"{origin} {heading}"
            self.faults.append(f"{where}: {fault}")
            return None

    def raise_faults(self) -> None:
        if self.faults:
            raise InputError(*self.faults, *self.warnings)
