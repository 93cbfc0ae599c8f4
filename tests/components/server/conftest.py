import json
import shutil
import socket
import struct
import subprocess
import threading
import time
from contextlib import closing
from pathlib import Path

import pytest
from waitress import wasyncore

from benchmarks import harness
from components.application import create_app
from components.server import pool, web_server
from components.server.limits import Caps
from components.server.network import listen
from niche_dash.plugins import Plugin

PROBE = Path(__file__).with_name("probe.py")


@pytest.fixture
def new_client(tmp_path, monkeypatch):
    """Starts the application afresh, by default on the same cache folder."""

    def start(**environment):
        for name, value in ({"NICHE_DASH_CACHE": str(tmp_path / "cache")} | environment).items():
            monkeypatch.setenv(name, value)
        return create_app().server.test_client()

    return start


@pytest.fixture
def client(new_client):
    return new_client()


@pytest.fixture
def port(client):
    """The application behind a real Waitress in this process."""
    listener = listen("127.0.0.1", 0)
    server = web_server.web_server(client.application, listener)
    thread = threading.Thread(target=server.run, daemon=True)
    thread.start()
    yield listener.getsockname()[1]
    server.task_dispatcher.shutdown()
    server.trigger.pull_trigger(lambda: wasyncore.close_all(server._map))
    thread.join()


class Probe:
    """What the algorithm `probe` has done in the workers."""

    def __init__(self, folder, workers):
        self.folder, self.pool = folder, workers

    def _column(self, place):
        notes = self.folder / "frames"
        return [int(line.split()[place]) for line in notes.read_text().splitlines()] if notes.exists() else []

    @property
    def frames(self):
        return self._column(0)

    @property
    def processes(self):
        return self._column(1)

    def open_gate(self):
        (self.folder / "gate").touch()


@pytest.fixture
def probe(tmp_path, monkeypatch, eventually):
    """A pool for this test alone, since who has to wait depends on the workers that earlier jobs left."""
    workers = pool.Pool(Caps(cores=1), (Plugin(PROBE, {PROBE: PROBE.read_bytes()}),))
    monkeypatch.setenv("NICHE_DASH_PROBE", str(tmp_path))
    monkeypatch.setattr(pool, "_pool", lambda: workers)
    with closing(workers):
        yield Probe(tmp_path, workers)
        eventually(lambda: not workers._jobs and not workers._running())


@pytest.fixture(scope="session")
def heads():
    def read(stream):
        found, offset = [], 0
        while offset < len(stream):
            head, arrays = struct.unpack_from("<II", stream, offset)
            found.append(json.loads(stream[offset + 8 : offset + 8 + head]))
            offset += 8 + head + arrays
        assert offset == len(stream)
        return found

    return read


@pytest.fixture(scope="session")
def eventually():
    def wait(condition):
        deadline = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.02)

    return wait


@pytest.fixture
def redis_url(tmp_path):
    if not shutil.which("redis-server"):
        pytest.skip("needs redis-server on the PATH (Debian: apt install redis-server)")
    port = harness.free_port()
    line = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
    with subprocess.Popen(line, cwd=tmp_path, stdout=subprocess.DEVNULL) as process:
        try:
            harness.wait_for_port(port, process)
            yield f"redis://127.0.0.1:{port}/0"
        finally:
            process.terminate()


@pytest.fixture
def silent_port():
    """A port that takes connections and never answers."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield listener.getsockname()[1]
