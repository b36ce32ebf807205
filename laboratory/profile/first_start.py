"""Only someone at the server, or with the key that it printed, may create the first account."""

from django.http import HttpRequest
from django.utils.crypto import constant_time_compare, salted_hmac

LOOPBACK = ("127.0.0.1", "localhost", "::1")

listens_on_loopback = False
"""`nonio serve` sets it. Elsewhere a proxy or a container could make any visitor look local."""


def setup_key() -> str:
    return salted_hmac("nonio.setup", "", algorithm="sha256").hexdigest()[:32]


def may_set_up(request: HttpRequest) -> bool:
    forwarded = {"Forwarded", "X-Forwarded-For", "X-Real-Ip"} & set(request.headers)
    host = request.get_host().rsplit(":", 1)[0].strip("[]")
    local = listens_on_loopback and host in LOOPBACK and not forwarded
    return local or constant_time_compare(request.GET.get("key", ""), setup_key())
