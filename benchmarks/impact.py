"""An impact analysis over 10,000 certificates against one over 1,000, in one run.

    .venv/bin/python benchmarks/impact.py

Each certificate is ME-017's example, recomputed on both bases. Exit status 1 if the larger takes
over 12 times as long, or lifts the process's peak memory by over a tenth.
"""

import resource
import sys
import time

from labs import multiply, scratch_lab


def measure() -> list[tuple[float, float]]:
    from certificates.impact.services import follow_up
    from certificates.impact.services.opening import analyse
    from metrology.examples import EXAMPLES
    from nonio.demo.lab import DemoLab
    from standards import services as standards

    lab, sheet = DemoLab("http://127.0.0.1:8000"), EXAMPLES["me-017"]()
    used = lab.standards_of(sheet)
    item = lab.instrument(lab.customer, sheet, description="Transmitter", serial_number="1")
    certificate = lab.issue(lab.open(item, sheet, 30, used)).certificates.get()
    results = used["pressure"].certificates.get().results
    rows = [{**row, "reference": None, "correction": "0.02"} for row in results["points"]]
    entry = standards.add_certificate(
        lab.manager,
        used["pressure"],
        number="Later",
        laboratory="L",
        calibrated_on=lab.today,
        results=results | {"points": rows},
    )
    measured = []
    for more in (0, 999, 9000):  # the first only warms up
        multiply(certificate, more)
        start = time.perf_counter()
        analysis = analyse(lab.manager, entry)
        while follow_up.advance(analysis.pk):
            pass
        measured.append(
            (time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3)
        )
        analysis.refresh_from_db()
        print(f"{analysis.done} certificates: {measured[-1][0]:.0f} s, {measured[-1][1]:.0f} MB")
        follow_up.decide(lab.manager, analysis, "full", "Measured")
    return measured[1:]


def main() -> int:
    with scratch_lab():
        (small, small_memory), (large, large_memory) = measure()
    print(f"Time: {large / small:.1f} times (at most 12)")
    print(f"Peak memory: {large_memory / small_memory:.2f} times")
    return 0 if large / small <= 12 and large_memory / small_memory <= 1.1 else 1


if __name__ == "__main__":
    sys.exit(main())
