"""What the engine says while it works: warnings, notes and progress."""

import os
import sys
import threading
import warnings
from time import monotonic
from typing import final

_PACKAGE = os.path.dirname(__file__) + os.sep

# Work shorter than this many seconds shows no progress.
_DELAY = 1.0
_BAR_WIDTH = 30


class RunWarning(UserWarning):
    """Something may make a result wrong. The `hllx` command prints the same as `warning:`."""

    __module__ = "hllx"


@final
class Listener:
    """Hears one call of the engine, and clears its line of progress as a context manager."""

    def __init__(self, progress: bool | None = False) -> None:
        is_main = threading.current_thread() is threading.main_thread()
        self._shows = is_main and _is_watched() if progress is None else progress
        self._started = monotonic()
        self._drawn = 0
        # Only the main thread gets signals.
        self.wants_ticks = is_main or self._shows
        self.notes: list[str] = []

    def __enter__(self) -> "Listener":
        return self

    def __exit__(self, *_: object) -> None:
        self._clear()

    def warn(self, text: str) -> None:
        """Warn at the line that called hllx."""
        self._clear()
        frame, level = sys._getframe(), 1
        while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
            frame, level = frame.f_back, level + 1
        warnings.warn(text, RunWarning, stacklevel=level)

    def note(self, text: str) -> None:
        """Keep a note for the result."""
        self.notes.append(text)

    def saved(self, path: str, time: float) -> None:
        """Say where a run that ended early can be continued from."""
        self._clear()
        _show(f"saved at t = {time:.6g}; continue with hllx.resume({path!r})\n")

    def progress(self, share: float, seconds: float, time: float | None) -> None:
        """Show that so many seconds have done this share of the work, up to a simulated time."""
        if not self._shows or monotonic() - self._started < _DELAY:
            return
        bar = ("#" * int(share * _BAR_WIDTH)).ljust(_BAR_WIDTH, ".")
        line = f"{bar} {share:4.0%}" + ("" if time is None else f"  t = {time:.4g}")
        if share > 0:
            line += f"  {_duration(seconds * (1 - share) / share)} left"
        self._drawn = max(self._drawn, len(line))
        _show(f"\r{line.ljust(self._drawn)}")

    def _clear(self) -> None:
        if self._drawn:
            _show(f"\r{' ' * self._drawn}\r")
            self._drawn = 0


def _is_watched() -> bool:
    """Whether standard error is a terminal or a notebook."""
    try:
        return "ipykernel" in sys.modules or sys.stderr.isatty()
    except (AttributeError, ValueError):
        return False


def _show(text: str) -> None:
    try:
        sys.stderr.write(text)
        sys.stderr.flush()
    except (AttributeError, OSError, ValueError):
        # A stream that is closed or absent must not end a run.
        return


def _duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.3g} h"
