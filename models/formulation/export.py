"""Writing the Pyomo model to a file that any solver can read."""

import importlib
import re
import unicodedata
from pathlib import Path
from typing import Any

from pyomo.core import ConcreteModel, Objective
from pyomo.core.base.label import ShortNameLabeler
from pyomo.opt.base.formats import guess_format

from aidfront.instances.errors import InputError
from aidfront.instances.files.safe_write import replacing

# The LP format allows 255 characters, and Pyomo adds a few to each row's name.
LONGEST_NAME = 200


class WritableModel(ConcreteModel):
    def write(
        self,
        filename: Any = None,
        format: Any = None,
        solver_capability: Any = None,
        io_options: dict[str, Any] | None = None,
        **options: Any,
    ) -> Any:
        """Pyomo's `write`, with ASCII names, and with an earlier file kept whole if it fails."""
        # This registers the writers. It is slow to import, and solving does not need it.
        importlib.import_module("pyomo.environ")
        options = {**(io_options or {}), **options}
        if filename is None:
            filename = f"aidfront.{format or 'lp'}"
        format = format or guess_format(str(filename))
        if format is None:
            raise InputError(f"Cannot tell the format of {filename}. End its name in .lp or .mps.")
        if str(format) not in ("cpxlp", "lp", "mps"):
            # Other writers name further files after the target, and have their own labellers.
            return super().write(str(filename), format, solver_capability, options)
        if options.pop("symbolic_solver_labels", False):
            options["labeler"] = ShortNameLabeler(
                LONGEST_NAME, "_", labeler=_ascii_name, caseInsensitive=True
            )
        objectives = self.component_data_objects(Objective, active=True)
        if str(format) == "mps" and all(objective.is_minimizing() for objective in objectives):
            # GLPK refuses an OBJSENSE section, and MPS minimises without one.
            options.setdefault("skip_objective_sense", True)
        with replacing(filename) as draft:
            _, symbols = super().write(str(draft), format, solver_capability, options)
        return str(Path(filename)), symbols


def _ascii_name(component: Any) -> str:
    """İzmir becomes Izmir. A letter with no ASCII form becomes its code point, as in u5317."""
    name = unicodedata.normalize("NFKD", component.getname(fully_qualified=True))
    bare = "".join(letter for letter in name if not unicodedata.combining(letter))
    spelt = re.sub(r"[^\x00-\x7f]", lambda letter: f"u{ord(letter[0]):04x}", bare)
    return re.sub(r"[^A-Za-z0-9()]", "_", spelt.replace("[", "(").replace("]", ")"))
