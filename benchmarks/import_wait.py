"""The longest wait of a save during an import of 5000 instruments, against that import's time.

    .venv/bin/python benchmarks/import_wait.py

Both go over HTTP to the server that `nonio serve` runs, on SQLite. Exit status 1 if a save fails,
or if one takes more than a fiftieth of the import's time.
"""

import statistics
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import urllib3
from labs import scratch_lab

ROWS = 5000


def measure() -> tuple[float, list[float]]:
    import waitress

    from nonio import wsgi
    from nonio.demo.lab import DemoLab

    lab = DemoLab("http://127.0.0.1:8000")
    server = waitress.create_server(wsgi.application, host="127.0.0.1", port=0)
    threading.Thread(target=server.run, daemon=True).start()
    pool = urllib3.HTTPConnectionPool("127.0.0.1", int(server.effective_port), maxsize=2)
    headers = {"Authorization": f"Bearer {lab.logins['technician']['token']}"}
    lines = (f'"{lab.customer.name}",Gauge,S{n},T{n},2020-03-14,12\n' for n in range(ROWS))
    table = "Customer,Description,Serial,Tag,Last calibration,Interval (months)\n" + "".join(lines)
    form = {"file": ("list.csv", table), "variant": "me-017"}
    saves: list[float] = []
    with ThreadPoolExecutor() as threads:
        start = time.perf_counter()
        reply = threads.submit(
            pool.request, "POST", "/api/v1/instruments/import/", fields=form, headers=headers
        )
        while not reply.done():
            before, name = time.perf_counter(), {"name": f"Customer {len(saves)}"}
            saved = pool.request("POST", "/api/v1/customers/", json=name, headers=headers)
            assert saved.status == 201
            saves.append(time.perf_counter() - before)
            time.sleep(0.5)
    assert reply.result().json()["saved"]
    return time.perf_counter() - start, saves


def main() -> int:
    with scratch_lab():
        whole, saves = measure()
    print(f"Import: {whole:.0f} s. Saves: {len(saves)}, median {statistics.median(saves):.2f} s.")
    print(f"The longest: {max(saves):.2f} s, or 1/{whole / max(saves):.0f} of it (at most 1/50)")
    return 0 if max(saves) <= whole / 50 else 1


if __name__ == "__main__":
    sys.exit(main())
