"""`python -m benchmarks [NAME...]` prints figures; `--write` also puts them in the manual."""

import argparse
import os
import pkgutil
import platform
import re
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from multiprocessing import get_context

from benchmarks.figures import ROOT, Figure

PAGE = ROOT / "docs" / "performance.md"


def table(name: str) -> tuple[str, list[Figure]]:
    module = import_module(f"benchmarks.bench_{name}")
    # A process each, so that one benchmark's caches and memory do not count for the next.
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        figures: list[Figure] = pool.submit(module.measure).result()
    title, _, method = (module.__doc__ or name).strip().partition("\n")
    machine = f"{os.cpu_count()} {platform.machine()} cores, Python {platform.python_version()}"
    text = "\n".join(
        [
            f"## {title.rstrip('.')}",
            method,
            f"\n`python -m benchmarks {name}`, on {machine}:\n",
            f"| {getattr(module, 'HEADER', 'Work')} | Measured |",
            "|---|---|",
            *(f"| {f.work} | {f.measured} |" for f in figures),
        ]
    )
    return text, figures


def write(name: str, text: str) -> None:
    section = f"<!-- {name} -->\n{text}\n<!-- /{name} -->\n"
    file = getattr(import_module(f"benchmarks.bench_{name}"), "PAGE", PAGE)
    page, found = re.subn(rf"(?s)<!-- {name} -->.*<!-- /{name} -->\n", lambda _: section, file.read_text())
    file.write_text(page if found else f"{page}\n{section}")


def main() -> None:
    modules = [module.name for module in pkgutil.iter_modules([str(ROOT / "benchmarks")])]
    known = [name.removeprefix("bench_") for name in modules if name.startswith("bench_")]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(known)}; all by default")
    parser.add_argument("--write", action="store_true")
    arguments = parser.parse_args()
    for name in arguments.names or known:
        text, figures = table(name)
        short = [
            f"Short of its target, {f.target}: {f.work}" for f in figures if f.met is not None and not f.met
        ]
        print(text, *short, sep="\n", end="\n\n", flush=True)
        if arguments.write:
            write(name, text)


if __name__ == "__main__":
    main()
