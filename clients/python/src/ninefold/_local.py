"""A private engine, for notebooks and scripts."""

import os
import secrets
import shutil
import subprocess
import tempfile
from pathlib import Path

from ninefold._sync import Client


class LocalEngine(Client):
    """Starts `ninefold serve` on loopback, with a token that only this client has.

    The engine ends with this process.

    The program is `binary`, or else the variable NINEFOLD_BINARY, or else `ninefold` on the PATH. `flags` go
    to it.
    """

    def __init__(
        self, *flags: str, binary: str | os.PathLike[str] | None = None, timeout: float | None = None
    ) -> None:
        program = binary or os.environ.get("NINEFOLD_BINARY") or shutil.which("ninefold")
        if not program:
            raise FileNotFoundError(
                "the engine is not installed: put `ninefold` on the PATH, or set NINEFOLD_BINARY"
            )
        self.token = secrets.token_hex(32)
        with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as log:
            tokens = Path(folder, "tokens")
            tokens.write_text(f"read-write local {self.token}")
            own = [
                "--listen",
                "127.0.0.1:0",
                "--tokens",
                str(tokens),
                "--until-stdin-closes",
                "--log-level",
                "error",
            ]
            # In a session of its own, or interrupting a notebook's cell would stop it.
            self.process = subprocess.Popen(
                [program, "serve", *own, *flags],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
                start_new_session=True,
            )
            assert self.process.stdout
            self.address = self.process.stdout.readline().strip().removeprefix("listening on ")
            if not self.address:
                self.process.communicate()
                log.seek(0)
                raise RuntimeError(f"the engine did not start: {log.read().strip()}")
        super().__init__(self.address, token=self.token, timeout=timeout)

    def close(self) -> None:
        super().close()
        if self.process.returncode is None:
            self.process.communicate()
