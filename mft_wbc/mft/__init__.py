"""Transmission indices, the gridded preferable space, and the polyhedron inside it."""

from mft_wbc.mft._cache import preferable_polyhedra
from mft_wbc.mft._fitting import fitted_mft
from mft_wbc.mft._grid import Grid
from mft_wbc.mft._indices import lti
from mft_wbc.mft._polyhedron import Polyhedron, coordinates
from mft_wbc.mft._settings import MftSettings

__all__ = ["MftSettings", "Polyhedron", "preferable_polyhedra"]
__internal__ = ["Grid", "coordinates", "fitted_mft", "lti"]
