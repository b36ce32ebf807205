"""A simulated SCPI meter, on a loopback socket or on a pseudo-terminal."""

import os
import pty
import select
import socket
import threading
import time
import tty
from contextlib import contextmanager, suppress

IDENTITY = "EXAMPLE,DMM-1,42,1.0"


class SimulatedMeter:
    """Its n-th reading is 100.00n V. `faults` says, by n, what it does wrong with that one."""

    def __init__(self, faults=None, identity=IDENTITY, end=b"\n"):
        self.faults, self.identity, self.end = faults or {}, identity, end
        self.function, self.count, self.heard = '"VOLT:AC +1.0E+02,+1.0E-04"', 0, []
        self.stopped = threading.Event()

    def serve(self, link):
        pending = b""
        with suppress(OSError, EOFError):
            while not self.stopped.is_set():
                if select.select([link], [], [], 0.02)[0]:
                    if not (received := os.read(link, 1024)):
                        return
                    *lines, pending = (pending + received).split(self.end)
                    for line in lines:
                        for reply in self._replies(line.decode()):
                            os.write(link, reply.encode() + self.end)

    def _replies(self, query):
        self.heard.append(query)
        if query == "READ?":
            self.count += 1
        reading = f"+1.0000{self.count}E+02"
        fault = self.faults.pop(self.count, "") if query == "READ?" else ""
        if fault == "drop":
            raise EOFError
        time.sleep(1.5 if fault == "late" else 0)
        self.function = '"FREQ +2.0E+01,+3.0E-05"' if fault == "switch" else self.function
        known = {"*IDN?": self.identity, "CONF?": self.function, "READ?": reading, "FETC?": reading}
        return [known[query]] * (2 if fault == "twice" else 1) if known.get(query) else []

    @contextmanager
    def on_socket(self):
        """Yields its VISA address."""
        with socket.create_server(("127.0.0.1", 0)) as listener:
            listener.settimeout(60)

            def accept():
                with suppress(OSError), listener.accept()[0] as link:
                    self.serve(link.fileno())

            threading.Thread(target=accept, daemon=True).start()
            yield f"TCPIP::127.0.0.1::{listener.getsockname()[1]}::SOCKET"
            self.stopped.set()

    @contextmanager
    def on_serial_line(self):
        own, self.port = pty.openpty()
        tty.setraw(self.port)
        (thread := threading.Thread(target=self.serve, args=[own], daemon=True)).start()
        yield f"ASRL{os.ttyname(self.port)}::INSTR"
        self.stopped.set()
        thread.join()
        for end in (own, self.port):
            os.close(end)
