"""Each fault is planted in a site of two pages, which has none otherwise."""

import pytest

from sepcore.errors import SepcoreError
from website import checks

PLAYER = '<div class="sepcore-still-player"><audio preload="none" src="../a.flac"></audio></div>'
CREDIT = '<div class="sepcore-credit">By someone.</div>'
PAGE = f"""
<a href="../index.html#top">Home</a> <a href="https://example.org/">Elsewhere</a>
<div><template><img alt="A figure" src="../big.webp">{PLAYER}</template>{CREDIT}</div>
"""


@pytest.fixture
def site(tmp_path):
    (tmp_path / "notebooks").mkdir()
    (tmp_path / "notebooks" / "01.html").write_text(PAGE)
    (tmp_path / "index.html").write_text('<h1 id="top"><a href="notebooks/01.html">Go</a></h1>')
    for name in ("a.flac", "big.webp"):
        (tmp_path / name).write_bytes(bytes(checks.MOST_BYTES_A_PAGE))
    return tmp_path


def test_what_loads_on_demand_counts_for_the_site_but_not_for_its_page(site):
    assert checks.check_site(site) == "2 pages, 6 MB in all, and at most 0.0 MB a page."


@pytest.mark.parametrize(
    ("markup", "fault"),
    [
        ('<a href="02.html">Next</a>', "02.html leads nowhere"),
        ('<a href="/index.html">Home</a>', "/index.html leads nowhere"),
        ('<a href="../index.html#end">End</a>', "names no part"),
        ('<template><img alt="Lost" src="b.webp"></template>', "b.webp leads nowhere"),
        ('<script src="https://example.org/a.js"></script>', "not a file of the site"),
        ('<link rel="stylesheet" href="//example.org/a.css">', "not a file of the site"),
        ('<template><img src="../big.webp"></template>', "has no description"),
        ('<img alt="Large" src="../big.webp">', "loads 3.0 MB"),
        (f"<div>{PLAYER}</div>", "outside a player with a credit"),
        ('<audio><source src="data:audio/wav;base64,"></audio>', "outside a player"),
    ],
)
def test_a_fault_is_named_with_its_page(site, markup, fault):
    (site / "notebooks" / "01.html").write_text(PAGE + markup)
    with pytest.raises(SepcoreError, match=f"01.html: .*{fault}"):
        checks.check_site(site)


def test_stray_sound_and_too_much_in_all_are_faults(site, monkeypatch):
    (site / "tamy.WAV").touch()
    monkeypatch.setattr(checks, "MOST_BYTES", 5_000_000)
    with pytest.raises(SepcoreError, match=r"tamy\.WAV is in no player\nthe whole is 6 MB, of 5"):
        checks.check_site(site)
