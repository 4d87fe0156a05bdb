"""A real sshd on loopback, with all its keys and settings in a scratch folder."""

import getpass
import os
import shlex
import socket
import subprocess
from contextlib import contextmanager
from pathlib import Path

from support.tools import need
from support.waiting import wait_for

# An sshd that root starts insists on this folder. It gets one that nobody else sees.
_PRIVATE_RUN = 'mount -t tmpfs none /run && mkdir /run/sshd && exec "$@"'


@contextmanager
def sshd(folder, commands):
    """Gives an ssh configuration, in which pi and pi2 lead there. `commands` heads the PATH."""
    server, keygen = need("sshd", apt="openssh-server"), need("ssh-keygen", apt="openssh-client")
    folder.mkdir()
    for name in ("host", "client"):
        subprocess.run([keygen, "-q", "-t", "ed25519", "-N", "", "-f", folder / name], check=True)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    login = f'PATH={shlex.quote(str(commands))}:$PATH exec /bin/sh -c "$SSH_ORIGINAL_COMMAND"'
    (folder / "login").write_text(f"printf 'A banner with no line end'\n{login}\n")
    (folder / "known_hosts").write_text(f"scratch {(folder / 'host.pub').read_text()}")
    (folder / "sshd_config").write_text(f"""
        ListenAddress 127.0.0.1:{port}
        HostKey {folder}/host
        AuthorizedKeysFile {folder}/client.pub
        AuthenticationMethods publickey
        PidFile none
        StrictModes no
        UsePAM no
        PermitUserRC no
        DisableForwarding yes
        SetEnv HOME={folder}
        ForceCommand /bin/sh {folder}/login
    """)
    (folder / "ssh_config").write_text(f"""
        Host pi pi2
        HostName 127.0.0.1
        Port {port}
        User {getpass.getuser()}
        IdentityFile {folder}/client
        IdentitiesOnly yes
        IdentityAgent none
        HostKeyAlias scratch
        UserKnownHostsFile {folder}/known_hosts
        GlobalKnownHostsFile /dev/null
        StrictHostKeyChecking yes
        KexAlgorithms curve25519-sha256
        BatchMode yes
    """)
    log = folder / "log"
    log.touch()
    command = [server, "-D", "-f", folder / "sshd_config", "-E", log]
    if os.geteuid() == 0 and not Path("/run/sshd").is_dir():
        command = ["unshare", "--mount", "sh", "-c", _PRIVATE_RUN, "sh", *command]
    process = subprocess.Popen(command)
    try:
        wait_for(lambda: "listening" in log.read_text() or process.poll() is not None)
        assert process.poll() is None, f"sshd did not start (as root, make /run/sshd): {log}"
        yield folder / "ssh_config"
    finally:
        process.terminate()
        process.wait()
