"""Experiments on Dask distributed. Workers need the package, but no shared disk."""

from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from distributed import Client

from sopcore.jobs.tasks import Outcome, solve_unwatched
from sopcore.problem.errors import SopError
from sopcore.problem.instance import Instance
from sopcore.store.instances import pack_instance, unpack_instance
from sopcore.store.records import Recipe
from sopcore.store.store import Store
from sopcore.version import __version__

CONNECT_SECONDS = 5


def identity() -> str:
    """The version, and a digest of the solver, as results are only comparable between equal solvers."""
    from sopcore.compiled.jit import source_digest

    return f"{__version__} (solver {source_digest(['compiled/*.py', 'colony/*.py', 'engine/*.py'])[:8]})"


def _solve(instance: Instance, recipe: Recipe, expected: str) -> Outcome:
    if identity() != expected:  # a worker may join after the check at the start
        raise SopError(f"A worker has SOP Lab {identity()}, and this computer has {expected}.")
    return solve_unwatched(instance, recipe)


class ClusterExecutor:
    def __init__(self, store: Store, address: str) -> None:
        self._store, self._identity = store, identity()
        self._instances: dict[str, Any] = {}
        self._pending: set[Any] = set()  # Dask forgets a task once its future is gone
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise SopError(f"Cannot reach the Dask scheduler at {address}. Is it running? ({error})") from None
        try:
            self._check_versions()
        except SopError:
            self.close()
            raise

    def _check_versions(self) -> None:
        try:
            self._client.get_versions(check=True)
            theirs = {self._client.run_on_scheduler(identity), *self._client.run(identity).values()}
        except Exception as error:  # whatever the cluster raised is raised again here
            raise SopError(f"The cluster needs the same SOP Lab and Dask as this computer: {error}") from None
        if others := theirs - {self._identity}:
            raise SopError(
                f"The cluster has SOP Lab {', '.join(sorted(others))}, and this computer has {self._identity}. "
                "Install the same version everywhere."
            )

    def slots(self) -> int:
        if self._client.status != "running":
            raise SopError("The connection to the Dask scheduler was lost. Run the experiment again to resume.")
        return 2 * max(1, self._client.scheduler_info().get("total_threads", 1))

    def submit(self, instance: str, recipe: Recipe) -> Future[Outcome]:
        if instance not in self._instances:
            # As a task's result, an instance is copied to each worker once, and survives the death of any.
            packed = pack_instance(self._store.instances.get(instance))
            self._instances[instance] = self._client.submit(unpack_instance, packed, key=f"instance-{instance}")
        remote = self._client.submit(_solve, self._instances[instance], recipe, self._identity, pure=False)
        local: Future[Outcome] = Future()

        def pass_on(done: Any) -> None:
            try:
                local.set_result(done.result())
            except BaseException as error:  # a cancelled future raises a BaseException
                local.set_exception(SopError(str(error) or type(error).__name__))
            self._pending.discard(done)

        self._pending.add(remote)
        remote.add_done_callback(pass_on)
        return local

    def close(self) -> None:
        with suppress(OSError):
            self._client.close(timeout=CONNECT_SECONDS)
