"""Input past each limit is refused by a process that has little memory and time."""

import io
import json
import resource
import subprocess
import zipfile

import pytest

from tests.support.files import content
from tests.support.processes import environment, nonio
from tests.support.sheets import example
from tests.support.workbooks import ods, xlsx

pytestmark = pytest.mark.slow

SHEET = "xl/worksheets/sheet1.xml"
REPEATED = (
    b'<table:table-row table:number-rows-repeated="1000000000"><table:table-cell '
    b'table:number-columns-repeated="200"><text:p>x</text:p></table:table-cell></table:table-row>'
)


def capped():
    resource.setrlimit(resource.RLIMIT_DATA, (500 * 2**20,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))


def workbook_that_unpacks_to_a_gigabyte():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/workbook.xml", "<workbook/>")
        with archive.open("xl/sharedStrings.xml", "w") as part:
            for _block in range(1000):
                part.write(b" " * 10**6)
    return file.getvalue()


def workbook_with(part, filler, count):
    """Puts so many copies of some XML at the end of a sound workbook's table."""
    write, end = (ods, b"</table:table>") if part == "content.xml" else (xlsx, b"</sheetData>")
    table = [
        ["reference", "up_1", "down_1"],
        *([str(x), str(y), str(y)] for x, y in ((0, 4), (40, 20))),
    ]
    source, file = zipfile.ZipFile(io.BytesIO(write(Run=table))), io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in source.namelist():
            text = source.read(name)
            archive.writestr(
                name, text.replace(end, filler * count + end) if name == part else text
            )
    return file.getvalue()


def sheet_with_rows(count):
    return json.dumps(
        example(readings__cycles=example()["readings"]["cycles"][:1] * count)
    ).encode()


CASES = {
    "size": ("sheet", lambda: b" " * 6 * 2**20, "5 MB"),
    "depth": ("sheet", lambda: b"[" * 10**6, "nested"),
    "points": ("sheet", lambda: sheet_with_rows(20_000), "limit"),
    "rows": ("readings", lambda: b"reference,up_1,down_1\n" + b"1,2,3\n" * 700_000, "limit"),
    "columns": ("readings", lambda: b"reference" + b",x" * 10**6 + b"\n1,2", "limit"),
    "unpacked": ("readings", workbook_that_unpacks_to_a_gigabyte, "20 MB unpacked"),
    "far cell": ("readings", lambda: content("far-cell.xlsx"), "Cell XFD1048576"),
    "long text": ("readings", lambda: content("repeated-long-text.ods"), "32 767 characters"),
    "elements": ("readings", lambda: workbook_with(SHEET, b"<a/>", 10**7), "3 000 000 XML"),
    "repeats": ("readings", lambda: workbook_with("content.xml", REPEATED, 1), "500 000 cells"),
}


def evaluated(place, data, tmp_path):
    (tmp_path / "sheet").write_text(json.dumps(example()))
    (tmp_path / place).write_bytes(data)
    command = nonio(
        "evaluate", "sheet", *(["--readings", "readings"] if place == "readings" else [])
    )
    env = environment(tmp_path, OPENBLAS_NUM_THREADS="1")
    return subprocess.run(
        command,
        cwd=tmp_path,
        env=env,
        preexec_fn=capped,
        capture_output=True,
        text=True,
        check=False,
    )


@pytest.mark.parametrize(
    ("filler", "count"),
    [
        (b'<row><c r="XFD9" s="0"/></row>', 100_000),
        (b"<row>" + b'<c s="0"/>' * 300 + b"</row>", 2000),
    ],
    ids=["far", "many"],
)
def test_empty_cells_count_for_no_limit(filler, count, tmp_path):
    done = evaluated("readings", workbook_with(SHEET, filler, count), tmp_path)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("case", CASES)
def test_it_is_refused_with_its_limit(case, tmp_path):
    place, make, cause = CASES[case]
    done = evaluated(place, make(), tmp_path)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1), done.stderr[-500:]
    assert cause in done.stderr
