"""The wall of a course, as staff use it."""

import pytest
from selenium.webdriver import Keys

from support.checks import eventually
from support.cluster import Cluster, end_process
from support.course import (GRADE, HALF, HIDDEN, MISSPELT, RIGHT, START, UNTIDY, student, teacher,
                            write_lab, write_roster)
from support.tokens import KEY_FILE, STAFF
from viewer_class import HEALTHY, listing, put
from viewer_page import PHONE, Page, faint_texts

MARKUP = '<img src=x onerror="alert(1)">'
PEOPLE = {"s1": "Ada Byron", "s2": "Søren O’Brien", "s3": "Ольга Ладыженская", "s4": MARKUP,
          "s5": 'Li, "Wei"', "s6": "José Núñez"}
NAMED_GRADE = GRADE.replace('row" 1\n', 'row" 1\nfailure "the second row is never written"\n')


@pytest.fixture
def course(tmp_path):
    folder = tmp_path / "course"
    write_lab(folder, "hi", grade=NAMED_GRADE, hidden=HIDDEN, due="2001-01-01")
    write_roster(folder, PEOPLE)
    return folder


@pytest.fixture
def daemon(start_daemon, daemon_port, course):
    return start_daemon("--http-port", daemon_port, "--key", KEY_FILE, "--course", course)


def source(page):
    return page.run("return document.querySelector('#source')?.value")


def download(page, folder):
    page.download_to(folder)
    page.click("#gradebook")
    eventually((folder / "marks.csv").exists)
    return (folder / "marks.csv").read_bytes()


def test_the_wall_has_everybody_and_groups_them_by_failing_part(page, daemon):
    put(daemon, "lecture", HEALTHY)
    student(daemon, "s1").hand_in("hi", RIGHT)
    for board in "s2", "s3":
        student(daemon, board).check("hi", HALF)
    student(daemon, "s4").request("PUT", "labs/hi/error", f"line 3: {MARKUP}")
    student(daemon, "s5").hand_in("hi", UNTIDY)
    page.open(f"#token={STAFF}")
    page.wait_for_text(".name", *PEOPLE.values(), "lecture")
    page.wait_for_words("#not-kept", "Nothing is kept")

    page.find("#lab option[value=hi]").click()
    for _ in "chosen", "reloaded":
        page.wait_for_text(
            ".group, .name", "2 students: the second row is never written", PEOPLE["s2"],
            PEOPLE["s3"], "1 student: the source does not compile", MARKUP,
            "1 student: “Secret tidiness” fails", PEOPLE["s5"],
            "1 student: handed in with full marks", "Ada Byron", "1 student: not started",
            "José Núñez", "1 board: not on the roster, and nothing in any lab", "lecture")
        page.driver.refresh()
    page.wait_for_text("[data-board=s1] .standing span", "Not checked", "Hand-in: 7 of 7, late")
    assert page.texts("[data-board=s2] .standing span") == ["Check: 2 of 3", "Not handed in"]
    assert page.texts("[data-board=s4] .last-error") == [f"Line 3: {MARKUP}."]
    assert page.texts("#counts")[0].startswith("6 students · 5 started · 2 handed in · 2 late")
    assert page.run("return document.images.length") == 0
    assert list(listing(daemon)) == ["lecture"]
    for theme in "light", "dark":
        page.prefer(theme)
        assert faint_texts(page) == []
    for words, board in [("soren obrien", "s2"), ("NUÑEZ, José", "s6"), ("ольга", "s3"),
                         ("secret", "s5")]:
        page.type("#search", words)
        page.wait_for_text(".name", PEOPLE[board])

    put(daemon, "s5", HEALTHY)
    page.wait_for_text(".finding", "Nothing wrong")
    page.wait(lambda: page.canvas("[data-board=s5] canvas").size, (640, 400))
    page.resize(*PHONE)
    assert page.run("return document.documentElement.scrollWidth") == PHONE[0]


def test_hands_stand_in_order_and_are_lowered_in_every_tab(page, daemon):
    page.open(f"#token={STAFF}")
    student(daemon, "s6").json("hand", "PUT", '{"lab": "hi", "note": "<b>help</b>"}')
    page.wait_for_text("#hands .about", "just now · hi · <b>help</b>")
    student(daemon, "s1").json("hand", "PUT", "")
    page.wait_for_text("#hands .who", "José Núñez", "Ada Byron")
    assert page.texts(".raised .hand") == ["Hand 2", "Hand 1"]
    assert page.driver.title == "(2 hands) Boards · rasterd"

    other = Page(page.driver, page.url)
    other.open(f"#token={STAFF}")
    other.click("#hands [data-board=s6] .lower")
    other.wait_for_text("#hands .who", "Ada Byron")
    assert other.close() == []
    page.wait_for_text(".raised :is(.name, .hand)", "Ada Byron", "Hand 1")
    assert student(daemon, "s6").json("labs")["hand"] is None
    page.click("#hands .who")
    page.wait_for_text("#student-name", "Ada Byron")


def test_a_student_is_followed_live_over_a_slow_link(page, daemon, network):
    ada = student(daemon, "s1")
    network.delay = 0.05
    page.open(f"?lab=hi#token={STAFF}")
    page.click("[data-board=s1] a")
    page.wait(lambda: source(page), START)
    ada.save("hi", MISSPELT + f"# {MARKUP}")
    ada.check("hi", MISSPELT)
    page.wait(lambda: source(page), MISSPELT + f"# {MARKUP}")
    page.wait_for_words("#their-error p", "Line 3")

    with network.down():
        page.wait_for_words("#student .alert", "may be out of date")
        ada.hand_in("hi", HALF)
        ada.save("hi", RIGHT)
        ada.hand_in("hi", RIGHT)
        put(daemon, "s1", RIGHT)
    page.wait_for_text("#their-hand-in .points", "2 of 2", "1 of 1", "4 of 4")
    page.wait(lambda: page.canvas("#theirs canvas").size, (640, 400))
    assert page.texts("#their-error p") == []
    page.wait(lambda: len(page.run("return [...document.querySelector('#text').options]")), 3)
    page.find("#text option[value='hand-ins/1']").click()
    page.wait(lambda: source(page), HALF)

    page.driver.refresh()
    page.wait(lambda: source(page), RIGHT)
    page.driver.back()
    page.wait_for_text(".name", *PEOPLE.values())


def test_a_change_is_tried_on_a_copy_that_touches_nothing(page, daemon):
    ada = student(daemon, "s1")
    ada.save("hi", HALF)
    put(daemon, "s1", HALF)
    before = ada.json("labs/hi"), ada.get("snapshot").body
    page.open(f"?student=s1#token={STAFF}")
    page.wait(lambda: source(page), HALF)
    page.click("#check-copy")
    page.click("#copy .open-board")
    page.wait_for_words("#copy .status-line", "as it was when that part failed")
    page.wait(lambda: page.canvas("#copy canvas").size, (640, 400))

    page.type("#source", MISSPELT)
    page.click("#run-copy")
    page.wait_for_words(".error-note", "stor")
    page.type("#source", RIGHT)
    page.driver.refresh()
    page.wait(lambda: source(page), RIGHT)
    page.find("#source").send_keys(Keys.CONTROL, Keys.ENTER)
    page.click("#check-copy")
    page.wait_for_words("#copy .status-line", "The copy gets 7 of 7.")
    assert list(listing(daemon)) == ["s1"]
    assert (ada.json("labs/hi"), ada.get("snapshot").body) == before
    put(daemon, "model", RIGHT)
    wanted = teacher(daemon, "model").get("frame.rgb").body
    page.wait(lambda: page.canvas("#copy canvas").tobytes() == wanted)

    ada.save("hi", UNTIDY)
    page.wait_for_words(".source .status-line", "This is your copy")
    page.click("#discard")
    page.wait(lambda: source(page), UNTIDY)


def test_a_broken_lab_is_named_and_one_button_regrades(page, daemon, course, tmp_path):
    for board in "s1", "s5":
        student(daemon, board).hand_in("hi", HALF)
    page.open(f"?lab=hi#token={STAFF}")
    page.wait_for_text("[data-board=s1] .handed-in", "Hand-in: 6 of 7, late")
    write_lab(course, "hi", grade=GRADE.replace("THERE", "  "))
    write_lab(course, "next", grade="run 2 frames\nexpct text\n")
    page.click("#regrade")
    page.wait_for_text("#marking .status-line", "Regraded 2 hand-ins.")
    page.wait_for_text("[data-board=s1] .handed-in", "Hand-in: 7 of 7, late")
    page.wait_for_words("#problems", "next/grade.rast:2")
    page.click("#with-late")
    assert download(page, tmp_path) == teacher(daemon).get("/marks.csv?late").body


def test_a_cluster_is_one_class_with_one_gradebook(page, course, tmp_path):
    page.tolerated += ["status of 503", "WebSocket connection to"]
    page.devtools("Security.setIgnoreCertificateErrors", ignore=True)
    with open(course / "roster.csv", "a", encoding="utf-8") as roster:
        roster.write("Her Partner,s1,,,,\n")
    boards = [*PEOPLE, "guest"]
    with Cluster(2, tmp_path / "cluster", "--key", KEY_FILE, "--course", course) as cluster:
        for board in boards:
            answer = cluster.request("POST", f"/b/{board}/labs/hi/hand-in?token={STAFF}", HALF)
            assert answer.status == 200
        started = [sum(row["started"] for row in cluster.get(f"/node/{node}/class?token={STAFF}")
                       .json()["students"]) for node in (0, 1)]
        assert 0 not in started
        page.driver.get(f"{cluster.url}?lab=hi&group#token={STAFF}")
        page.wait_for_text(".group", "7 students: the second row is never written")
        assert page.texts("#not-kept") == [""]
        page.click("#regrade")
        page.wait_for_text("#marking .status-line", "Regraded 7 hand-ins.")
        assert download(page, tmp_path).decode("utf-8-sig").splitlines() == [
            "Name,board,hi", "Ada Byron,s1,6", "Søren O’Brien,s2,6", "Ольга Ладыженская,s3,6",
            '"<img src=x onerror=""alert(1)"">",s4,6', '"Li, ""Wei""",s5,6', "José Núñez,s6,6",
            "Her Partner,s1,6", ",guest,6"]

        end_process(cluster.nodes[0]["pid"])
        page.wait_for_words("#stale", "may be old or missing")
        assert page.texts(".group") == ["7 students: the second row is never written"]
        page.click("#gradebook")
        page.wait_for_words("#marking .status-line", "No gradebook was saved: node 0")
        page.driver.refresh()
        page.wait_for_words(".group", "not started, or on a node that is down")
        page.driver.get("about:blank")


def test_without_a_course_none_of_it_is_fetched(page, start_daemon):
    plain = start_daemon("--key", KEY_FILE)
    put(plain, "ada", HEALTHY)
    page.driver.get(f"{plain.url}#token={STAFF}")
    page.wait_for_text(".finding", "Nothing wrong")
    fetched = page.run("return performance.getEntriesByType('resource').map(({name}) => name)")
    assert [url for url in fetched if "/course/" in url or "/class" in url] == []
    assert page.texts("#course, #hands, .standing") == []
    page.driver.get("about:blank")
