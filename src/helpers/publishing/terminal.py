"""Messages for the terminal, and the signals that come from it."""

import re
import signal
import sys

STOP_SIGNALS = [each for each in signal.Signals if each.name in ("SIGINT", "SIGTERM", "SIGHUP")]


def printable(text: str) -> str:
    """Text in which a control character from a user's file cannot steer the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", lambda found: repr(found[0])[1:-1], text)


def tell(text: str) -> None:
    """Write a line to standard error, which leaves standard output to the results."""
    sys.stderr.write(printable(text) + "\n")
