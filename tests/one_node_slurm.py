"""A real Slurm from Debian's packages, unpacked into a folder and run in a network namespace of its own.

Installed system-wide, its clients would stall every Snakemake call while no controller runs.
"""

import os
import re
import shutil
import signal
import socket
import subprocess
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import pytest

from runs import execute

PACKAGES = ["slurmctld", "slurmd", "slurm-client", "munge", "iproute2"]


@contextmanager
def one_node_slurm(state):
    """Yields the prefix that runs a command where Slurm can be reached."""
    if os.geteuid() != 0 or not all(map(shutil.which, ["apt-get", "unshare", "nsenter"])):
        pytest.skip("needs root, apt-get and util-linux")
    if subprocess.run(["unshare", "--net", "true"]).returncode:
        pytest.skip("cannot create a network namespace")
    variables = _configure(state, _unpack(state))
    with ExitStack() as daemons:

        def start(*command):
            # Pytest shows what the daemons print if a test fails.
            process = subprocess.Popen(command, start_new_session=True)
            daemons.callback(_stop, process)
            return process

        namespace = Path(f"/proc/{start('unshare', '--net', 'sleep', '1800').pid}/ns/net")
        _wait(lambda: namespace.readlink() != Path("/proc/self/ns/net").readlink(), "the namespace")
        inside = ["nsenter", f"--net={namespace}", "env", *variables]
        execute([*inside, "ip", "link", "set", "lo", "up"])
        # Name lookup ignores a machine whose only address is 127.0.0.1.
        execute([*inside, "ip", "address", "add", "127.0.0.2/8", "dev", "lo"])
        files = {"socket": "sock", "key-file": "key", "pid-file": "pid", "seed-file": "seed"}
        start(
            *inside,
            "munged",
            "--foreground",
            "--force",
            *(f"--{flag}={state}/munge.{end}" for flag, end in files.items()),
        )
        _wait((state / "munge.sock").exists, "munged")
        start(*inside, "slurmctld", "-D")
        start(*inside, "slurmd", "-D", "-d", state / "bin" / "slurmstepd")
        _wait(
            lambda: "idle" in subprocess.run([*inside, "sinfo"], capture_output=True, text=True).stdout,
            "the node",
        )
        yield inside


def _unpack(state):
    """The packages and whatever they need that this machine lacks."""
    subprocess.run(["apt-get", "update", "-qq"], capture_output=True)
    plan = subprocess.run(
        ["apt-get", "install", "--simulate", "--no-install-recommends", *PACKAGES],
        capture_output=True,
        text=True,
    )
    names = {*PACKAGES, "slurm-wlm-basic-plugins", *re.findall(r"^Inst (\S+)", plan.stdout, re.MULTILINE)}
    if (
        plan.returncode
        or subprocess.run(["apt-get", "download", *names], cwd=state, capture_output=True).returncode
    ):
        pytest.skip("Debian's Slurm packages cannot be downloaded")
    for package in state.glob("*.deb"):
        execute(["dpkg-deb", "--extract", package, state / "root"])
    return state / "root"


def _configure(state, root):
    plugins, tools = next(root.glob("usr/lib/*/slurm-wlm")), state / "bin"
    template = (Path(__file__).parent / "data" / "slurm.conf").read_text()
    (state / "slurm.conf").write_text(
        template.format(host=socket.gethostname().partition(".")[0], state=state, plugins=plugins)
    )
    (state / "munge.key").write_bytes(os.urandom(128))
    (state / "munge.key").chmod(0o600)
    for name in ("state", "spool", "bin"):
        (state / name).mkdir()
    variables = [f"SLURM_CONF={state}/slurm.conf", f"LD_LIBRARY_PATH={plugins}:{plugins.parent}"]
    # Snakemake's job step drops SLURM_CONF, and slurmd starts its steps with a bare environment.
    for program in [root / "usr/bin/srun", *root.glob("usr/sbin/slurm*")]:
        wrapper = tools / program.name.removesuffix("-wlm")
        wrapper.write_text(f'#!/bin/sh\nexec env {" ".join(variables)} {program} "$@"\n')
        wrapper.chmod(0o755)
    folders = [tools, *(root / name for name in ("usr/bin", "usr/sbin", "bin", "sbin")), os.environ["PATH"]]
    return [*variables, f"PATH={':'.join(map(str, folders))}"]


def _wait(ready, what):
    deadline = time.monotonic() + 30
    while not ready():
        assert time.monotonic() < deadline, f"{what} did not come up"
        time.sleep(0.2)


def _stop(process):
    for kind in (signal.SIGTERM, signal.SIGKILL):
        with suppress(ProcessLookupError, subprocess.TimeoutExpired):
            os.killpg(process.pid, kind)
            process.wait(10)
