// Drives Firefox and WebKit as the system has them. Playwright needs builds of its own, so this speaks WebDriver.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import net from "node:net";
import { setTimeout as sleep } from "node:timers/promises";

const PATIENCE_MS = 60_000;
/** The key under which the protocol gives an element. */
const ELEMENT = "element-6066-11e4-a52e-4f735466cecf";
export const [CONTROL, RELEASE] = ["\uE009", "\uE000"];

export const BROWSERS = {
  Firefox: {
    command: (port) => ["geckodriver", `--port=${port}`, "--websocket-port=0"],
    capabilities: { "moz:firefoxOptions": { binary: "/usr/lib/firefox-esr/firefox-esr", args: ["-headless"] } },
  },
  WebKit: {
    // It cannot run without a display.
    command: (port) => ["xvfb-run", "--auto-servernum", "WebKitWebDriver", `--port=${port}`],
    capabilities: {},
  },
};

async function freePort() {
  const server = net.createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** Tries until `attempt` succeeds, and otherwise fails as it has last done. */
async function eventually(attempt) {
  for (const start = Date.now(); ; await sleep(100)) {
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() - start > PATIENCE_MS) throw error;
    }
  }
}

/** Starts a browser, which lasts as long as the test. */
export async function startBrowser(context, { command, capabilities }) {
  const port = await freePort();
  const [program, ...args] = command(port);
  // In a group of its own, the driver can be ended together with the browser and the display.
  const driver = spawn(program, args, { stdio: "ignore", detached: true });
  await once(driver, "spawn");
  let session = "";
  const send = async (path, body, method = body ? "POST" : "GET") => {
    const headers = { "Content-Type": "application/json" };
    const options = { method, headers, body: body && JSON.stringify(body), signal: AbortSignal.timeout(PATIENCE_MS) };
    const response = await fetch(`http://127.0.0.1:${port}${session}${path}`, options);
    const { value } = await response.json();
    assert.ok(response.ok, `${path}: ${value?.error}: ${value?.message}`);
    return value;
  };
  context.after(async () => {
    await send("", undefined, "DELETE").catch(() => {});
    process.kill(-driver.pid);
  });
  await eventually(() => send("/status"));
  session = `/session/${(await send("/session", { capabilities: { alwaysMatch: capabilities } })).sessionId}`;

  const find = async (value) => `/element/${(await send("/element", { using: "css selector", value }))[ELEMENT]}`;
  const evaluate = (script, ...args) => send("/execute/sync", { script, args });
  return {
    open: (url) => send("/url", { url }),
    reload: () => send("/refresh", {}),
    click: async (selector) => send(`${await find(selector)}/click`, {}),
    type: async (selector, text) => send(`${await find(selector)}/value`, { text }),
    /** Waits until an element's text, or a field's, matches. */
    shows: (selector, pattern) =>
      eventually(async () => {
        const script = "const found = document.querySelector(arguments[0]); return found.value ?? found.textContent";
        assert.match(await evaluate(script, selector), pattern);
      }),
  };
}
