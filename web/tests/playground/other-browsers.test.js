import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import { test } from "node:test";
import { PAGE } from "./page.js";
import { BROWSERS, CONTROL, RELEASE, startBrowser } from "./webdriver.js";

for (const [name, settings] of Object.entries(BROWSERS)) {
  test(`${name} runs a program, keeps an edit, copies a link and reaches the end of a long run`, async (context) => {
    const server = http.createServer((_, response) => {
      response.setHeader("Content-Type", "text/html").end(fs.readFileSync(PAGE));
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    context.after(() => server.close().closeAllConnections());
    const browser = await startBrowser(context, settings);
    await browser.open(`http://127.0.0.1:${server.address().port}/`);
    await browser.shows("#printed", /120/);

    await browser.click("#arguments");
    await browser.type("#arguments", "000");
    await browser.shows("#arguments", /^5000$/);
    await browser.reload();
    await browser.shows("#arguments", /^5000$/);
    await browser.shows("#run-state", /exit status 0/);

    await browser.click("#share");
    await browser.shows("#notice", /The link is copied/);
    await browser.click("#input-pane summary");
    await browser.type("#input", `${CONTROL}v${RELEASE}`);
    await browser.shows("#input", /^http:.*#program=[\w-]{100}/);

    await browser.click("#switch");
    await browser.shows("#position", /step/);
    await browser.click("#last");
    await browser.shows("#status-title", /The program stops here/);
    await browser.shows("#position", /step (\d{3},\d{3}) of \1/);
  });
}
