"""Schemes, buffer funds and pools: the institutions that apply rules to accounts."""

from importlib import import_module
from pkgutil import iter_modules

from .fund import BufferFund
from .scheme import Scheme
from .system import PensionSystem

# A kind exists once its class is defined, so every module here is imported, bar the compiled one.
for _module in iter_modules(__path__):
    if _module.name != "_compiled":
        import_module(f".{_module.name}", __name__)

__all__ = ["BufferFund", "PensionSystem", "Scheme"]
