"""Run the notebooks, and build the site from them, the manual and the docstrings."""

from __future__ import annotations

import argparse
import shutil
import sys
from pathlib import Path

from sphinx.cmd.build import build_main

from sepcore.errors import SepcoreError
from website.chapters import run_chapters
from website.checks import check_site
from website.recordings import find_recordings
from website.sources import ROOT, binder_address, write_sources

WORK = ROOT / "build" / "site"
SITE = ROOT / "site"


def build(repository: str, *, reuse: bool) -> None:
    """Build in `WORK`, so that the last site stays until the new one has passed its checks."""
    binder = binder_address(repository) if repository else ""
    runs, sources, pages = WORK / "runs", WORK / "sources", WORK / "pages"
    if not (reuse and runs.is_dir()):
        find_recordings()
        run_chapters(runs)
    for folder in (sources, pages):
        shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(runs / "media", pages / "media")
    write_sources(runs, sources, pages, binder)
    options = ["--quiet", "--fail-on-warning", "--jobs", "auto"]
    options += ["--conf-dir", str(Path(__file__).parent), "--doctree-dir", str(sources / ".trees")]
    if build_main([*options, str(sources), str(pages)]):
        raise SepcoreError("Sphinx found the faults above")
    print(check_site(pages))
    shutil.rmtree(SITE, ignore_errors=True)
    pages.rename(SITE)
    print("To read it, run this and open http://localhost:8000: python3 -m http.server -d site")


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m website", description=__doc__)
    parser.add_argument("--repository", default="", help="its public address, for links to Binder")
    parser.add_argument("--reuse", action="store_true", help="keep the last runs of the notebooks")
    arguments = parser.parse_args()
    try:
        build(arguments.repository, reuse=arguments.reuse)
    except SepcoreError as error:
        print(f"The site was not built: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
