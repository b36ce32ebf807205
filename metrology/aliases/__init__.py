"""Keeps the module paths and names of earlier releases working. Nonio's own code never uses them.

This lies in the lowest package so that every package can import it. It imports none of them until
a program asks for an old name.
"""

import sys
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

from metrology.aliases.table import MODULES, NAMES


def exported(package: str, modules: Mapping[str, Sequence[str]]) -> Callable[[str], Any]:
    """Makes a package's `__getattr__`, which imports each name of its API when it is first used.

    An app cannot import its models before Django is set up, and a command must start quickly.
    """

    def find(name: str) -> Any:
        for module, names in modules.items():
            if name in names:
                return getattr(import_module(f"{package}.{module}"), name)
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return find


def _namespaces(former: str) -> list[dict[str, Any]]:
    places = MODULES[former]
    return [vars(import_module(each)) for each in ([places] if isinstance(places, str) else places)]


def _former_name(module: ModuleType, name: str) -> Any:
    former, own = module.__name__, vars(module)
    if name == "__all__" and "__file__" not in own:
        renamed = [key.rpartition(".")[2] for key in NAMES if key.rpartition(".")[0] == former]
        return renamed + [key for names in _namespaces(former) for key in names if key[0] != "_"]
    # `from package import module` asks here first, and must be left to import that module.
    is_module = f"{former}.{name}" in MODULES or PathFinder.find_spec(name, own.get("__path__", []))
    if not is_module and not name.startswith("__"):
        today = NAMES.get(f"{former}.{name}", name)
        for names in (own, *_namespaces(former)):
            if today in names:
                return names[today]
    raise AttributeError(f"module {former!r} has no attribute {name!r}")


class _Importer:
    """Imports a former module as an empty one, and gives it, or one that remains, its old names."""

    def find_spec(self, name: str, path: Sequence[str] | None, _target: Any = None) -> Any:
        if name not in MODULES:
            return None
        spec: Any = PathFinder.find_spec(name, path)
        # A folder that an old checkout has left behind has no loader.
        spec = spec if spec and spec.loader else ModuleSpec(name, None, is_package=True)
        spec.loader_state, spec.loader = spec.loader, self
        return spec

    def create_module(self, _spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: Any) -> None:
        if loader := module.__spec__.loader_state:
            module.__spec__.loader = module.__loader__ = loader
            loader.exec_module(module)
        module.__getattr__ = partial(_former_name, module)


sys.meta_path.insert(0, _Importer())
