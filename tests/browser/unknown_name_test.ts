/** From a name that no book has to the open site, with scripts off, in front of fake services. */
import assert from "node:assert/strict";
import { launchChromium } from "../chromium.ts";
import { fakeI2cp } from "../fake_routers.ts";
import { fakeServices, linkFor, moved, page as answer } from "../fake_services.ts";
import { cliOn, newSite, scratch, serve } from "../helpers.ts";
import { visitorOf } from "./visitor.ts";

Deno.test("a name that no book has", async (t) => {
  using folder = scratch();
  const ib = cliOn(folder.db);
  const [site, rival, pet, fed] = [newSite(), newSite(), newSite(), newSite()];
  await ib("add", "diary.i2p", pet.b32, "--private");
  await ib("add", "parked.i2p", rival.b32);
  const late = Promise.withResolvers();
  await using router = fakeServices({
    liar: (name) => late.promise.then(() => moved(linkFor(name, rival.b32))),
    honest: (name) => moved(linkFor(name, site.base64)),
  }, {
    otherwise: ({ pathname }) =>
      answer(pathname === "/hosts.txt" ? `fed.i2p=${fed.base64}\n` : "<h1>The site</h1>"),
  });
  await using i2cp = fakeI2cp([site]);
  await using server = await serve(folder.db, [
    ...router.flags,
    ...["--proxy-port", "0", "--i2cp", i2cp.address],
  ]);
  await using browser = await launchChromium({ proxy: server.proxy });
  const { page, look, says, press } = await visitorOf(browser, server, { mayLeave: true });
  const shows = (name) => page.getByRole("heading", { name }).waitFor();
  const go = (url) => page.goto(url, { waitUntil: "commit" });

  await t.step("a typo of a private name leads to the site, after the sign-in", async () => {
    await go("http://dairy.i2p/today");
    await shows("Sign in first");
    await page.goto((await ib("open", "--print")).json.url);
    await look("find");
    await press("Open diary.i2p", "link");
    assert.equal(page.url(), `http://${pet.b32}/today`);
    assert.doesNotMatch(router.heads.join(), /dairy|diary/);
  });

  await t.step("one click on a suggested feed brings the name", async () => {
    await go("http://fed.i2p/news");
    await shows("fed.i2p is not in your book");
    await press("Subscribe and fetch: notbob.i2p");
    await shows("fed.i2p is in your book");
    await press("Open fed.i2p", "link");
    assert.equal(page.url(), "http://fed.i2p/news");
  });

  await t.step("the router can be tried though it has said no", async () => {
    await go("http://shy.i2p/a");
    await page.getByRole("button", { name: "Try the router anyway" }).click();
    await shows("The site");
    assert.ok(router.urls().includes("http://shy.i2p/a"));
  });

  await t.step("answers show as they come, and differing ones side by side", async () => {
    await go("http://new.i2p/a?b=1");
    await shows("new.i2p is not in your book");
    await press("Ask them");
    await says(/liar\.i2p waiting honest\.i2p found it/);
    late.resolve();
    await page.getByText("The services disagree").waitFor();
    await press("Check which are up");
    await says(
      /honest\.i2p Named No name in your book State up.*liar\.i2p Named parked\.i2p State down/,
    );
    await look("find-disagree");
    await page.getByRole("button", { name: "Add and open the site from honest.i2p" }).click();
    await shows("The site");
    assert.equal(page.url(), "http://new.i2p/a?b=1");
    assert.equal(router.urls().findLast((url) => url.endsWith("b=1")), `http://${site.b32}/a?b=1`);
  });
});
