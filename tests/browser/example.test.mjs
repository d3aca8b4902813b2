// Uses the page in `examples/web` as a person would, and asks its server what it saw.

import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { PATIENCE, TARGET, launchChromium, startServer } from "./support.mjs";

const SERVE = fileURLToPath(new URL("../../examples/web/serve", import.meta.url));
const MARKUP = `<img src=x onerror="throw 1"><b>&amp;`;

/** Retries `check` until it stops throwing. */
async function eventually(check) {
  for (const end = Date.now() + PATIENCE / 2; ; await sleep(20)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > end) throw error;
    }
  }
}

test("the example", { timeout: 10 * PATIENCE }, async (t) => {
  let server = await startServer(SERVE, "0");
  t.after(() => server.stop());
  const browser = await launchChromium();
  t.after(() => browser.close());
  const counts = async () => (await fetch(new URL("counts", server.url))).json();

  /** Runs `steps` on a new page, which must throw nothing. */
  const scenario = (name, steps) =>
    t.test(name, { timeout: PATIENCE }, async (t) => {
      const page = await browser.newPage({ viewport: { width: 960, height: 760 } });
      t.after(() => page.close());
      const [errors, before] = [[], await counts()];
      page.on("pageerror", (error) => errors.push(error));

      const user = {
        page,
        open: async () => {
          await page.goto(server.url.href);
          await page.waitForSelector("#query:enabled");
          await user.setDelay(0);
        },
        setDelay: async (milliseconds) => {
          await page.fill("#delay", String(milliseconds));
          await page.focus("#query");
        },
        enter: (text) => page.fill("#query", text),
        texts: (selector) => page.locator(selector).allTextContents(),
        sees: (selector, texts) => eventually(async () => assert.deepEqual(await user.texts(selector), texts)),
        readsStatus: (pattern) => eventually(async () => assert.match(await page.textContent("#status"), pattern)),
        hasCaused: (expected) =>
          eventually(async () => {
            const since = Object.entries(await counts()).map(([key, count]) => [key, count - before[key]]);
            assert.deepEqual(Object.fromEntries(since), { answered: 0, aborted: 0, failed: 0, ...expected });
          }),
      };
      await steps(user);
      assert.deepEqual(errors, []);
    });

  await scenario("a burst of keys makes one request", async (user) => {
    // The page's clock is stepped, so that a busy machine cannot turn a burst into pauses.
    await user.page.clock.install({ time: 0 });
    await user.open();
    await user.page.clock.pauseAt(3_600_000);
    for (const key of "danube") {
      await user.page.keyboard.type(key);
      await user.page.clock.runFor(200);
    }
    await user.sees("#keys span", [..."danube"]);
    await user.page.clock.resume();

    await user.sees("#results b", ["Danube"]);
    await user.sees("#requests span", ["danube"]);
    await user.sees("#answers span", ["1"]);
    await user.hasCaused({ received: 1, answered: 1 });
  });

  await scenario("a request that is overtaken is aborted", async (user) => {
    await user.open();
    await user.setDelay(5000);
    await user.page.keyboard.type("n");
    await user.hasCaused({ received: 1 });
    await user.sees("#requests .pending", ["n"]);

    await user.setDelay(0);
    await user.enter("nile");
    await user.sees("#results b", ["Nile"]);
    await user.hasCaused({ received: 2, aborted: 1, answered: 1 });
    await user.sees("#requests .aborted", ["n"]);
    await user.sees("#answers span", ["1"]);
  });

  await scenario("clearing the field aborts the request and makes no other", async (user) => {
    await user.open();
    await user.setDelay(5000);
    await user.enter("po");
    await user.hasCaused({ received: 1 });
    await user.enter("  ");
    await user.hasCaused({ received: 1, aborted: 1 });
    await user.sees("#requests span", ["po"]);
    await user.readsStatus(/^Type the name/);
  });

  await scenario("any text reaches the server as it was typed", async (user) => {
    await user.open();
    await user.enter("SÃO F");
    await user.sees("#results b", ["São Francisco"]);
    await user.enter("nile&q=%#");
    await user.sees("#status", ["No river matches “nile&q=%#”"]);
  });

  await scenario("markup that is typed or fetched is shown as text", async (user) => {
    await user.open();
    await user.page.route("**/search?*", (route) => route.fulfill({ body: Array(3).fill(MARKUP).join("\t") }));
    await user.enter(MARKUP);
    await user.sees("#status", [`1 river matches “${MARKUP}”`]);
    await user.sees("#results li > *", [MARKUP, `${MARKUP} → ${MARKUP}`]);
    await user.sees("#requests span", [MARKUP]);
    assert.equal(await user.page.locator("img").count(), 0);
  });

  await scenario("a failure shows a message, and the search goes on", async (user) => {
    await user.open();
    await user.enter("rhine!");
    await user.readsStatus(/status 500/);
    await user.enter("rhine");
    await user.sees("#results b", ["Rhine"]);
    await user.hasCaused({ received: 2, failed: 1, answered: 1 });

    await user.page.route("**/search?*", (route) => route.fulfill({ body: "<html>" }), { times: 1 });
    await user.enter("elbe");
    await user.readsStatus(/made no sense/);
    await user.sees("#results b", []);
    await user.enter("ebro");
    await user.sees("#results b", ["Ebro"]);
  });

  await scenario("a server that never answers is given up on", async (user) => {
    await user.page.clock.install();
    await user.open();
    await user.page.route("**/search?*", () => {}, { times: 1 });
    await user.enter("lena");
    await user.sees("#requests .pending", ["lena"]);
    await user.page.clock.fastForward(10_000);
    await user.readsStatus(/took too long/);
    await user.sees("#requests .aborted", ["lena"]);
  });

  await scenario("the search outlasts a restart of the server", async (user) => {
    await user.open();
    await server.stop();
    await user.enter("volg");
    await user.readsStatus(/could not be reached/);
    server = await startServer(SERVE, server.url.port);
    await user.enter("volga");
    await user.sees("#results b", ["Volga"]);
  });

  await scenario("the timeline moves, and is left as a screenshot", async (user) => {
    await user.open();
    await user.setDelay(1200);
    await user.page.locator("#query").pressSequentially("black", { delay: 130 });
    await user.sees("#requests span:last-child", ["black"]);
    await sleep(400);
    await user.page.keyboard.type(" sea", { delay: 130 });
    await user.sees("#status", ["3 rivers match “black sea”"]);

    const firstKey = user.page.locator("#keys span").first();
    const { x } = await firstKey.boundingBox();
    await eventually(async () => assert.ok((await firstKey.boundingBox()).x < x - 30));
    await user.page.screenshot({ path: `${TARGET}/example.png` });
  });
});
