// The page of one board: makes the parts and joins them.

import { BenchLauncher } from "./bench/launcher.js";
import { resolve } from "./core/address.js";
import { showConnection, showObstacle, showRefusal } from "./core/connection-notices.js";
import { Connection } from "./core/connection.js";
import { find, observeVisibility, setText } from "./core/dom.js";
import { sentence } from "./core/format.js";
import { Poll } from "./core/poll.js";
import { readStatus } from "./core/resources.js";
import { curlCommand, fillSnippet } from "./core/snippet.js";
import { ownBoard, withToken } from "./core/token.js";
import { startCourse } from "./course/start.js";
import { setUpControls } from "./screen/controls.js";
import { FindingBanner } from "./screen/finding-banner.js";
import { Keyboard } from "./screen/keyboard.js";
import { setUpMonitorControls } from "./screen/monitor-controls.js";
import { Monitor } from "./screen/monitor.js";
import { setUpPhosphor } from "./screen/phosphor.js";
import { Picture } from "./screen/picture.js";
import { Screen } from "./screen/screen.js";
import { showNotice, showReadout } from "./screen/status-display.js";
import { Timeline } from "./timeline/timeline.js";

const url = resolve(".");
const board = url.pathname.split("/").at(-2) ?? "";
const embedded = new URLSearchParams(location.search).has("embed");

const section = find(document, "#monitor");
const viewport = find(section, "#viewport");

const connection = new Connection(url);
const picture = new Picture(connection, find(viewport, "#picture", HTMLCanvasElement));
const screen = new Screen(viewport, picture);
const monitor = new Monitor(connection, picture);
const keyboard = new Keyboard(connection, viewport);

// Rates and the clock can change while the picture does not, so no update announces them.
/** @type {Poll} */
const poll = new Poll(async () => {
  const [status] = await Promise.all([readStatus(connection, picture.state === "absent"),
    timeline?.readHistory(), embedded || monitor.refresh()]);
  if (!status) return;
  timeline?.refresh(status);
  screen.setTiming(status.timing);
  showReadout(status);
  showNotice(board, picture.state === "absent" ? status : null);
  keyboard.refresh(status);
  await Promise.all([
    banner?.refresh(status, launcher?.isOpen ?? false), launcher?.refresh(status)]);
});

const pollNow = () => void poll.pollNow();

/** @type {FindingBanner | null} */
const banner = embedded ? null
  : new FindingBanner(connection, picture, () => launcher?.open("pipeline"));
/** @type {Timeline | null} */
const timeline = banner && new Timeline({
  board, connection, picture, banner, pollNow,
  openBench: (panel, target) => launcher?.open(panel, target),
});
const parts = banner && timeline &&
  { board, url, connection, picture, screen, monitor, banner, timeline, pollNow };
const launcher = parts && new BenchLauncher(parts);
if (parts && launcher) startCourse(parts, launcher);

find(document, "#unloaded").remove();
document.title = `${board} · rasterd`;
document.body.classList.toggle("embed", embedded);
setText(document, "h1", board);
const home = find(document, ".brand", HTMLAnchorElement);
home.href = withToken("../../");
// It would only lead back here.
home.inert = ownBoard === board;
viewport.setAttribute("aria-label", `Screen of ${board}`);
fillSnippet(find(section, "#notice .snippet"), curlCommand(url));
if (!embedded) setUpControls(section, { board, connection, picture, screen });
setUpMonitorControls(monitor);
setUpPhosphor(monitor, picture, screen);

connection.addEventListener("change", () => {
  const { state, isWatcher, obstacle } = connection;
  showConnection(state);
  if (state === "refused" && obstacle) showRefusal(obstacle.reason);
  else showObstacle(obstacle);
  setText(section, ".stale", obstacle ? `${sentence(obstacle.reason)} Trying again…` : "");
  document.body.classList.toggle("watcher", isWatcher);
  poll.pollNow();
});
picture.addEventListener("change", () => {
  if (picture.state === "shown") showNotice(board, null);
  poll.pollNow();
});
observeVisibility(viewport, (seen) => picture.watch(seen));
observeVisibility(find(document, "main"), (seen) => poll.run(seen));
// A page that the browser keeps for its Back button may not hold a socket.
addEventListener("pagehide", () => connection.close());
addEventListener("pageshow", () => connection.open());
connection.open();
