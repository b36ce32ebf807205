"""Requests RFC 3161 timestamps, with the system's settings for proxies and trusted authorities."""

import os
import ssl
import urllib.request
from base64 import b64encode
from urllib.parse import unquote, urlsplit

from asn1crypto import tsp
from pyhanko.sign.timestamps import TimeStamper, TimestampRequestError

_SECONDS = 10
_LONGEST_REPLY = 100_000


class TimestampClient(TimeStamper):
    """Replaces pyHanko's client, which ignores HTTPS_PROXY and the variables naming a CA's file."""

    def __init__(self, url: str) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        parts = urlsplit(url)
        login, _at, host = parts.netloc.rpartition("@")
        self._url, self._login = parts._replace(netloc=host).geturl(), unquote(login)

    async def async_request_tsa_response(self, req: tsp.TimeStampReq) -> tsp.TimeStampResp:
        headers = {"Content-Type": "application/timestamp-query"}
        if self._login:
            headers["Authorization"] = f"Basic {b64encode(self._login.encode()).decode()}"
        try:
            context = ssl.create_default_context()  # it reads SSL_CERT_FILE and SSL_CERT_DIR
            if bundle := os.environ.get("REQUESTS_CA_BUNDLE"):
                context.load_verify_locations(bundle)
            opener = urllib.request.build_opener(urllib.request.HTTPSHandler(context=context))
            request = urllib.request.Request(self._url, req.dump(), headers)
            with opener.open(request, timeout=_SECONDS) as reply:
                return tsp.TimeStampResp.load(reply.read(_LONGEST_REPLY))
        except (OSError, ValueError) as error:
            raise TimestampRequestError(f"The timestamp server gave no stamp: {error}") from error
