"""A local stand-in for the three clouds, for your own tests."""

from ._faults import Fault
from ._gateway import Gateway
from ._replies import Call

__all__ = ["Call", "Fault", "Gateway"]
