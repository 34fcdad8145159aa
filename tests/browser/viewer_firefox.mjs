// Drives Firefox for viewer_firefox.py. Each line of input is a command in JSON, and each line of
// output its answer. Firefox ends when the input does.

import { createRequire } from "node:module";
import { createInterface } from "node:readline";

const puppeteer = createRequire(new URL("../../web/", import.meta.url))("puppeteer-core");

// The tests reach loopback and nothing else. Whatever ignores these settings finds no name server.
const OFFLINE = {
  "app.normandy.enabled": false,
  "app.update.enabled": false,
  "browser.region.update.enabled": false,
  "browser.region.network.url": "",
  "browser.safebrowsing.downloads.enabled": false,
  "browser.safebrowsing.malware.enabled": false,
  "browser.safebrowsing.phishing.enabled": false,
  "browser.search.update": false,
  "datareporting.healthreport.uploadEnabled": false,
  "datareporting.policy.dataSubmissionEnabled": false,
  "dom.push.connection.enabled": false,
  "extensions.getAddons.cache.enabled": false,
  "extensions.systemAddon.update.enabled": false,
  "extensions.update.enabled": false,
  "media.gmp-manager.updateEnabled": false,
  "network.captive-portal-service.enabled": false,
  "network.connectivity-service.enabled": false,
  "network.dns.disabled": true,
  "network.proxy.type": 0,
  "network.trr.mode": 5,
  "services.settings.server": "data:,#remote-settings-dummy/v1",
  "toolkit.telemetry.enabled": false,
};

// One process serves tab after tab, and the window is drawn less often. Both save processor time.
const FRUGAL = {
  "dom.ipc.keepProcessesAlive.web": 1,
  "dom.ipc.processCount": 1,
  "dom.ipc.processPrelaunch.enabled": false,
  "layout.frame_rate": 10,
};

const browser = await puppeteer.launch({
  browser: "firefox",
  executablePath: process.argv[2],
  timeout: 120000,
  // To report each request would cost Firefox more than to make it.
  networkEnabled: false,
  env: { ...process.env, MOZ_REMOTE_SETTINGS_DEVTOOLS: "1" },
  extraPrefsFirefox: {
    ...OFFLINE,
    ...FRUGAL,
    // Automation turns this off, and users have it on.
    "network.websocket.delay-failed-reconnects": true,
  },
});

let context, page, errors;

const commands = {
  async start() {
    context = await browser.createBrowserContext();
    page = await context.newPage();
    errors = [];
    page.on("pageerror", (error) => errors.push(String(error)));
    page.on("console", (entry) => entry.type() === "error" && errors.push(entry.text()));
  },
  async close() {
    await context.close();
    return errors;
  },
  async open(url) {
    await page.goto(url);
  },
  async prepare(script) {
    await page.evaluateOnNewDocument(new Function(script));
  },
  resize: (width, height) => page.setViewport({ width, height }),
  run: (script, values) =>
    page.evaluate(`(async function () { ${script} }).apply(null, ${JSON.stringify(values)})`),
  click: (selector) => page.click(selector),
  type: (text) => page.keyboard.type(text),
  screenshot: () => page.screenshot({ encoding: "base64" }),
};

try {
  for await (const line of createInterface({ input: process.stdin })) {
    const [name, ...values] = JSON.parse(line);
    const answer = await commands[name](...values)
      .then((value) => ({ value }), (error) => ({ error: String(error) }));
    console.log(JSON.stringify(answer));
  }
} finally {
  await browser.close();
}
