"""Jeongganbo on paper."""

import subprocess
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from pypdf import PdfReader

import livecomp
from livecomp.music.jangdan import STROKES
from livecomp.music.symbols import NOTE_SYMBOLS, ORNAMENTS
from livecomp.notation.printing.ink import HEIGHT, WIDTH, Lettering, Rule, Stamp
from livecomp.notation.printing.pages import pages_of
from livecomp.notation.printing.signs import SHAPES
from livecomp.notation.printing.typeface import MIDDLE, Typeface
from livecomp.notation.score import Score
from tests import rig
from tests.making import write_set

SVG = "{http://www.w3.org/2000/svg}"
HOSTILE = '<script>a()</script> & "{nb}" ) \\ ]]> 수연장'


@pytest.fixture(scope="module")
def typeface():
    with closing(Typeface()) as face:
        yield face


def pages(text, typeface):
    Path("tune.txt").write_text(text)
    return pages_of(Score.of(livecomp.read("tune.txt")), typeface)


def extent(ink, typeface):
    """Return the left, top, right and bottom of a sign or of some letters."""
    if isinstance(ink, Stamp):
        return ink.x - ink.side / 2, ink.y - ink.side / 2, ink.x + ink.side / 2, ink.y + ink.side / 2
    along = ink.size * ink.narrowed * typeface.width(ink.text)
    above, below = (0.5 + MIDDLE) * ink.size, (0.5 - MIDDLE) * ink.size
    if ink.runs_down:
        return ink.x - below, ink.y, ink.x + above, ink.y + along
    return ink.x, ink.y - above, ink.x + along, ink.y + below


def assert_nothing_collides_or_is_cut_off(page, typeface):
    # An octave's radical shares its name's square.
    inks = (ink for ink in page if isinstance(ink, Stamp) or (isinstance(ink, Lettering) and ink.text not in "氵亻彳"))
    marks = sorted(((extent(ink, typeface), ink) for ink in inks), key=lambda mark: mark[0])
    for number, ((left, top, right, bottom), ink) in enumerate(marks):
        assert 5 < left < right < WIDTH - 5, ink
        assert 5 < top < bottom < HEIGHT - 5, ink
        for (its_left, its_top, _, its_bottom), other in marks[number + 1 :]:
            if its_left > right - 0.6:
                break
            assert min(bottom, its_bottom) - max(top, its_top) < 0.6, (ink, other)


def test_a_page_is_read_downward_and_from_the_right(typeface):
    (page,) = pages(
        "# title: 가\n# jangdan: 덩 | 궁 | 다 | 다\n# daegang: 3 1\n황 | 태 | 중 | 임\n남 | 무 | 고 | 협", typeface
    )
    at = {ink.text: ink for ink in page if isinstance(ink, Lettering)}
    names = sorted("夾姑無南林仲太黃", key=lambda name: (-round(at[name].x), at[name].y))
    assert "".join(names) == "黃太仲林南無姑夾"
    assert at["가"].x > at["장단"].x > at["1"].x > at["2"].x
    weight = max(ink.weight for ink in page if isinstance(ink, Rule))
    heavy = [ink.y1 for ink in page if isinstance(ink, Rule) and ink.weight == weight]
    assert len(heavy) == 3
    assert all(at["仲"].y < y < at["林"].y for y in heavy)


def test_every_sign_is_drawn_or_printed_by_name(typeface):
    ornaments = sorted(ORNAMENTS - {"니나"})
    lines = [f"황{{{name}}} | 태 - 중{{{name}}}임" for name in ornaments]
    printed = pages("\n".join(lines), typeface)
    stamps = {ink.name for page in printed for ink in page if isinstance(ink, Stamp)}
    words = "".join(ink.text for page in printed for ink in page if isinstance(ink, Lettering))
    assert all(name in stamps or name in words for each in ornaments for name in each.split("/"))
    assert {name for name, steps in NOTE_SYMBOLS.items() if len(steps) > 1} <= SHAPES.keys()
    shapes = [shape for name, shape in SHAPES.items() if name not in STROKES.values()]
    assert len(set(shapes)) == len(shapes)
    for page in printed:
        assert_nothing_collides_or_is_cut_off(page, typeface)


@pytest.mark.slow
@pytest.mark.parametrize("title", ["밑도드리", "남창우조 초수대엽", "영산회상 상령산", "수제천"])
def test_nothing_collides_on_the_pages_of_a_court_score(title, data, typeface):
    path = rig.score(title)
    for part in path.stem.split("_")[1:]:
        for page in pages_of(Score.of(livecomp.read(path, part=part)), typeface):
            assert_nothing_collides_or_is_cut_off(page, typeface)


@pytest.mark.parametrize("title", ["가" * 300, "A long title " * 30])
def test_a_long_title_and_a_long_gak_stay_on_the_page(title, typeface):
    for page in pages(f"# title: {title}\n" + " | ".join(["황 태 중"] * 50), typeface):
        assert_nothing_collides_or_is_cut_off(page, typeface)


def test_an_svg_needs_no_font_and_its_title_stays_text():
    livecomp.render(replace(livecomp.load("study"), title=HOSTILE), "a.svg", ensemble="all", notes=12)
    root = ElementTree.parse("a.svg").getroot()
    assert root.findtext(f"{SVG}title") == f"After {HOSTILE}"
    tags = {element.tag.removeprefix(SVG) for element in root.iter()}
    assert tags == {"svg", "title", "defs", "g", "path", "use", "rect", "text"}
    assert {element.get("fill-opacity") for element in root.iter(f"{SVG}text")} == {"0"}


def test_a_pdf_of_a_set_has_its_font_its_sections_its_tempi_and_its_title_as_text():
    sections = [
        {"name": "Opening <1>", "settings": {"tempo": 60}, "length": 2},
        {"name": "Dance", "preset": "taryong", "settings": {"tempo": 120}, "length": 9},
    ]
    preset = replace(livecomp.load("study"), title=HOSTILE)
    livecomp.render(preset, "a.pdf", set=write_set(sections), ensemble="piri,ajaeng", seed=1)
    pdf = PdfReader("a.pdf")
    assert pdf.metadata.title == f"After {HOSTILE}"
    texts = [page.extract_text().replace("\0", "") for page in pdf.pages]
    assert len(texts) > 1
    assert all(f"After {HOSTILE}" in text and "피리" in text for text in texts)
    words = "".join("".join(texts).split())
    assert all(each in words for each in ("Opening<1>", "Dance", "1분60정간", "1분120정간"))
    assert words.count("장단") == 2
    for font in pdf.pages[0]["/Resources"]["/Font"].values():
        assert {"/FontFile2", "/FontFile3"} & font["/DescendantFonts"][0]["/FontDescriptor"].keys()


@pytest.mark.slow
@pytest.mark.parametrize("player", [None, "daegeum", "janggu"])
def test_a_pdf_and_an_svg_look_alike_in_other_programs_that_have_no_fonts(player, needs):
    needs("pdftoppm", "rsvg-convert")
    for name in ("a.pdf", "a.svg"):
        livecomp.render("study", name, player=player, ensemble="all", edition=2, seed=1, notes=10)
    Path("fonts.conf").write_text("<fontconfig/>")
    without_fonts = {"FONTCONFIG_FILE": str(Path("fonts.conf").resolve())}
    for command in ("pdftoppm -r 100 -png -singlefile a.pdf pdf", "rsvg-convert -d 100 -p 100 -o svg.png a.svg"):
        subprocess.run(command.split(), env=without_fonts, check=True)
    pdf, svg = (255 - np.array(Image.open(f"{n}.png").convert("L").resize((70, 99), Image.BOX)) for n in ("pdf", "svg"))
    assert pdf.max() > 30
    assert np.corrcoef(pdf.ravel(), svg.ravel())[0, 1] > 0.9
