"""XPPAUT's .ode format (Ermentrout 2002)."""

from engine.model.ode.reading import Imported, LineError, read_ode
from engine.model.ode.writing import write_ode

__all__ = ["Imported", "LineError", "read_ode", "write_ode"]
