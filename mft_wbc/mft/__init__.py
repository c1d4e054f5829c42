"""Transmission indices, the gridded preferable space, and the polyhedron inside it."""

from mft_wbc.mft._cache import preferable_polyhedra
from mft_wbc.mft._polyhedron import Polyhedron
from mft_wbc.mft._settings import MftSettings

__all__ = ["MftSettings", "Polyhedron", "preferable_polyhedra"]
