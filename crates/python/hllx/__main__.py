"""The `hllx` command."""

import signal
import sys

from hllx import _native


def main() -> int:
    """Do what the command line asks, and return the exit status."""
    # Python's own handler would only set a flag, which nothing reads until the command has ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command(["hllx", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
