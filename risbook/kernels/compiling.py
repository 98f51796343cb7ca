"""What happens while numba compiles one of our kernels."""

import gc
from typing import Any

from numba.core import event

from risbook._progress import announce


class _WhileCompiling(event.Listener):  # type: ignore[misc]
    """Says so once, and pauses the garbage collector, which would take an eighth of the time.

    numba compiles one function at a time, with its callees nested inside it.
    """

    def __init__(self) -> None:
        self._outermost: Any = None
        self._collecting = self._announced = False

    def on_start(self, happened: Any) -> None:
        module = happened.data["dispatcher"].py_func.__module__
        if self._outermost is None and str(module).startswith("risbook."):
            self._announced = self._announced or announce(
                "risbook is compiling its simulator. That takes some seconds, once for each scheme."
            )
            self._outermost, self._collecting = happened.data["dispatcher"], gc.isenabled()
            gc.disable()

    def on_end(self, happened: Any) -> None:
        if happened.data["dispatcher"] is self._outermost:
            self._outermost = None
            if self._collecting:
                gc.enable()


def watch() -> None:
    event.register("numba:compile", _WhileCompiling())
