"""A student does lab 9 as its handout says."""

import pytest

from bench_page import STATUS_LINE, write_script
from support.labs import FOLDER, MONITOR


@pytest.fixture
def daemon(start_daemon, daemon_port):
    return start_daemon("--http-port", daemon_port, "--course", FOLDER)


def test_the_space_bar_and_the_handouts_links_lead_through_the_set_ups(page):
    def go_on(monitor):
        page.click(".glass")
        page.press(" ")
        page.click(f"a[data-monitor='?monitor={monitor}']")

    page.open(f"b/ada/?lab={MONITOR}")
    page.wait_until_usable("#check")
    page.click("#afresh")
    page.wait_for_words("body", "The picture tears and rolls")

    write_script(page, (FOLDER / MONITOR / "solution.rast").read_text())
    page.wait_for_text("#run", "Stop")
    page.click("#run")
    page.click("#afresh")
    page.wait(lambda: page.canvas().size, (702, 451))
    go_on("vga")
    page.wait(lambda: page.canvas().size, (688, 438))
    go_on("ntsc")
    page.wait(lambda: page.canvas().getpixel((176, 50))[:3], (0, 0x88, 0xFF))
    page.wait_for_words(STATUS_LINE, "Done at dot")
    page.click("#check")
    page.wait_for_words("#results", "10 of 10")
