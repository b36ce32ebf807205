"""This module checks where a webhook may be sent.

A manager must not reach, through Nonio, what only its server can reach.
"""

import ipaddress
import socket
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from django.conf import settings
from urllib3.exceptions import LocationParseError
from urllib3.util import Url, parse_url

from metrology.messages import _, refusal

Address = ipaddress.IPv4Address | ipaddress.IPv6Address
# These are "this network" and the cloud metadata services outside the link-local ranges.
_NEVER = [
    ipaddress.ip_network(each)
    for each in ("fd00:ec2::/32", "100.100.100.200/32", "168.63.129.16/32", "0.0.0.0/8")
]
_HOLD_IPV4 = [
    ipaddress.ip_network(each)
    for each in ("64:ff9b::/96", "64:ff9b:1::/48", "::ffff:0:0/96", "::ffff:0:0:0/96", "::/96")
]


def parsed(url: str) -> Url:
    try:
        found = parse_url(url)
    except LocationParseError:
        found = Url()
    if (
        found.scheme not in ("http", "https")
        or not found.host
        or found.auth
        or any(c.isspace() for c in url)
    ):
        raise refusal(
            "invalid", _("Write it as https://lims.example.org/path, without a password."), "url"
        )
    return found


def check_address(text: str) -> None:
    address: Address = ipaddress.ip_address(text.partition("%")[0])
    if isinstance(address, ipaddress.IPv6Address) and int(address) > 1:
        embedded = any(address in network for network in _HOLD_IPV4)
        address = (
            ipaddress.IPv4Address(address.packed[-4:]) if embedded else address.sixtofour or address
        )
    if (
        address.is_link_local
        or address.is_multicast
        or address.is_unspecified
        or any(address in n for n in _NEVER)
    ):
        raise refusal(
            "forbidden_address",
            _("{address} is link-local or reserved, which is never allowed."),
            "url",
            address=text,
        )
    is_inside = not address.is_global or getattr(address, "is_site_local", False)
    if is_inside and not settings.PRIVATE_WEBHOOKS:
        template = _(
            "{address} is on a private network. The operator can allow that with "
            "NONIO_PRIVATE_WEBHOOKS."
        )
        raise refusal("private_address", template, "url", address=text)


def check_url(url: str) -> None:
    """Refuses a URL that is forbidden without a DNS look-up. A name is checked at each delivery."""
    host = str(parsed(url).host).strip("[]").rstrip(".")
    if host.rpartition(".")[2] == "localhost":
        check_address("127.0.0.1")
    with suppress(OSError, UnicodeError):
        # This also reads the other ways to write an address, such as 0x7f.1.
        check_address(
            str(
                socket.getaddrinfo(host.partition("%")[0], None, flags=socket.AI_NUMERICHOST)[0][4][
                    0
                ]
            )
        )


def resolved(url: Url, look_up: Callable[..., Any] = socket.getaddrinfo) -> list[str]:
    """Resolves the host and checks its addresses.

    The caller connects to these, so that the name cannot lead elsewhere a moment later.
    """
    found = [
        each[4][0] for each in look_up(str(url.host).strip("[]"), None, type=socket.SOCK_STREAM)
    ]
    for address in found:
        check_address(address)
    return list(dict.fromkeys(found))
