"""This module reads the public part of each of the lab's signing keys from a PDF that it signed."""

from dataclasses import dataclass
from datetime import date

from cryptography.hazmat.primitives.serialization import Encoding
from django.db.models import Max, Min

from certificates.issuing.services import read_pdf
from certificates.models import Certificate


@dataclass(frozen=True)
class Signer:
    fingerprint: str
    first_used: date
    last_used: date
    certificate_id: int

    @property
    def name(self) -> str:
        """Gives the fingerprint as it is written in a URL."""
        return self.fingerprint.replace(":", "").lower()

    def pem(self) -> bytes:
        from formats.pdf.signing.check import check  # takes half a second

        if self.fingerprint not in _read:
            document = read_pdf(Certificate.objects.get(pk=self.certificate_id))
            _read[self.fingerprint] = check(document).signer.public_bytes(Encoding.PEM)
        return _read[self.fingerprint]


_read: dict[str, bytes] = {}


def signers() -> list[Signer]:
    """Lists the keys that have signed certificates, the most recently used first."""
    used = Certificate.objects.exclude(signer="").values_list("signer")
    ends = list(used.annotate(first=Min("pk"), last=Max("pk")).order_by("-last"))
    wanted = Certificate.objects.filter(pk__in=[pk for _signer, *pks in ends for pk in pks])
    days = dict(wanted.values_list("pk", "issued_on"))
    return [Signer(signer, days[first], days[last], first) for signer, first, last in ends]
