"""Users' own methods: loading them from files, and packing them for workers on any machine."""

import hashlib
import importlib.util
import inspect
import sys
import sysconfig
from pathlib import Path

import cloudpickle

from wrsnopt.core.errors import InputError
from wrsnopt.core.method import Method


def load_plugin(path: Path) -> None:
    """Run a Python file, which calls `register_method`. It can import the files beside it."""
    name = f"wrsnopt_plugin_{path.stem}"
    spec = importlib.util.spec_from_file_location(name, path)
    if not (path.is_file() and spec and spec.loader):
        raise InputError(f"{path} is no Python file; check the path")
    if (folder := str(path.resolve().parent)) not in sys.path:
        sys.path.append(folder)
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except Exception as error:
        raise InputError(f"{path} failed with {type(error).__name__}: {error}") from None


def packed(method: Method) -> tuple[bytes, str]:
    """The method with its code, and a digest that changes when that code does."""
    module = inspect.getmodule(method.function)
    file, name = getattr(module, "__file__", None), getattr(module, "__name__", None)
    is_own = file and name != "__main__" and not file.startswith(sysconfig.get_path("purelib"))
    if is_own:
        cloudpickle.register_pickle_by_value(module)
    try:
        code = cloudpickle.dumps(method)
    except Exception as error:
        raise InputError(
            f"the method {method.name} cannot be sent to a worker ({error}); keep open files, locks "
            "and connections out of it"
        ) from None
    finally:
        if is_own:
            cloudpickle.unregister_pickle_by_value(module)
    try:
        source = (
            Path(str(file)).read_bytes() if is_own else inspect.getsource(method.function).encode()
        )
    except (OSError, TypeError):
        source = code
    return code, hashlib.sha256(source).hexdigest()
