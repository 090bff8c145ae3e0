"""Finding Earmark's own processes among the descendants of a test."""

from contextlib import suppress

import psutil


def children(role, ancestor_id=None):
    """The running processes in a role, `recorder` or `headset`, below the given process or this one."""
    found = []
    for process in psutil.Process(ancestor_id).children(recursive=True):
        with suppress(psutil.Error):
            if process.cmdline()[-1:] == [f"earmark-{role}"]:
                found.append(process)
    return found


def all_ended(processes):
    """An orphan stays a zombie where nothing reaps it, as in a container, and that counts as ended."""
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                return False
    return True
