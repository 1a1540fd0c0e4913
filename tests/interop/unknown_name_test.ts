/** From an unknown name to the open site, in Chromium through real i2pd, with ourselves as the service. */
import assert from "node:assert/strict";
import { launchChromium } from "../chromium.ts";
import { cliOn, scratch, serve } from "../helpers.ts";
import { env, serveBeforeRouter, throughProxy, waitFor } from "./testnet.ts";

Deno.test("two clicks lead from a name that no book has to its site", async () => {
  using folder = scratch();
  // The network's one web port serves the public book, which is thus the service and the site.
  const registry = folder.path("registry.db");
  await cliOn(registry)("add", "unheard-of.i2p", env("PLAIN_DEST"));
  await using _service = await serve(registry, ["--public", "--port", env("SITE_PORT")]);
  const prefix = `http://${env("PLAIN_B32")}/jump/`;
  await waitFor(
    "the service",
    90,
    async () => / 301 /.test(await throughProxy(`${prefix}unheard-of.i2p`)),
  );

  const ib = cliOn(folder.db);
  const router = ["--proxy", env("HTTP_PROXY"), "--sam", env("SAM"), "--jump-service", prefix];
  const missed = await ib("ask", "nowhere.i2p", ...router);
  assert.deepEqual([missed.status, missed.json.answers[0].result], [1, "none"]);

  await using server = await serveBeforeRouter(folder.db, ["--jump-service", prefix]);
  await using browser = await launchChromium({ proxy: server.proxy });
  const page = await (await browser.newContext({ javaScriptEnabled: false })).newPage();
  await page.goto((await ib("open", "--print")).json.url);
  await page.goto("http://unheard-of.i2p/?search=unheard", { waitUntil: "commit" });
  await page.getByRole("button", { name: "Ask them" }).click();
  await page.getByRole("button", { name: "Add and open" }).click({ timeout: 90_000 });
  await page.getByRole("heading", { name: "Names with “unheard”" }).waitFor();
  assert.equal(page.url(), "http://unheard-of.i2p/?search=unheard");
  const { book, b32, source } = (await ib("list")).json;
  assert.deepEqual([book, b32, source], ["local", env("PLAIN_B32"), prefix]);
});
