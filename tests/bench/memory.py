"""The memory of `nukipa up` and all its children, once they are left alone."""

import time
from contextlib import suppress

import psutil

MOST_MEGABYTES = 1000
REST_SECONDS = 10


def measure_memory(site, when):
    """PostgreSQL's processes share their buffers, so each counts its proportional share of a page."""
    time.sleep(REST_SECONDS)
    total = 0
    for process in [psutil.Process(site.stack.process.pid), *site.stack.processes()]:
        with suppress(psutil.NoSuchProcess):
            memory = process.memory_full_info()
            total += getattr(memory, "pss", memory.rss)
    megabytes = round(total / 10**6)
    return {"work": when, "megabytes": megabytes, "target": MOST_MEGABYTES, "is_met": megabytes < MOST_MEGABYTES}
