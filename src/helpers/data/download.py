"""Get one file from a server that may be busy, slow or out of reach."""

import logging
import time
from pathlib import Path

import requests
from urllib3.exceptions import InvalidHeader, ProtocolError
from urllib3.util import Retry

TIMEOUT_SECONDS = (4, 20)  # to connect, and between two pieces of the file
WAITS_SECONDS = (1.0, 2.0, 4.0)  # before each new try, unless the server asks for more
LONGEST_WAIT_SECONDS = 120

_log = logging.getLogger(__name__)


class Unreachable(Exception):
    """No connection could be made, as on a machine that is offline."""


class Refused(Exception):
    """The server will not give the file, however often it is asked."""


class Broken(Exception):
    """The server is there, but the file did not arrive."""

    def __init__(self, reason: str, wait_seconds: float = 0) -> None:
        super().__init__(reason)
        self.wait_seconds = wait_seconds


def download(url: str, target: Path) -> None:
    """Write the file to ``target``, and try again while the fault may pass."""
    for tries, wait in enumerate((*WAITS_SECONDS, None)):
        try:
            return _try(url, target)
        except Unreachable as error:
            if not tries:
                raise
            fault = Broken(str(error))  # it was there a moment ago, so we are not offline
        except Broken as error:
            fault = error
        if wait is None:
            raise Broken(f"{fault}, at the last of {tries + 1} tries")
        if fault.wait_seconds > LONGEST_WAIT_SECONDS:
            raise Broken(f"{fault}, and asks for a wait of {fault.wait_seconds:.0f} seconds")
        wait = max(wait, fault.wait_seconds)
        _log.warning("%s: %s. Trying again in %.0f s.", target.name, fault, wait)
        time.sleep(wait)


def _try(url: str, target: Path) -> None:
    try:
        response = requests.get(url, stream=True, timeout=TIMEOUT_SECONDS)
    except requests.ReadTimeout as error:
        raise Broken("the transfer broke off before the server answered") from error
    except requests.RequestException as error:
        if error.args and isinstance(error.args[0], ProtocolError):
            raise Broken("the server broke off without an answer") from error
        raise Unreachable("the server cannot be reached") from error
    with response:
        status = response.status_code
        answer = f"the server answered {status} {response.reason or ''}".strip()
        answer = "".join(filter(str.isprintable, answer))[:100]
        if status in (408, 425, 429) or status >= 500 or (status >= 400 and _wait(response)):
            raise Broken(answer, _wait(response))
        if status >= 400:
            raise Refused(answer)
        try:
            with target.open("wb") as file:
                file.writelines(response.iter_content(2**16))
        except requests.RequestException as error:
            raise Broken("the transfer broke off") from error


def _wait(response: requests.Response) -> float:
    """The seconds that Retry-After asks for, as a number or as a date."""
    try:
        return Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
    except (InvalidHeader, ValueError, OverflowError):
        return 0
