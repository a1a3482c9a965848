"""Where an experiment's runs are carried out: here, in warm worker processes; or on a cluster."""

import queue
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Protocol

from sopcore.jobs.process import Worker, WorkerDied, core_count
from sopcore.jobs.tasks import Outcome, solve_stored
from sopcore.problem.errors import SopError
from sopcore.store.records import Recipe
from sopcore.store.store import Store

ATTEMPTS = 3  # a run whose worker dies gets this many tries


class Executor(Protocol):
    def slots(self) -> int:
        """How many runs to keep under way."""

    def submit(self, instance: str, recipe: Recipe) -> Future[Outcome]: ...

    def close(self) -> None:
        """Abandon whatever is under way."""


class LocalExecutor:
    """Its workers run at idle priority, so that a sweep never starves a live run."""

    def __init__(self, store: Store, workers: int | None = None) -> None:
        if workers is not None and not 1 <= workers <= 1024:
            raise SopError(f"The number of workers must be from 1 to 1024, not {workers}.")
        self._home, self._closed = store.home, False
        self._workers = [Worker(idle=True) for _ in range(workers or core_count())]
        self._free: queue.Queue[int] = queue.Queue()
        for index in range(len(self._workers)):
            self._free.put(index)
        self._threads = ThreadPoolExecutor(len(self._workers))

    def slots(self) -> int:
        return 2 * len(self._workers)  # one more in line for each, so that none waits while a result is stored

    def submit(self, instance: str, recipe: Recipe) -> Future[Outcome]:
        return self._threads.submit(self._run, instance, recipe)

    def _run(self, instance: str, recipe: Recipe) -> Outcome:
        index = self._free.get()
        try:
            for _ in range(ATTEMPTS):
                try:
                    return self._workers[index].call(solve_stored, self._home, instance, recipe)
                except WorkerDied:
                    if self._closed:
                        raise
                    self._workers[index] = Worker(idle=True)
            raise SopError(f"The worker process died {ATTEMPTS} times on this run.")
        finally:
            self._free.put(index)

    def close(self) -> None:
        self._closed = True
        self._threads.shutdown(wait=False, cancel_futures=True)
        for worker in self._workers:
            worker.close()


def open_executor(store: Store, scheduler: str = "", workers: int | None = None) -> Executor:
    if not scheduler:
        return LocalExecutor(store, workers)
    try:
        from sopcore.jobs.cluster import ClusterExecutor
    except ImportError:
        raise SopError('A scheduler needs Dask. In the project\'s folder, run: pip install ".[cluster]"') from None
    return ClusterExecutor(store, scheduler)
