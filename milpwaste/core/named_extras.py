"""Named tuples that gain fields without growing longer, so that a script which unpacks one keeps working."""

from typing import Any, Self, cast


class NamedExtras:
    """Goes before a named tuple among a class's bases. As in `os.stat_result`, the further fields have only names.

    The subclass declares them with None as their default, and its `__new__` hands them to `_with`.
    """

    _fields: tuple[str, ...]

    @classmethod
    def _with(cls, cells: tuple[Any, ...], **extras: Any) -> Self:
        row = tuple.__new__(cast(Any, cls), cells)
        for value in extras.values():
            if value is not None:  # a row that has none needs no dictionary
                vars(row).update(extras)
                break
        return cast(Self, row)

    def _asdict(self) -> dict[str, Any]:
        """With the further fields, if the row has any."""
        return dict(zip(self._fields, cast(Any, self))) | vars(self)

    def _replace(self, **changes: Any) -> Self:
        return type(self)(**self._asdict() | changes)

    __replace__ = _replace

    def __eq__(self, other: object) -> bool:
        if isinstance(other, NamedExtras) and vars(self) != vars(other):
            return False
        return super().__eq__(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return super().__hash__()

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"A row cannot be changed. `_replace({name}=...)` gives a new one.")

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in self._asdict().items())})"
