"""Keeping compiled kernels on disk, in place of Numba's own cache.

Numba's cache notices a change only in a kernel's own file, is tied to the path of the install, and fails on a damaged
file. Here a kernel is stored under a digest of all the code that went into it, so any install of that code finds it.

The digest follows only imports of the form `from dffs… import name` at the start of a line. A kernel must get its steps
and constants that way, or a change to them would leave stale machine code in use.
"""

import ast
import gc
import hashlib
import os
import pickle
import re
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

import llvmlite
import numba
import numpy as np
from filelock import FileLock
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.serialize import dumps

from dffs.paths import cache_folder, data_folder

KEPT_UNUSED_DAYS = 30
_LOCK_TIMEOUT_S = 300
_DIGEST_LENGTH = 16
_CHECKSUM_BYTES = hashlib.sha256().digest_size
_IMPORT = re.compile(r"^from (\w[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_SETTINGS: Any = numba.config


def keep_on_disk(dispatcher: Any, function: Callable[..., Any]) -> None:
    """Make a Numba function load its machine code if any process has compiled it, and store it otherwise."""
    store = KernelCache(function.__name__, sources_of(function.__module__))

    def compile_exclusively(signature: Any) -> Any:
        with global_compiler_lock, store.lock(), without_garbage_collection():
            return type(dispatcher).compile(dispatcher, signature)

    dispatcher._cache, dispatcher.compile = store, compile_exclusively


@contextmanager
def without_garbage_collection() -> Iterator[None]:
    """Pause the garbage collector, for work that makes very many objects that live on and would be scanned in vain."""
    if was_on := gc.isenabled():  # Only the thread that will turn it on again may turn it off.
        gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


class ModuleSource(NamedTuple):
    """What one module contributes to a kernel."""

    text: str
    constants: list[object]  # the numbers and tuples that it imports from outside the search; Numba compiles them in
    imports: list[str]  # the search modules that it imports


def sources_of(module: str) -> dict[str, ModuleSource]:
    """Read a module and every search module that it imports, directly or not, by `from dffs… import`.

    Call this at import, since an upgrade may replace the files while the process runs.
    """
    found, waiting = dict[str, ModuleSource](), [module]
    while waiting:
        if (name := waiting.pop()) not in found and name != __name__:
            found[name] = _read_module(name)
            waiting += found[name].imports
    return found


@cache
def _read_module(module: str) -> ModuleSource:
    source = ModuleSource(Path(str(sys.modules[module].__file__)).read_text(encoding="utf-8"), [], [])
    for origin, names in _IMPORT.findall(source.text):
        for name in re.findall(r"\w+", names):
            imported = f"{origin}.{name}" if f"{origin}.{name}" in sys.modules else origin
            if imported.startswith("dffs.search."):
                source.imports.append(imported)
            elif isinstance(value := getattr(sys.modules.get(origin), name, None), int | float | tuple):
                source.constants.append(value)
    return source


class _DocstringRemover(ast.NodeTransformer):
    def visit_Expr(self, node: ast.Expr) -> ast.Expr | None:
        return None if isinstance(node.value, ast.Constant) else node


@cache
def _code_digest(text: str) -> str:
    """Return a digest of a module's syntax tree, which no docstring, comment or change of layout affects."""
    return _digest(ast.dump(_DocstringRemover().visit(ast.parse(text))))


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:_DIGEST_LENGTH]


def cache_roots() -> list[Path]:
    """Return where kernels may be kept. The first that can be written is used; with none, each process compiles."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    return [Path(chosen) / "dffs-kernels" if chosen else cache_folder() / "kernels", data_folder() / "kernels"]


class KernelCache(NullCache):
    """Stores one kernel's machine code: a file for each signature and processor, which begins with its checksum."""

    def __init__(self, name: str, sources: dict[str, ModuleSource]) -> None:
        self._name, self._sources = name, sources

    @cached_property
    def _digest(self) -> str:
        """Identify all that the kernel is compiled from. Parsing waits until this is needed, to keep imports quick."""
        tools = sys.version, numba.__version__, llvmlite.__version__, np.__version__
        code = [(name, _code_digest(source.text), source.constants) for name, source in sorted(self._sources.items())]
        return _digest(tools, _SETTINGS.BOUNDSCHECK, _SETTINGS.OPT, code)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        for path in self._paths(sig, target_context.codegen()):
            with suppress(OSError):
                stored = path.read_bytes()
                checksum, code = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
                if hashlib.sha256(code).digest() == checksum:
                    with suppress(OSError):
                        os.utime(path.parent)
                    return CompileResult._rebuild(target_context, *pickle.loads(code))
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        if cres.library.has_dynamic_globals:  # It holds addresses that are valid in this process only.
            return
        code = dumps(cres._reduce())
        for path in self._paths(sig, cres.codegen):
            with suppress(OSError):
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(hashlib.sha256(code).digest() + code)
                _prune(path.parent.parent)
                return

    @contextmanager
    def lock(self) -> Iterator[None]:
        """Wait for another process that is compiling this kernel, since loading its work is quicker than racing it."""
        lock = cache_roots()[0] / self._digest / f"{self._name}.lock"
        with ExitStack() as stack:
            # The folder may be read-only or have no locks, or the wait may run out. Then each compiles for itself.
            with suppress(OSError, NotImplementedError):
                lock.parent.mkdir(parents=True, exist_ok=True)
                lock.touch()  # On Windows a lock cannot tell a read-only folder from a held lock.
                stack.enter_context(FileLock(lock, _LOCK_TIMEOUT_S))
            yield

    def _paths(self, signature: Any, codegen: Any) -> list[Path]:
        name = f"{self._name}-{_digest(str(signature), codegen.magic_tuple())}"
        return [root / self._digest / name for root in cache_roots()]


def _prune(root: Path) -> None:
    """Remove the folders of the digests that no process has used for `KEPT_UNUSED_DAYS`."""
    for folder in root.glob("[0-9a-f]" * _DIGEST_LENGTH):
        with suppress(OSError):
            if time.time() - folder.stat().st_mtime > KEPT_UNUSED_DAYS * 86400:
                shutil.rmtree(folder)
