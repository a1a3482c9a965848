"""Fetching the published benchmark instances."""

import os
import tempfile
from collections.abc import Iterator, Mapping
from typing import Any, Protocol

from sopcore.formats.reader import read
from sopcore.library.importing import Report, describe
from sopcore.library.published import Published, catalogue
from sopcore.problem.errors import SopError
from sopcore.problem.instance import Instance

COLLECTIONS = {"tsplib": "TSPLIB", "soplib": "SOPLIB"}


class Library(Protocol):
    """Where downloads are kept."""

    def entries(self) -> Mapping[str, Any]: ...
    def add(self, instance: Instance, origin: str) -> str: ...


def collection(name: str) -> list[Published]:
    if name not in (*COLLECTIONS, "all"):
        raise SopError(f"Unknown collection '{name}'; choose from {', '.join(COLLECTIONS)}, all.")
    return [entry for entry in catalogue().values() if name in (entry.collection, "all")]


def download(library: Library, wanted: list[Published]) -> Iterator[Report]:
    """Fetch what the library lacks. SOPCORE_MIRROR may name another address that serves the same files."""
    import pooch
    import requests

    pooch.get_logger().setLevel("WARNING")
    mirror = os.environ.get("SOPCORE_MIRROR", "").rstrip("/")
    present = {(entry.name, entry.fingerprint) for entry in library.entries().values()}
    for entry in wanted:
        file = f"{entry.name}.sop"
        if (entry.name, entry.fingerprint) in present:
            yield Report(file, entry.name, "Already in the library.")
            continue
        url = f"{mirror}/{file}" if mirror else entry.url
        with tempfile.TemporaryDirectory() as folder:
            try:
                path = pooch.retrieve(url, f"sha256:{entry.sha256}", file, folder)
            except (requests.ConnectionError, requests.Timeout):
                raise SopError(
                    f"Cannot reach {url}. Are you offline? Fetch the files on another computer, and bring them in "
                    "on the Instances page or with 'sopcore instances import FOLDER'."
                ) from None
            except requests.RequestException as error:
                yield Report(file, None, f"The download failed: {error}")
            except ValueError:
                yield Report(file, None, "Its SHA-256 is not the expected one, so it was not kept.")
            else:
                instance = read(path)
                yield Report(file, library.add(instance, COLLECTIONS[entry.collection]), describe(instance))
