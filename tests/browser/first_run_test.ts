/** The page of a server that has just been set up. The router is a fake. */
import assert from "node:assert/strict";
import { launchChromium } from "../chromium.ts";
import { newSite } from "../helpers.ts";
import { fakeRouter, newHome } from "../home.ts";
import { visitorOf } from "./visitor.ts";

Deno.test("the page leads with the browser's setting, until a browser has come", async () => {
  await using router = fakeRouter();
  await using home = newHome();
  home.settings(router.settings);
  const server = (await home.ib("start")).json;
  await using browser = await launchChromium();
  const { page, press, says, look, unfold, complaints } = await visitorOf(browser, server);

  await page.goto((await home.ib("open", "--print")).json.url);
  await unfold("Set your own browser");
  await says(/^No site has been opened.*i2pbook browse.*Firefox.*Chromium.*Your book is empty/);
  await look("first-run");
  await press("what is wrong", "link");
  await says(/Names do not open The book not ok.*Your browser not ok/);
  await look("status");

  await using proxied = await launchChromium({ proxy: server.proxy });
  await (await proxied.newPage()).goto(`http://${newSite().b32}/`);
  await press("Names", "link");
  await says(/^Your book is empty/);
  assert.deepEqual(complaints, []);
});
