/** The four steps of the guide, from a new home to a page in Chromium, through real i2pd. */
import assert from "node:assert/strict";
import { launchChromium } from "../chromium.ts";
import { mustRun, ROOT, scratch } from "../helpers.ts";
import { newHome } from "../home.ts";
import { env, waitFor } from "./testnet.ts";

Deno.test("install, setup, one setting and add open a private name, also after stop and open", async () => {
  await using _site = Deno.serve(
    { hostname: "127.0.0.1", port: Number(env("SITE_PORT")), onListen() {} },
    () => new Response("<h1>The site</h1>", { headers: { "Content-Type": "text/html" } }),
  );
  using root = scratch();
  await using home = newHome({ command: root.path("bin/i2pbook") });
  Deno.symlinkSync(env("CLIENT_DATADIR"), `${home.path}/.i2pd`);

  await mustRun(Deno.execPath(), ["task", "install", root.folder], { cwd: ROOT, env: home.env });
  const { json: setup } = await home.ib("setup", "--yes");
  const failing = setup.checks.filter(({ ok }) => !ok).map(({ name }) => name);
  assert.deepEqual([setup.router.proxy, setup.router.sam, failing], [
    env("HTTP_PROXY"),
    env("SAM"),
    ["browser"],
  ]);
  await using browser = await launchChromium({ proxy: setup.proxy });
  await home.ib("add", "my-own.i2p", env("PLAIN_B32"), "--book", "private");

  const page = await browser.newPage();
  const opens = () =>
    waitFor("the site", 90, async () => {
      await page.goto("http://my-own.i2p/");
      return await page.locator("h1").innerText({ timeout: 5000 }) === "The site";
    });
  await opens();
  // Though only SAM is saved, a probe finds the I2CP that it needs.
  assert.equal((await home.ib("probe", "my-own.i2p")).json.state, "up");
  assert.equal((await home.ib("stop")).status, 0);
  await assert.rejects(page.goto("http://my-own.i2p/again"), /ERR_PROXY_CONNECTION_FAILED/);
  const { url } = (await home.ib("open", "--print")).json;
  await opens();
  await page.goto(url);
  await page.getByRole("link", { name: "Status" }).click();
  assert.match(await page.locator("main").innerText(), /Names can open.*one has come through/is);
});
