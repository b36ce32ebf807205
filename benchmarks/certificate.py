"""Issuing a certificate against a bare WeasyPrint render of the same HTML, in one run.

    .venv/bin/python benchmarks/certificate.py

Issuing is the whole task: number, charts, HTML, DCC, PDF/A, signature, storage and audit events,
on SQLite. Then the process issues one of 300 points. Exit status 1 if issuing takes over 2.5 times
as long, or the process has ever held 400 MB.
"""

import resource
import sys
import time
from collections.abc import Callable
from typing import Any

from labs import scratch_lab

REPEATS = 7


def seconds(work: Callable[..., object], *arguments: Any) -> float:
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


def measure() -> tuple[float, float]:
    import weasyprint

    from certificates.issuing import pdf
    from certificates.issuing import services as issuing
    from metrology.examples import EXAMPLES
    from nonio.demo import accreditation
    from nonio.demo.lab import DemoLab

    lab, sheet = DemoLab("http://127.0.0.1:8000"), EXAMPLES["me-017"]()
    accreditation.add_to(lab)
    used = lab.standards_of(sheet)
    item = lab.instrument(lab.customer, sheet, description="Transmitter", serial_number="1")

    def approved(**changes: Any) -> Any:
        calibration = lab.submit(lab.open(item, sheet, 1, used, **changes))
        lab.approve_and_hold(calibration)
        return calibration

    def bare(html: str) -> None:
        weasyprint.HTML(string=html).write_pdf(
            stylesheets=[weasyprint.CSS(string=pdf.stylesheet())]
        )

    times = []
    for _repeat in range(REPEATS):
        calibration = approved()
        whole = seconds(issuing.issue, calibration.submission_id)
        times.append((whole, seconds(bare, pdf.html(calibration.certificates.get()))))
    ours, theirs = map(min, zip(*times[1:], strict=True))

    cycles = [f"{way}_{n}" for n in (1, 2, 3) for way in ("up", "down")]
    rows = [
        {"reference": f"{n * 0.133:.3f}"}
        | {c: f"{4 + n * 0.0532 + i / 1000:.3f}" for i, c in enumerate(cycles)}
        for n in range(300)
    ]
    issuing.issue(approved(readings={"cycles": rows}).submission_id)
    return ours / theirs, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6


def main() -> int:
    with scratch_lab():
        ratio, megabytes = measure()
    print(f"Issuing against a bare render: {ratio:.2f} (at most 2.5)")
    print(f"Peak memory, with 300 points: {megabytes:.0f} MB (under 400)")
    return 0 if ratio <= 2.5 and megabytes < 400 else 1


if __name__ == "__main__":
    sys.exit(main())
