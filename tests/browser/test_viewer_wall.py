"""The class wall, as staff see it."""

import csv
import re
import subprocess

import pytest
from selenium.webdriver import Keys

from support.cluster import Cluster, end_process
from support.daemon import program
from support.tokens import KEY_FILE, STAFF, bearer, connect
from viewer_class import DMA_OFF, HEALTHY, JUST_DELETED, NO_CLOCK, listing, put, tiles_in_view
from viewer_page import PHONE, faint_texts

# The most requests for findings that were ever under way together.
COUNT_FINDINGS = """{
  const get = fetch;
  let now = 0;
  window.most = 0;
  window.fetch = (path, options) => {
    if (!path.endsWith("findings")) return get(path, options);
    most = Math.max(most, ++now);
    return get(path, options).finally(() => now--);
  };
}"""


@pytest.fixture
def daemon(start_daemon, daemon_port):
    return start_daemon("--http-port", daemon_port, "--key", KEY_FILE)


def test_groups_and_search_follow_the_findings(page, daemon):
    for name, script in [("ada", HEALTHY), ("bob", NO_CLOCK), ("jose", DMA_OFF), ("li", DMA_OFF)]:
        put(daemon, name, script)
    page.open(f"#token={STAFF}")
    page.wait_for_text(".finding", "Nothing wrong", "The dot clock is 0", *["DMA is off"] * 2)
    first = daemon.get("/b/li/findings", bearer(STAFF)).json()["findings"][0]
    assert page.find("[data-board=li] .finding").get_attribute("title") == first["message"]
    page.click("#group")
    page.driver.refresh()
    page.wait_for_text(".group, .name", "2 boards: DMA is off", "jose", "li",
                       "1 board: The dot clock is 0", "bob", "1 board: Nothing wrong", "ada")
    for theme in ("light", "dark"):
        page.prefer(theme)
        assert faint_texts(page) == []
    for words, names in [("José", ["jose"]), ("dma off", ["jose", "li"]), ("<i>x", [])]:
        page.type("#search", words)
        page.wait_for_text(".name", *names)
    assert page.texts("#count, #unfound")[0] == "0 of 4"
    page.type("#search", Keys.BACKSPACE)
    page.run("document.querySelector('[data-board=jose] a').focus()")
    put(daemon, "jose", HEALTHY)
    page.wait_for_words("#groups", "2 boards: Nothing wrong")
    page.press(Keys.ENTER)
    page.wait_for_text("h1", "jose")


def test_search_finds_a_student_by_the_name_that_the_roster_had(page, daemon, tmp_path):
    names = ["Søren Łukasz", "Weiß", "GROẞ", "O’Brien", "D'Arcy", "Işık Yıldız", "İpek", "Þórður",
             "Đặng Thị", "Œuvray Æbelø", "Ħabib", "Anne–Marie St. Clair", "Ｋｅｎ Gri\ufb03n",
             "Hof\xadmann", "李伟", "Maria de los Ángeles Fernández de Córdoba y Ruiz"]
    people = [(name, "") for name in names] + [("", "Mary.Major@example.org")]
    (tmp_path / "class.csv").write_text("Name,Email\n" + "".join(f"{a},{b}\n" for a, b in people))
    roster = subprocess.run([program("RASTERCTL"), "roster", tmp_path / "class.csv", "--key",
                             KEY_FILE, "--url", daemon.url], check=True, capture_output=True)
    boards = [row["board"] for row in csv.DictReader(roster.stdout.decode().splitlines())]
    for board in boards:
        put(daemon, board, HEALTHY)
    page.open(f"#token={STAFF}")
    page.wait_for_text("#count", str(len(people)))
    for words, board in [*zip(map("".join, people), boards), ("Łukasz, Søren", boards[0])]:
        page.run("search.value = arguments[0]; search.dispatchEvent(new Event('input'))", words)
        assert page.texts(".name") == [board], words


def test_reset_and_delete_ask_first(page, daemon):
    page.tolerated = [JUST_DELETED, "b/ada/info - Failed to load resource"]
    for name in ("ada", "bob"):
        put(daemon, name, HEALTHY)

    def time_of(name):
        return daemon.get(f"/b/{name}/state", bearer(STAFF)).json()["time"]

    page.open(f"#token={STAFF}")
    for action, key in [("reset", Keys.ESCAPE), ("delete", Keys.ENTER)]:
        page.click(f"[data-board=ada] [value={action}]")
        page.wait_for_text("#question", f"{action.capitalize()} ada?")
        page.press(key)
        page.wait_for_text("#question")
    page.click("[data-board=bob] [value=reset]")
    page.click("#yes")
    page.wait_for_text("#question")
    assert time_of("ada") > time_of("bob") == 0
    page.wait_for_text(".finding", "Nothing wrong", "The display was not started")
    page.click("[data-board=bob] [value=delete]")
    page.click("#yes")
    page.wait_for_text(".name", "ada")
    assert list(listing(daemon)) == ["ada"]

    page.click("[value=delete]")
    daemon.request("DELETE", "/b/ada/", headers=bearer(STAFF))
    page.click("#yes")
    page.wait_for_words("#failure", "no board")


def test_200_boards_take_few_connections(page, daemon):
    for number in range(200):
        put(daemon, f"s{number:03}", DMA_OFF if number % 15 == 0 else "preset coco\nstore 0 1\n")
    # Quicker polls would only list 200 boards more often, and slow the readings down.
    page.prepare(COUNT_FINDINGS + "timers.speed = 1")
    page.resize(*PHONE)
    page.open(f"?group#token={STAFF}")
    for read in (50, 100, 150):
        page.wait(lambda: len(page.texts(".finding:not([data-severity=unknown])")) >= read)
    page.wait_for_text("#groups button", "14 boards: DMA is off", "186 boards: Nothing wrong")
    assert page.run("return most") == 1
    assert page.run("return document.documentElement.scrollWidth") == PHONE[0]
    page.click("#groups button:last-child")
    in_view = tiles_in_view(page)
    assert in_view[0] == "s001"
    page.wait(lambda: [name for name, board in listing(daemon).items() if board["watchers"]],
              in_view)


def test_a_busy_thumbnail_skips_to_the_newest_picture(page, daemon):
    put(daemon, "ada", HEALTHY)
    board = connect(daemon, "ada", STAFF)
    # On a slow machine a quicker clock would allow an update for every frame.
    page.prepare("timers.speed = 1")
    page.open(f"#token={STAFF}")
    page.wait_for_frame(board, ".tile canvas")
    for number in range(40):
        board.script(f'store 80 "{number}"\nrun 2 frames')
        page.run("await new Promise(requestAnimationFrame)")
    page.wait_for_frame(board, ".tile canvas")
    metrics = daemon.get("/metrics", bearer(STAFF)).body
    updates = int(re.search(rb"^rasterd_updates_total (\d+)", metrics, re.M)[1])
    seconds = page.run("return performance.now()") / 1000
    assert updates <= board.json("info")["limits"]["update_window"] + seconds


def test_the_wall_gathers_a_cluster_and_names_a_dead_node(page, tmp_path):
    page.tolerated = ["status of 503", "WebSocket connection"]
    page.devtools("Security.setIgnoreCertificateErrors", ignore=True)  # it is self-signed
    names = [f"b{number}" for number in range(6)]
    with Cluster(2, tmp_path, "--key", KEY_FILE) as cluster:
        for name in names:
            cluster.request("POST", f"/b/{name}/script?token={STAFF}", DMA_OFF)
        survivors = [board["name"] for board
                     in cluster.get(f"/node/1/boards?token={STAFF}").json()["boards"]]
        assert 0 < len(survivors) < len(names)
        page.driver.get(f"{cluster.url}?group#token={STAFF}")
        page.wait_for_text(".group, [data-picture=shown] .name", "6 boards: DMA is off", *names)
        end_process(cluster.nodes[0]["pid"])
        page.wait_for_text("#down", "Node 0 is down, so its boards are missing here.")
        assert page.texts(".name") == survivors
        page.driver.get("about:blank")
