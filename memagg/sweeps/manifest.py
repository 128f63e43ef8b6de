"""Whether a request belongs in a store, and what the store's manifest then becomes."""

from typing import Any

from ..chance import PAPER_SETTINGS
from ..identity import IDENTITY, Description
from .plan import Settings


class Mismatch(Exception):
    """Its arguments are a parameter's name, its stored value and the one asked for."""


def has_all_keys(manifest: Any) -> bool:
    """Does a manifest give every setting and no unknown one, and describe each model in full?"""
    needed = {"folder", "steepness", *IDENTITY}
    try:
        settings = manifest["settings"].keys() - {"memory"}
        described = all(model.keys() >= needed for model in manifest["models"])
    except (KeyError, TypeError, AttributeError):
        return False
    return described and settings == Settings.__required_keys__


def _merged_times(name: str, stored: Any, wanted: Any) -> list[float]:
    """Up to the stored end only stored times can be served. Later ones are added."""
    end = stored["t_end"]
    if not {time for time in wanted[name] if time <= end} <= set(stored[name]):
        early = wanted["t_end"] < end and wanted["t_end"] not in stored["record"]
        name = "t_end" if early else name
        raise Mismatch(name, stored[name], wanted[name])
    return stored[name] + [time for time in wanted[name] if time > end]


def _written_out(pairs: list[list[Any]], dim: int) -> list[list[Any]]:
    """DBSCAN's settings, with the paper's numbers in place of None."""
    usual_eps, usual_points = PAPER_SETTINGS[dim]
    return [[eps or usual_eps, min_points or usual_points] for eps, min_points in pairs]


def in_stored_spelling(stored: Settings, wanted: Settings, models: list[Description]) -> Settings:
    """The request with the store's own ``dbscan``, if they differ only in writing a default as a number."""
    dims = {model["dim"] for model in models}
    if any(_written_out(stored["dbscan"], dim) != _written_out(wanted["dbscan"], dim) for dim in dims):
        return wanted
    respelt = wanted.copy()
    respelt["dbscan"] = stored["dbscan"]
    return respelt


def merged_settings(stored: Settings, wanted: Settings) -> Settings:
    """The stored settings, carried on to a later end if one is wanted."""
    old: Any = {"memory": "resting"} | stored
    new: Any = {"memory": "resting"} | wanted
    for name in old:
        if name not in ("t_end", "record", "track") and old[name] != new[name]:
            raise Mismatch(name, old[name], new[name])
    merged = stored.copy()
    merged["t_end"] = max(stored["t_end"], wanted["t_end"])
    merged["record"] = _merged_times("record", stored, wanted)
    merged["track"] = _merged_times("track", stored, wanted)
    return merged


def _difference(stored: list[Any], new: Any) -> Mismatch:
    """A parameter in which a new model differs from the stored one that is most like it."""
    old = min(stored, key=lambda model: sum(model[name] != new[name] for name in IDENTITY))
    name = next((name for name in IDENTITY if old[name] != new[name]), "folder")
    steepnesses = {old["steepness"], new["steepness"]}
    if name == "response" and len(steepnesses - {None}) == 2:
        name = "steepness"  # which says more than a fingerprint
    return Mismatch(name, old[name], new[name])


def merged_models(
    stored: list[Description], wanted: list[Description], with_runs: list[Description]
) -> list[Description]:
    """The stored models and the new ones. To add some and leave out others is taken for a slip.

    A request that lists every model also sets their order, so that its tables and the store's agree.
    """
    known = {model["folder"]: model for model in stored}
    asked = {model["folder"] for model in wanted}
    if asked < known.keys():
        return stored
    left_out = [model for model in with_runs if model["folder"] not in asked]
    if left_out:
        added = next(model for model in wanted if model["folder"] not in known)
        raise _difference(left_out, added)
    return [known.get(model["folder"], model) for model in wanted]
