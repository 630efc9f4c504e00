"""A SLURM of one node on loopback, with its own key, ports and state in a scratch folder."""

import getpass
import os
import shlex
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil

PROGRAMS = ("munged", "slurmctld", "slurmd", "sbatch", "srun", "scontrol", "squeue", "scancel")
# The node claims what the shipped profile asks for, whatever this machine has.
CONFIGURATION = """
ClusterName=h2hub
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=pmi2
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
MinJobAge=7200
KillWait=5
NodeName={host} NodeAddr=127.0.0.1 CPUs=8 RealMemory=16000
PartitionName=main Nodes=ALL Default=YES
"""


def find(program):
    return shutil.which(program, path=os.pathsep.join([*os.get_exec_path(), "/usr/sbin"]))


def wait_for(condition, what, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"Waited {seconds} s for {what}")
        time.sleep(0.2)


class Slurm:
    def __init__(self, folder):
        self.folder = folder
        foreign = ("SLURM", "SBATCH_", "SRUN_", "SQUEUE_", "SCANCEL_", "H2HUB_CONFIG", "SNAKEMAKE_")
        self.env = {k: v for k, v in os.environ.items() if not k.startswith(foreign)}
        self.env["SLURM_CONF"] = str(folder / "slurm.conf")
        self.env["PATH"] = os.pathsep.join([str(folder / "bin"), *os.get_exec_path()])

    def ask(self, *command):
        return subprocess.run(
            command, env=self.env, text=True, capture_output=True, timeout=60
        ).stdout

    def jobs(self, rule):
        """The controller's records of a rule's jobs, oldest first."""
        lines = self.ask("scontrol", "--oneliner", "show", "job").splitlines()
        jobs = [dict(word.split("=", 1) for word in line.split() if "=" in word) for line in lines]
        found = [job for job in jobs if job.get("Comment") == f"rule_{rule}"]
        return sorted(found, key=lambda job: int(job["JobId"]))

    def cancel_jobs(self):
        if jobs := self.ask("squeue", "--noheader", "--format=%i").split():
            self.ask("scancel", *jobs)
            wait_for(lambda: not self.ask("squeue", "--noheader"), "jobs to end")

    def configure(self):
        folder = self.folder
        for name in ("state", "spool", "bin"):
            (folder / name).mkdir()
        with socket.socket() as one, socket.socket() as two:
            for each in (one, two):
                each.bind(("127.0.0.1", 0))
            ports = [each.getsockname()[1] for each in (one, two)]
        host, user = socket.gethostname().split(".")[0], getpass.getuser()
        text = CONFIGURATION.format(host=host, user=user, ports=ports, folder=folder)
        (folder / "slurm.conf").write_text(text)
        (folder / "munge.key").touch(0o600)
        (folder / "munge.key").write_bytes(os.urandom(128))
        # Snakemake drops SLURM_CONF inside a job, and these would then find the machine's own.
        for name in ("srun", "scontrol"):
            setting, program = shlex.quote(self.env["SLURM_CONF"]), shlex.quote(find(name))
            wrapper = folder / "bin" / name
            wrapper.write_text(f'#!/bin/sh\nSLURM_CONF={setting} exec {program} "$@"\n')
            wrapper.chmod(0o755)

    @contextmanager
    def daemon(self, name, *options):
        """In the foreground, so that it is our child; out of reach of Ctrl-C, to end in order."""
        with (self.folder / f"{name}.out").open("w") as log:
            process = psutil.Popen(
                [find(name), *options], env=self.env, stdout=log, stderr=log, start_new_session=True
            )
        try:
            yield
        finally:
            stop(process)


def stop(process):
    """A process of ours and all below it."""
    with suppress(psutil.NoSuchProcess):
        family = [process, *process.children(recursive=True)]
        process.terminate()
        for left in psutil.wait_procs(family, timeout=10)[1]:
            with suppress(psutil.NoSuchProcess):
                left.kill()


@contextmanager
def running():
    if missing := [name for name in PROGRAMS if not find(name)]:
        raise RuntimeError(
            f"{', '.join(missing)} not found. On Debian: "
            "apt-get install slurmctld slurmd slurm-client munge"
        )
    with ExitStack() as stack:
        # Not pytest's folder, whose path can be too long for a socket.
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="slurm-")))
        slurm = Slurm(folder)
        slurm.configure()
        files = [f"--{name}-file={folder}/munge.{name}" for name in ("key", "pid", "seed")]
        munge = folder / "munge.socket"
        try:
            # Forced, as it would refuse a folder that other users cannot enter.
            stack.enter_context(slurm.daemon("munged", "-F", "-f", f"--socket={munge}", *files))
            wait_for(munge.exists, "munged", 10)
            stack.enter_context(slurm.daemon("slurmctld", "-D"))
            stack.enter_context(slurm.daemon("slurmd", "-D"))
            wait_for(lambda: "State=IDLE " in slurm.ask("scontrol", "show", "node"), "the node")
        except TimeoutError as error:
            logs = "".join(file.read_text() for file in folder.glob("*.out"))
            raise RuntimeError(f"{error}:\n{logs}") from None
        stack.callback(slurm.cancel_jobs)
        yield slurm
