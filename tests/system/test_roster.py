"""rasterctl roster."""

import csv
import io
import unicodedata
import zlib

import pytest
from support.rasterctl import Rasterctl
from support.tokens import KEY_FILE, sign

URL = "https://lab.example.org/course"
ADDED = ["board", "token", "link", "watch_token", "watch_link"]
CLASS = """Name,E-mail
José Núñez,jose.nunez@example.org
Li Wei,li@example.org
Li Wei,li@example.net
Søren Groß,
"""


def board(stem, summed):
    return f"{stem}-{zlib.crc32(unicodedata.normalize('NFKD', summed).encode()) & 0xFFFFFF:06x}"


BOARDS = [board("jose-nunez", "jose.nunez@example.org"), board("li", "li@example.org"),
          board("li", "li@example.net"), board("soren-gross", "søren gross")]


@pytest.fixture
def roster(tmp_path):
    rasterctl = Rasterctl(tmp_path)
    return lambda content, *more: rasterctl("roster", rasterctl.write("class.csv", content),
                                            "--key", KEY_FILE, "--url", URL, *more)


def rows(done):
    assert done.status == 0, done
    return list(csv.DictReader(io.StringIO(done.out)))


def boards(done):
    return [row["board"] for row in rows(done)]


def test_each_student_gets_a_board_tokens_and_links(roster):
    done = roster(CLASS, "--expires", "2100-01-01", "--generation", 3)
    assert boards(done) == BOARDS and not done.err
    for row in rows(done):
        assert list(row) == ["Name", "E-mail", *ADDED]
        for role, start in ("drive", ""), ("watch", "watch_"):
            token = sign(row["board"], role, 4102531200, 3)
            assert row[start + "token"] == token
            assert row[start + "link"] == f"{URL}/b/{row['board']}/#token={token}"


@pytest.mark.parametrize("content", [
    "\ufeff" + CLASS, CLASS.encode("utf-16"), CLASS.encode("cp1252"), CLASS.rstrip(),
    CLASS.replace("\n", "\r\n"), CLASS.replace("\n", "\r"), CLASS.replace("\n", "\n\n,\n"),
    CLASS.replace(",", "\t"), CLASS.replace(",", " ,\u00a0"), CLASS.replace("\n", ",,\n"),
    "sep=;\n" + CLASS.replace(",", ";"), "Lab 3, autumn\n\n" + CLASS.replace(",", ";"),
    "Student names\nTeacher,t@example.org\n" + CLASS,
    "".join('"' + line.replace(",", '","') + '"\n' for line in CLASS.splitlines())])
def test_the_same_list_as_programs_export_it(roster, content):
    assert roster(content).out == roster(CLASS).out


@pytest.mark.parametrize("content", [
    CLASS.upper(), unicodedata.normalize("NFD", CLASS), CLASS.replace("Li Wei", "Wei Li"),
    CLASS.replace("Name,E-mail", "Nom,Adresse de courriel"),
    CLASS.replace("Name,E-mail", "Student,Student e-mail address")])
def test_boards_do_not_hang_on_spelling(roster, content):
    assert boards(roster(content)) == BOARDS


def test_boards_stay_when_the_list_is_sorted_or_grows(roster):
    header, *students = CLASS.splitlines(keepends=True)
    newcomers = "Li Wei,li@example.com\nSoren Gross,\n"
    found = boards(roster(header + newcomers + "".join(reversed(students))))
    assert found[:1:-1] == BOARDS and len(set(found)) == 6


@pytest.mark.parametrize("content, expected", [
    ("Name,ID,Username\nAda,17,alove", board("alove", "alove")),
    ("Name;Matrikelnummer;E-Mail\nAda;1-2;n/a", board("s1-2", "1-2")),
    ("Last name,First name,ID\nO’Brien,Seán,-", board("sean-obrien", "seán obrien")),
    ("Student names,\nName,Group\n李伟,A", board("student", "李伟")),
    ("Name\n" + "a" * 31 + " " + "b" * 99, board("a" * 31, "a" * 31 + " " + "b" * 99)),
    ("Name\nLovelace, Ada", board("lovelace-ada", "lovelace, ada")),
    ("Ada;ada@example.org", board("ada", "ada@example.org")),
    ("Name,Board\nAda,Bench.7", "Bench.7")])
def test_where_a_board_comes_from(roster, content, expected):
    assert boards(roster(content)) == [expected]


def test_two_people_with_nothing_but_one_name(roster):
    done = roster("Name\nLi Wei\nli wei\nLi Wei")
    first = board("li-wei", "li wei")
    assert boards(done) == [first, first + "-2", first + "-3"] and "row 3: warning" in done.err
    assert boards(roster(done.out.replace("\n", "\nLi Wei\n", 1))) == [first + "-4", *boards(done)]
    one_way = boards(roster("Name,Group\nLi Wei,A\nLi Wei,B"))
    assert len(set(one_way)) == 2
    assert boards(roster("Name,Group\nLi Wei,B\nLi Wei,A")) == one_way[::-1]


def test_an_address_on_two_rows(roster):
    done = roster("Name,Email,Group\nAda,a@example.org,A\nAda,A@example.org,B")
    assert len(set(boards(done))) == 1 and "shares the board" in done.err
    done = roster("Name,Email\nAda,a@example.org\nBob,a@example.org")
    assert len(set(boards(done))) == 2 and "warning" in done.err


def test_a_row_that_names_nobody_gets_nothing(roster):
    done = roster("Name,Group\n---,A\nAda,B")
    assert [rows(done)[0][column] for column in ADDED] == [""] * 5 and "row 2" in done.err


def test_no_cell_is_a_formula_and_its_own_output_comes_back_unchanged(roster):
    cells = ["=1+1", "+1", "-1", "@SUM(1)", " \t=1", "\u00a0=1", "＝1", "a;=1", 'a;"=1', "a\n=1"]
    text = io.StringIO()
    csv.writer(text).writerows([["Name", "=Note", "link"],
                                *([f"=Ada{n}", cell, "mine"] for n, cell in enumerate(cells))])
    done = roster(text.getvalue())
    assert [row["'=Note"] for row in rows(done)] == [
        "'=1+1", "'+1", "'-1", "'@SUM(1)", "'=1", "'=1", "'＝1", "a;'=1", "a;\"'=1", "a\n'=1"]
    assert done.out.count("'=Ada") == done.out.count(",mine,") == len(cells)
    again = roster(done.out)
    assert (again.out, again.err) == (done.out, "")


def test_its_own_output_keeps_boards_through_corrections(roster):
    edited = roster(CLASS).out.replace("li@example.net", "wei@example.net")
    again = roster(edited, "--generation", 1)
    assert [row["token"] for row in rows(again)] == [sign(name, "drive", 0, 1) for name in BOARDS]
    assert ".0.0." not in again.out


@pytest.mark.parametrize("content, words", [
    ("", "no column is headed"), ("Ada\nBob", "no column is headed"), ("Name\n\n", "no student"),
    (b"PK\3\4", "save it as CSV"), ('Name\nAda\n\n"Bob\nCy\n', "row 4: a quote"),
    ('Name,ID\n"Ada,1\nBob",2\n', "row 2: a name"),
    ("Name,ID\nLovelace, Ada,1", "row 2: it has more"),
    ("Name,Board\nAda,=1", 'row 2: "=1" is no board name'),
    pytest.param("ID\n" + "1\n" * 5001, "at most 5000", id="long")])
def test_a_list_that_cannot_be_read_prints_nothing(roster, content, words):
    done = roster(content)
    assert (done.status, done.out) == (2, "") and words in done.err


@pytest.mark.parametrize("url", ["", "lab.example.org", "https://", "http://x/#a", "=http://x"])
def test_a_bad_url(roster, url):
    done = roster(CLASS, "--url", url)
    assert (done.status, done.out) == (2, "") and "--url" in done.err
