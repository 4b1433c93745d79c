"""What `solve(case, extend=...)` adds to a result."""

from typing import TYPE_CHECKING, Any

from .output import Output

if TYPE_CHECKING:
    import xarray


class Labelled(Output):
    """The numbers of a linopy variable or constraint."""

    dims: list[str]
    coords: list[list[int | float | str]]
    """The labels along each dimension."""
    values: Any
    """Lists nested in the order of `dims`, with null where a cell is masked."""

    def to_xarray(self) -> "xarray.DataArray":
        import xarray

        return xarray.DataArray(self.values, self.coords, self.dims).astype(float)


class ExtensionSchedule(Output):
    cost: float
    """What the added costs come to. The verifier knows only the case, and takes this as stated."""
    variables: dict[str, Labelled]
    """The added variables, by name."""
