import time
from contextlib import suppress

import httpx2
import psutil
import psycopg
import redis

PATIENCE_SECONDS = 240
NOT_YET = (httpx2.TransportError, psycopg.OperationalError, redis.ConnectionError, psutil.NoSuchProcess)


class Stuck(Exception):
    pass


def wait_for(what, check):
    """Returns what `check` gives, once that is true. A server that is down counts as "not yet"."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while time.monotonic() < deadline:
        with suppress(*NOT_YET):
            if result := check():
                return result
        time.sleep(0.1)
    raise Stuck(f"Waited {PATIENCE_SECONDS} s in vain for {what}.")
