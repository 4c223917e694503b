"""Reading time grows in step with the rows, and files past a limit are refused in seconds and little memory.

python -m benchmarks.reading
"""

import multiprocessing
import resource
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path

import xlsxwriter
from msgspec.structs import replace

from dffs.faults import InputError
from dffs.files.generating import generate_orders
from dffs.files.reading import Upload, read_orders, read_plant
from dffs.files.writing import orders_csv, orders_workbook, write_plant_folder
from dffs.model import Distance
from dffs.paths import SAMPLE_PLANT

PLANT = read_plant(SAMPLE_PLANT).value
HEADER = "order,customer,latitude,longitude,product,quantity\n"
LINE = "SO-1,广州东区仓,23.1291,113.2644,P01,80\n"


def best_s(work: Callable[[], object]) -> float:
    times = []
    for _repeat in range(3):
        started = time.process_time()
        with suppress(InputError):
            work()
        times.append(time.process_time() - started)
    return min(times)


def growth(folder: Path) -> None:
    def readings(count: int) -> dict[str, float]:
        orders = generate_orders(PLANT, count, seed=1)
        files = {
            "orders, CSV": orders_csv(orders).encode(),
            "orders, xlsx": orders_workbook(orders),
            "orders, every row faulty": orders_csv(orders).replace(",P", ",X").encode(),
        }
        distances = tuple(Distance(f"C{n // 300}", f"D{n % 300}", n / 8) for n in range(10 * count))
        write_plant_folder(replace(PLANT, distances=distances), folder / "plant")
        times = {name: best_s(partial(read_orders, Upload(name, data), PLANT)) for name, data in files.items()}
        return times | {"distances, ten an order": best_s(partial(read_plant, folder / "plant"))}

    small, large = readings(500), readings(5_000)
    print("\n| table | 500 orders (s) | 5,000 orders (s) | ratio |\n|---|---|---|---|")
    for name in small:
        print(f"| {name} | {small[name]:.3f} | {large[name]:.3f} | {large[name] / small[name]:.1f} |")


def write_lines(path: Path, lines: Iterable[str]) -> None:
    with path.open("w", encoding="utf-8") as file:
        file.writelines(lines)


def write_far_cell(path: Path) -> None:
    with xlsxwriter.Workbook(path) as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, HEADER.strip().split(","))
        sheet.write(1_048_575, 16_383, "x")


def write_sheet(path: Path, row: bytes, rows: int) -> None:
    write_far_cell(plain := path.with_suffix(".plain"))
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new:
        for name in old.namelist():
            with new.open(name, "w") as part:
                if name.endswith("sheet1.xml"):
                    part.write(b"<worksheet><sheetData>")
                    part.writelines([row * 1000] * (rows // 1000))
                    part.write(b"</sheetData></worksheet>")
                else:
                    part.write(old.read(name))


def refusal(path: Path) -> tuple[float, float, str]:
    """Return the seconds, the peak memory of the whole process in MB, and the cause."""
    started = time.process_time()
    try:
        read_orders(path, PLANT)
    except InputError as error:
        peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        return time.process_time() - started, peak_mb, error.faults[0].cause
    raise AssertionError(f"{path.name} was not refused")


def refusals(folder: Path) -> None:
    row = b"<row>" + b"<c><v>80</v></c>" * 6 + b"</row>"
    writers: dict[str, Callable[[Path], None]] = {
        "an empty file, for comparison": partial(write_lines, lines=[]),
        "CSV of 200 MB": partial(write_lines, lines=[HEADER, *[LINE * 1000] * 4400]),
        "CSV of 1,000,000 rows": partial(write_lines, lines=[HEADER, *[LINE * 1000] * 1000]),
        "CSV of one 40 MB line": partial(write_lines, lines=["," * 1_000_000] * 40),
        "CSV of 40,000,000 empty lines": partial(write_lines, lines=["\n" * 1_000_000] * 40),
        "xlsx with a cell at XFD1048576": write_far_cell,
        "xlsx of 900,000 rows": partial(write_sheet, row=row, rows=900_000),
        "xlsx that unpacks to 500 MB": partial(write_sheet, row=row, rows=4_700_000),
    }
    print("| file | refused in (s) | peak memory (MB) | cause |\n|---|---|---|---|")
    with multiprocessing.get_context("forkserver").Pool(1, maxtasksperchild=1) as pool:
        for name, write in writers.items():
            write(folder / "orders")
            seconds, peak_mb, cause = pool.apply(refusal, [folder / "orders"])
            print(f"| {name} | {seconds:.2f} | {peak_mb:.0f} | {cause} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        refusals(Path(scratch))  # First, as a child process starts with its parent's peak memory.
        growth(Path(scratch))
