"""The page's words that depend on the model or on what was proven."""

from typing import Any

import xarray as xr

from aidfront.models.objective_names import MEANING

_MEANING_BY_SHARE = {
    "unmet": "share of all need left unmet, weighted by how hard each site is hit (0 to 1)",
    "envy": "how much larger a share of their need sites lack than other sites do",
    "loss": "harm from shortages, which grows faster the larger the share that one site lacks",
}


def objective_meaning(name: str, fairness: str) -> str:
    meanings = MEANING | (_MEANING_BY_SHARE if fairness == "share" else {})
    return meanings.get(name, "your own rate on each route, summed over every load moved")


def verdict_of(result: xr.Dataset) -> dict[str, Any]:
    """What `validate` said, unless the plans are no longer those of which it said so."""
    attributes, count = result.attrs, result.sizes.get("plan")
    if "verdict" not in attributes:
        text = "Not checked yet." if count and attributes["method"] != "dispatch" else ""
        return {"holds": False, "text": text}
    if attributes.get("validated_plans") != count:
        return {
            "holds": False,
            "text": "The set of plans has changed since it was validated, so that verdict no "
            "longer holds.",
        }
    return {
        "holds": True,
        "text": str(attributes["verdict"]),
        "faults": str(attributes.get("faults", "")).splitlines(),
        "notes": str(attributes.get("notes", "")).splitlines(),
    }
