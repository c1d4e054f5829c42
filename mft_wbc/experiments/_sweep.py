"""Independent jobs on every core or on a Dask cluster. Finished ones are kept, so a sweep resumes."""

import functools
import hashlib
import json
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import joblib

from mft_wbc._io import write_whole
from mft_wbc.config import Config
from mft_wbc.errors import InputError
from mft_wbc.kernels import cache_folder
from mft_wbc.model import own_mjcf

Job = dict[str, Any]
"""Keyword arguments that JSON can hold. So must the result be."""
_CONNECT_TIMEOUT, _WORKER_TIMEOUT = 5.0, 60.0


def job_config(config: Config) -> dict[str, Any]:
    """A config for a job. Unset keys stay unset, since some of them follow from the robot."""
    return config.model_dump(mode="json", exclude_unset=True)


def sweep(
    function: Callable[..., Any],
    jobs: Sequence[Job],
    *,
    workers: int | None = None,
    cluster: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> list[Any]:
    """The jobs' results, in order. They do not depend on who computed them, or when.

    ``workers`` defaults to every core. ``cluster`` is the address of a Dask scheduler, whose workers
    must have these versions of the package and of its numerical libraries.
    """
    if workers is not None and workers < 1:
        raise InputError(f"the number of workers must be at least 1 (got {workers})")
    paths = [cache_folder() / "sweeps" / f"{_key(function, job)}.json" for job in jobs]
    texts = {index: text for index, path in enumerate(paths) if (text := _kept(path)) is not None}
    left = [(function, index, job, _source_digest()) for index, job in enumerate(jobs) if index not in texts]
    report = progress or (lambda _: None)
    report(len(texts) / max(len(jobs), 1))
    for index, text in _on_cluster(cluster, left) if cluster else _on_cores(workers, left):
        texts[index] = text
        write_whole(paths[index], text.encode())
        report(len(texts) / len(jobs))
    return [json.loads(texts[index]) for index in range(len(jobs))]


def _run(function: Callable[..., Any], index: int, job: Job, digest: str) -> tuple[int, str]:
    if digest != _source_digest():
        raise InputError(
            "a worker has another version of mft_wbc, MuJoCo, Pinocchio, NumPy or Numba, so its results would differ"
        )
    return index, json.dumps(function(**job))


def _on_cores(workers: int | None, calls: list[tuple[Any, ...]]) -> Iterator[tuple[int, str]]:
    if calls:
        count = min(workers or joblib.cpu_count(), len(calls))
        yield from joblib.Parallel(count, return_as="generator_unordered")(
            joblib.delayed(_run)(*call) for call in calls
        )


def _on_cluster(address: str, calls: list[tuple[Any, ...]]) -> Iterator[tuple[int, str]]:
    try:
        import distributed
    except ImportError:
        raise InputError("a cluster needs Dask: pip install 'dask[distributed]', the extra 'cluster'") from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_TIMEOUT)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_TIMEOUT)
        except TimeoutError:
            raise InputError(f"the Dask scheduler at {address} has no workers") from None
        found = client.run(lambda: __import__("importlib.util").util.find_spec("mft_wbc") is not None)
        if lacking := [worker for worker, installed in found.items() if not installed]:
            raise InputError(f"mft_wbc is not installed on the worker {lacking[0]}")
        futures = [client.submit(functools.partial(_run, *call), pure=False) for call in calls]
        for future in distributed.as_completed(futures):
            yield future.result()


def _kept(path: Path) -> str | None:
    try:
        json.loads(text := path.read_text())
    except (OSError, ValueError):
        return None
    return text


def _key(function: Callable[..., Any], job: Job) -> str:
    identity = [function.__module__, function.__qualname__, job, _robot_files(job), _source_digest()]
    return hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()[:32]


def _robot_files(job: Job) -> list[str]:
    """The content of a job's robot files, for the cache's key. The job's config holds only their paths."""
    if not job.get("config", {}).get("robot", {}).get("file"):
        return []
    settings = Config(**job["config"]).robot
    description = settings.describe()
    mjcf = own_mjcf(settings, description)
    return [description.model_dump_json(), mjcf.text if mjcf else ""]


@functools.cache
def _source_digest() -> str:
    """Of the code that decides a run's outcome."""
    package, digest = Path(__file__).parents[1], hashlib.sha256()
    for name in ("mujoco", "pinocchio", "numpy", "numba"):
        digest.update(__import__(name).__version__.encode())
    for source in sorted(package.rglob("*.py")):
        if source.relative_to(package).parts[0] not in ("cli", "ros", "bags", "reports", "msg", "srv"):
            digest.update(source.read_bytes())
    return digest.hexdigest()
