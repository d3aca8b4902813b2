// Runs each check in `src` in a page of its own, since a panic leaves a module unfit for the next.

import assert from "node:assert/strict";
import { test } from "node:test";
import { PATIENCE, TARGET, launchChromium, startServer } from "./support.mjs";

/** In a page or a worker: resolves to what went wrong, or to null. */
function runCheck([url, name]) {
  return new Promise((settle) => {
    let [expected, wakeUps, traps] = [null, 0, 0];
    globalThis.harness = {
      expectPanic: (words) => (expected = words),
      wakeUps: () => wakeUps,
      panicked(message) {
        if (message.includes("planted")) traps += 1;
        else settle(expected && message.includes(expected) ? null : message);
      },
    };
    for (const [owner, method] of [[globalThis, "setTimeout"], [MessagePort.prototype, "postMessage"]]) {
      const original = owner[method];
      owner[method] = function (...args) {
        wakeUps += 1;
        return original.apply(this, args);
      };
    }
    addEventListener("error", (event) => {
      event.preventDefault();
      if (!event.message.includes("planted") && traps-- <= 0) settle(event.message);
    });
    import(url)
      .then(async (checks) => {
        await checks.default();
        await checks[name]();
        settle(expected && `no panic said ${expected}`);
      })
      .catch((error) => settle(String(error)));
  });
}

/** In a page: has a worker call the function whose source is given. */
function inWorker([source, argument]) {
  const script = `onmessage = async ({ data }) => postMessage(await (${source})(data))`;
  const worker = new Worker(URL.createObjectURL(new Blob([script], { type: "text/javascript" })));
  worker.postMessage(argument);
  return new Promise((resolve) => (worker.onmessage = ({ data }) => resolve(data)));
}

for (const build of ["web", "plain"]) {
  test(`the ${build} build`, { timeout: 10 * PATIENCE }, async (t) => {
    const server = await startServer(`${TARGET}/debug/server`, `${TARGET}/checks-${build}.wasm`, "0");
    t.after(server.stop);
    const browser = await launchChromium();
    t.after(() => browser.close());
    const context = await browser.newContext();
    const [blank, module] = ["blank", "page.js"].map((path) => new URL(path, server.url).href);
    await context.route(blank, (route) => route.fulfill({ contentType: "text/html", body: "" }));

    const open = async (t) => {
      const page = await context.newPage();
      t.after(() => page.close());
      await page.goto(blank);
      return page;
    };
    const exported = await (await open(t)).evaluate(async (url) => Object.keys(await import(url)), module);
    const names = exported.filter((name) => name.includes("_"));
    assert.ok(names.includes("wait_is_refused"), "the exports were misread");

    for (const name of names) {
      await t.test(name, { timeout: PATIENCE }, async (t) => {
        assert.equal(await (await open(t)).evaluate(runCheck, [module, name]), null);
      });
    }
    if (build === "web") {
      await t.test("a worker has timers and tasks too", { timeout: PATIENCE }, async (t) => {
        const check = [module, "futures_that_wait_are_polled_again"];
        assert.equal(await (await open(t)).evaluate(inWorker, [String(runCheck), check]), null);
      });
    }
  });
}
