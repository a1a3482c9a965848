"""Why a job has not begun."""

from sopcore.store.records import QUEUED, Job
from sopcore.ui.server import services

COMPILING = "Starting the solver. The first time it has to be compiled, which takes about 20 seconds."


def waiting_text(job: Job) -> str:
    if not services.supervisor().warm.is_set():
        return COMPILING
    queue = [other.id for other in services.store().jobs.active() if other.status == QUEUED]
    place = queue.index(job.id) + 1 if job.id in queue else 1
    return f"Waiting for a free core: number {place} in the queue."
