"""A local stand-in for the three clouds, for your own tests."""

from ._faults import Fault
from ._gateway import Gateway

__all__ = ["Fault", "Gateway"]
