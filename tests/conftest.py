"""Fixtures for the tests that drive the command."""
import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("MODEBENCH_BUILD", ROOT / "build")).resolve()


def pytest_configure(config):
    for mark in ("slow: too slow for the default suite; .ci/run runs it, under the sanitizers too",
                 "statistical: as slow, but it adds only draws to code that other tests reach, so "
                 "the sanitizers leave it out"):
        config.addinivalue_line("markers", mark)


def pytest_sessionfinish(session, exitstatus):
    """A file may use two marks that none of its tests has together. To meson, 77 is a skip."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if exitstatus == pytest.ExitCode.NO_TESTS_COLLECTED and reporter.stats.get("deselected"):
        session.exitstatus = 77


class Command:
    """Runs modebench in a scratch folder."""

    def __init__(self, folder):
        self.folder = folder
        self.program = BUILD / "modebench"
        self.env = {**os.environ, "XDG_CACHE_HOME": str(folder / "cache")}

    def __call__(self, *words, status=0, env=None):
        """With a status of None, replicates may fail or not."""
        done = subprocess.run([self.program, *map(str, words)], cwd=self.folder, timeout=3600,
                              env={**self.env, **(env or {})}, capture_output=True, text=True)
        assert done.returncode in ((0, 1) if status is None else (status,)), done.stderr
        return done

    def summary(self, *words, **keywords):
        return json.loads(self(*words, "--json", "--quiet", **keywords).stdout)

    def refuses(self, *words, saying):
        """Bad input: status 2, a message with all these parts, and nothing written."""
        before = self.files()
        done = self(*words, status=2)
        for part in [saying] if isinstance(saying, str) else saying:
            assert part in done.stderr
        assert done.stdout == "" and self.files() == before

    def files(self):
        return {path for path in self.folder.rglob("*")
                if path.relative_to(self.folder).parts[0] != "cache"}

    def write(self, name, content):
        """Writes bytes, text, or anything else as JSON, and returns the name."""
        if not isinstance(content, (bytes, str)):
            content = json.dumps(content, indent=1)
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return name


@pytest.fixture
def modebench(tmp_path):
    return Command(tmp_path)


def shared_data(name):
    """Other people's data, which the project does not hold."""
    path = ROOT.parent / "shared/data" / name
    if not path.exists():
        pytest.skip(f"it needs {name} in ../shared/data")
    return str(path)


def without_timing(node):
    if isinstance(node, dict):
        return {key: without_timing(value) for key, value in node.items() if key != "timing"}
    return [without_timing(item) for item in node] if isinstance(node, list) else node
