"""Talks to a meter through PyVISA. A late reply is never taken for the reply to a later query."""

import time
from argparse import Namespace
from collections.abc import Callable
from contextlib import suppress
from typing import Any, cast

from formats.reading import scpi
from metrology.messages import InputError, _, notice, refusal

_LONGEST_REPLY = 1024
_LEAST_PATIENCE = 5.0
_PROMPTS = ("", "=>", "?>", "!>")  # Fluke's meters send one after each reply on a serial line


class LostMeter(InputError):
    """The meter no longer answers, so nothing that it sends can be trusted."""


class Meter:
    def __init__(self, options: Namespace) -> None:
        try:
            import pyvisa
        except ImportError:
            template = _(
                "Reading a meter needs PyVISA. Install Nonio with the optional extra `bench`."
            )
            raise refusal("no_pyvisa", template) from None
        self._errors = (pyvisa.Error, OSError, ValueError)
        self._name, self._timeout = options.resource, options.timeout
        self._is_remote = getattr(options, "remote", False)
        self._timed_out, self.identity = False, ""
        ending = options.termination.encode().decode("unicode_escape")
        try:
            manager = pyvisa.ResourceManager(options.visa_library)
            opened = manager.open_resource(
                options.resource,
                timeout=1000 * options.timeout,
                read_termination=ending,
                write_termination=ending,
                encoding="latin-1",
            )
            self._device = cast(Any, opened)
            if is_serial := self._device.interface_type == pyvisa.constants.InterfaceType.asrl:
                _set_line(self._device, options)
            if self._is_remote:
                self._device.write("SYST:REM")
        except Exception as error:  # each VISA backend raises its own kinds of error
            template = _("{name} cannot be opened: {cause}")
            raise refusal(
                "no_meter", template, name=options.resource, cause=str(error)[:300]
            ) from None
        # Other links have no device clear, and pyvisa-py's never returns from a closed socket.
        self._can_clear = not is_serial and options.resource.upper().endswith("INSTR")

    def ask(self, query: str) -> str:
        """Gives the reply, or nothing after a time-out."""
        if self._timed_out:
            self.catch_up()
        reply = self._exchange(query, self._timeout, lambda line: line != self.identity)
        self._timed_out = not reply
        return reply

    def catch_up(self) -> None:
        """Sends *IDN?, and drops all that comes before its answer, such as a late reading."""
        if self._timed_out and self._can_clear:
            with suppress(*self._errors, NotImplementedError):
                self._device.clear()
        known = self.identity
        patience = max(3 * self._timeout, _LEAST_PATIENCE) if known else self._timeout
        reply = self._exchange(
            "*IDN?",
            patience,
            lambda line: line.endswith(known) if known else scpi.is_identity(line),
        )
        if not reply:
            template = (
                _("{name} no longer answers. Check its cable and power, and start again.")
                if known
                else _("{name} did not answer *IDN?. Check its address and its line settings.")
            )
            raise (LostMeter if known else InputError)(
                notice("no_meter", template, name=self._name)
            )
        self.identity, self._timed_out = known or reply, False

    def _exchange(self, query: str, seconds: float, is_answer: Callable[[str], bool]) -> str:
        end = time.monotonic() + seconds
        with suppress(*self._errors):
            self._device.write(query)
            while (left := end - time.monotonic()) > 0:
                self._device.timeout = max(1000 * left, 1)
                raw = self._device.read_bytes(_LONGEST_REPLY, break_on_termchar=True)
                line = raw.decode("latin-1").replace("\0", " ").strip()[:300]
                if line not in (query, *_PROMPTS) and is_answer(line):
                    return str(line)
        return ""

    def close(self) -> None:
        with suppress(*self._errors):
            if self._is_remote:
                self._device.write("SYST:LOC")
        with suppress(*self._errors):
            self._device.close()


def _set_line(port: Any, options: Namespace) -> None:
    """Sets up a serial port.

    A setting that is not given stays at VISA's default: 9600 baud, 8 bits, no parity and 1 stop
    bit.
    """
    from pyvisa.constants import ControlFlow, Parity, StopBits

    given = vars(options)
    settings = {
        "baud_rate": given.get("baud_rate"),
        "data_bits": given.get("data_bits"),
        "parity": given.get("parity") and Parity[options.parity],
        "stop_bits": {1: StopBits.one, 2: StopBits.two}.get(given.get("stop_bits", 0)),
        "flow_control": given.get("flow_control") and ControlFlow[options.flow_control],
    }
    for name, value in settings.items():
        if value is not None:
            setattr(port, name, value)
