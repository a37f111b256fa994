"""`Scenario`: the checked input of every model, and its conversions."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from inspect import Parameter, Signature
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from aidfront.instances import schema
from aidfront.instances.arrays import Floats, Ints
from aidfront.instances.checks import checked
from aidfront.instances.components import Fleet, Links, Lots, Needs, times_are_distances
from aidfront.instances.errors import InputError
from aidfront.instances.quantities import parts_of, to_parts
from aidfront.instances.rules import Rule, rule_variables, rules_in
from aidfront.instances.schema import ALL_DATA, ARC_DIMS, DATA, TEXT_DATA, VARIABLES
from aidfront.instances.specs import Kind
from aidfront.instances.version import FORMAT_VERSION, VERSION, check_format_version

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

    from aidfront.instances.layout.context import Only

_REQUIRED = ("stock", "demand", "unit_time", "transport_cost")
_RECORDS: dict[str, Any] = {"lots": Lots, "needs": Needs, "links": Links}
_DEFAULTS = dict.fromkeys(schema.REQUIRED, Parameter.empty) | {"rate_names": (), "vehicles": ()}
_ARGUMENTS = Signature(
    [
        Parameter(name, Parameter.POSITIONAL_OR_KEYWORD, default=_DEFAULTS.get(name))
        for name in dict.fromkeys((*schema.POSITIONAL, *VARIABLES))
    ]
)


@dataclass(frozen=True, eq=False, init=False)
class Scenario:
    """A checked scenario. Make one with `from_arrays`, `from_frames` or `from_dataset`.

    Each variable of `schema` is also an attribute, and an argument of `dataclasses.replace`. It has
    its full shape, or is None where optional and not given. `others` holds those of no record.
    Closed routes hold zeros. Quantities are floats only if some item has fractions.
    """

    depots: tuple[str, ...]
    sites: tuple[str, ...]
    items: tuple[str, ...]
    lots: Lots
    needs: Needs
    links: Links
    fleet: Fleet
    others: Mapping[str, Any]

    def __init__(self, *positional: Any, **named: Any) -> None:
        # `replace` passes the records whole, beside the variables that are to win over them.
        held = dict(named.pop("others", {}))
        if "fleet" in named:
            held |= named.pop("fleet").variables()
        for name in _RECORDS.keys() & named.keys():
            held |= named.pop(name)._asdict()
        bound = _ARGUMENTS.bind(*positional, **held | named)
        bound.apply_defaults()
        rest = dict(bound.arguments)
        if rest["received"] is None:
            rest["received"] = np.zeros_like(rest["demand"])
        fleet = Fleet.of(rest)
        derived = fleet.variables()
        vars(self).update(rest | derived, fleet=fleet)
        for name, record in _RECORDS.items():
            vars(self)[name] = record(*map(rest.pop, record._fields))
        vars(self)["others"] = {name: rest[name] for name in rest if name not in derived}

    if TYPE_CHECKING:

        def __getattr__(self, variable: str) -> Any: ...

    @classmethod
    def from_arrays(
        cls,
        *,
        stock: ArrayLike,
        demand: ArrayLike,
        unit_time: ArrayLike,
        transport_cost: ArrayLike,
        severity: ArrayLike = 1.0,
        importance: ArrayLike = 1.0,
        unit_cost: ArrayLike = 0.0,
        route_open: ArrayLike = True,
        depots: Sequence[str] | None = None,
        sites: Sequence[str] | None = None,
        items: Sequence[str] | None = None,
        rates: Mapping[str, ArrayLike] | None = None,
        vehicles: Sequence[str] | None = None,
        **optional: Any,
    ) -> Scenario:
        """Build a scenario from arrays, which are copied and matched by position.

        Args:
            stock: Units held, (depot, item).
            demand: Units needed, (site, item). Quantities are whole, or have up to three decimals.
            unit_time, transport_cost: For one unit, (depot, site, item). An array (depot, site)
                serves every item, and one number every route. Values on closed routes are ignored.
            severity: How hard each site is hit, on any scale.
            importance: What one missing unit of each item counts for.
            unit_cost: The price of the goods, (depot, item) or (item).
            route_open: False where a route cannot be used. Shaped like `unit_time`.
            depots, sites, items: Labels. They default to `depot-01` and so on.
            rates: Your own linear objectives by name, each shaped like `unit_time`.
            vehicles: Labels for the last axis of `vehicle_capacity`.
            optional: Any of the optional variables of a result (docs/reference/results.md), such as
                `received`, `route_capacity`, `load`, `trip_cost` or `vehicle_capacity`.

        Raises:
            InputError: With every fault found.
        """
        arguments = dict(locals())
        if unknown := sorted(optional.keys() - (VARIABLES.keys() - {"route_rate"})):
            raise TypeError(f"from_arrays() got an unexpected keyword argument {unknown[0]!r}")
        if not isinstance(rates or {}, Mapping):
            raise InputError("rates must map names to arrays, such as {'risk': risk}.")
        given = {name: arguments[name] for name in DATA} | {"route_rate": [*(rates or {}).values()]}
        given |= {name: values for name, values in optional.items() if values is not None}
        names = {"depot": depots, "site": sites, "item": items, "vehicle": vehicles}
        labels, arrays = checked(given, names | {"rate": list(rates or {})})
        axes = (labels[axis] for axis in ARC_DIMS)
        rate_names, vehicles = labels.get("rate", ()), labels.get("vehicle", ())
        return cls(*axes, rate_names=rate_names, vehicles=vehicles, **arrays)

    @classmethod
    def from_frames(
        cls,
        *,
        stock: pd.DataFrame,
        demand: pd.DataFrame,
        routes: pd.DataFrame | None = None,
        sites: pd.DataFrame | None = None,
        items: pd.DataFrame | None = None,
        network: pd.DataFrame | None = None,
        depots: pd.DataFrame | None = None,
        vehicles: pd.DataFrame | None = None,
        rules: pd.DataFrame | None = None,
        columns: Mapping[str, str] | None = None,
        only: Only = None,
    ) -> Scenario:
        """Build a scenario from data frames, by the same rules as from CSV files.

        Args:
            stock, demand, routes, sites, items, network, depots, vehicles, rules: The tables of
                docs/reference/scenarios.md. Give `routes`, a `network`, or all coordinates.
            columns: Your own heading for a role, as in `{"stock.quantity": "Counted QOH"}`.
            only: The rows to keep, by a value in one column, as in `{"stock.Status": "Good"}`.

        Raises:
            InputError: With every fault found. Rows count from 0, as in `iloc`.
        """
        from aidfront.instances.layout.context import Choices, Context
        from aidfront.instances.tables.scenario_files import read_frames

        frames = {name: frame for name, frame in locals().items() if name in schema.TABLES}
        given = {name: frame for name, frame in frames.items() if frame is not None or name in DATA}
        return cls.from_arrays(**read_frames(given, Context(Choices(columns, only))))

    @classmethod
    def from_dataset(cls, dataset: xr.Dataset) -> Scenario:
        """Take the scenario out of a dataset whose variables are named as in `from_arrays`.

        A result will do. The dimensions are depot, site and item, in any order. A dataset that
        aidfront wrote must still have all its variables, so that none silently takes its default.

        Raises:
            InputError: With every fault found.
        """
        from aidfront.instances.files.datasets import along, restore_axes

        check_format_version(dataset.attrs, "the dataset")
        dataset = restore_axes(dataset, (*ARC_DIMS, "vehicle", "rate"))
        is_ours = "format_version" in dataset.attrs or "allocation" in dataset
        faults = [
            f"the variable {name} is missing."
            for name in (DATA if is_ours else _REQUIRED)
            if name not in dataset
        ]
        faults += [
            f"the dimension {axis} is missing." for axis in ARC_DIMS if axis not in dataset.dims
        ]
        if faults:
            raise InputError("The dataset is not an aidfront scenario:", faults)
        arrays: dict[str, Any] = {
            name: along(dataset[name], datum.dims)
            for name, datum in ALL_DATA.items()
            if name in dataset
        }
        arrays |= {
            name: along(dataset[name], it.dims) if len(it.dims) > 1 else np.ravel(dataset[name])
            for name, it in TEXT_DATA.items()
            if name in dataset
        }
        if "route_rate" in arrays:
            names = dataset["rate"].values.tolist()
            arrays["rates"] = dict(zip(names, arrays.pop("route_rate"), strict=True))
        for axis in (*ARC_DIMS, "vehicle"):
            arrays[f"{axis}s"] = dataset[axis].values.tolist() if axis in dataset.coords else None
        return cls.from_arrays(**arrays)

    def to_dataset(self) -> xr.Dataset:
        """The scenario as labelled arrays. They are copies, so editing them leaves it sound."""
        import xarray as xr

        texts: dict[str, Any] = {
            axis: (axis, labels, axis) for axis, labels in self.labels.items() if labels
        }
        for name, text in TEXT_DATA.items():
            if (values := getattr(self, name)) is not None:
                texts[name] = text.dims, values, text.long_name
        return xr.Dataset(
            {
                name: (ALL_DATA[name].dims, array.copy(), {"long_name": ALL_DATA[name].long_name})
                for name, array in self.arrays.items()
            },
            coords={
                name: (axis, np.array(values, object), {"long_name": long_name})
                for name, (axis, values, long_name) in texts.items()
            },
            attrs={"format_version": FORMAT_VERSION, "aidfront_version": VERSION},
        )

    def in_parts(self) -> Scenario:
        """The same scenario with each item counted in its `parts`, so that all are whole."""
        parts = self.parts
        if (parts == 1).all():
            return self
        changed: dict[str, Any] = {"load": self.unit_load / parts}
        changed["received"] = np.zeros(self.demand.shape, np.int64)
        for name, array in self.arrays.items():
            if per_unit := ALL_DATA[name].per_unit:
                changed[name] = to_parts(array, parts) if per_unit > 0 else array / parts
        parts_by_item = dict(zip(self.items, parts.tolist(), strict=True))
        rules = (rule.scaled(parts_by_item.get(rule.item, 1)) for rule in self.rules)
        return replace(self, **changed | rule_variables(rules))

    def under(self, rules: Iterable[Rule]) -> Scenario:
        """The same scenario with these rules in place of its own. They must have its labels."""
        return replace(self, **rule_variables(rules))

    def __repr__(self) -> str:
        return "<Scenario: depots {}, sites {}, items {}>".format(*self.shape)

    @property
    def shape(self) -> tuple[int, int, int]:
        """The shape of a plan: (depot, site, item)."""
        return len(self.depots), len(self.sites), len(self.items)

    @property
    def labels(self) -> dict[str, tuple[str, ...]]:
        """The labels along each axis."""
        axes = self.depots, self.sites, self.items, self.vehicles, self.rate_names
        return dict(zip((*ARC_DIMS, "vehicle", "rate"), axes, strict=True))

    @property
    def arrays(self) -> dict[str, np.ndarray]:
        """The numbers that were given, by their names in a dataset."""
        held = {name: array for name in ALL_DATA if (array := getattr(self, name)) is not None}
        if not self.received.any():
            del held["received"]
        return held

    @property
    def quantities(self) -> dict[str, np.ndarray]:
        """The amounts that are counted in whole parts, each (..., item)."""
        names = (name for name, it in ALL_DATA.items() if it.kind == Kind.QUANTITY)
        return {name: array for name in names if (array := getattr(self, name)) is not None}

    @cached_property
    def rules(self) -> tuple[Rule, ...]:
        return rules_in(vars(self))

    @cached_property
    def parts(self) -> Ints:
        """Into how many parts each item's unit is split for planning: 1, 10, 100 or 1,000."""
        return parts_of(*self.quantities.values())

    @cached_property
    def outstanding(self) -> Ints:
        """What each site still needs: (site, item)."""
        return np.maximum(self.demand - self.received, 0)

    @property
    def unit_load(self) -> Floats:
        """Each item's `load`, or 1 where none was given."""
        return np.ones(len(self.items)) if self.load is None else self.load

    @property
    def times_are_distances(self) -> bool:
        """Whether kilometres stand in for the routes' times."""
        return times_are_distances(vars(self))

    @property
    def site_weight(self) -> Floats:
        """Severity scaled to sum 1."""
        return self.severity / self.severity.sum()
