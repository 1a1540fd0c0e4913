/** A jump link's way from a jump service, through our proxy, into the book. */
import assert from "node:assert/strict";
import { launchChromium } from "../chromium.ts";
import { fakeSam } from "../fake_routers.ts";
import { cliOn, newSite, scratch, serve, tcpServer, TOKEN } from "../helpers.ts";
import { visitorOf } from "./visitor.ts";

Deno.test("a jump link ends in our book, by a click on the signed-in page, and then the name opens", async () => {
  using folder = scratch();
  const site = newSite();
  const asked = [];
  await using router = tcpServer(async (peer) => {
    const url = (await peer.until("\r\n\r\n")).split(" ")[1];
    asked.push(url);
    const name = /jump\.i2p\/(\w+\.i2p)/.exec(url)?.[1];
    await peer.write(
      name
        ? `HTTP/1.0 301 Moved\r\nLocation: http://${name}/wiki?page=2&i2paddresshelper=${site.base64}\r\n\r\n`
        : "HTTP/1.0 200 OK\r\nContent-Type: text/html\r\n\r\n<h1>The site</h1>",
    );
  });
  await using sam = fakeSam((name) => /^(jump|nosy)\./.test(name) && newSite().base64);
  const flags = ["--proxy-port", "0", "--proxy", router.address, "--sam", sam.address];
  await using server = await serve(folder.db, flags);
  await using browser = await launchChromium({ proxy: server.proxy });
  const { page, look, says } = await visitorOf(browser, server, { mayLeave: true });

  // The first time the user has yet to sign in.
  for (const name of ["first.i2p", "second.i2p"]) {
    await page.goto(`http://jump.i2p/${name}`);
    if (name === "first.i2p") await look("proxy-jump");
    await page.getByRole("link", { name: "Add it to your book" }).click();
    if (name === "first.i2p") {
      await page.getByLabel(/^Token/).waitFor();
      await look("sign-in-first");
      await page.goto((await cliOn(folder.db)("open", "--print")).json.url);
    }
    assert.equal(await page.getByLabel(/^Address/).inputValue(), site.base64);
    assert.equal((await cliOn(folder.db)("lookup", name)).status, 1);
    if (name === "second.i2p") await page.getByRole("radio", { name: /^Private/ }).check();
    await page.getByRole("button", { name: "Add", exact: true }).click();
    await page.getByRole("heading", { name: "The site" }).waitFor();
    // The form starts on local. The private name leads to the public one of the same site.
    assert.equal(page.url(), "http://first.i2p/wiki?page=2");
  }
  await page.goto(`http://second.i2p/?i2paddresshelper=${newSite().b32}`);
  await says(/This link gives second\.i2p to another site/);
  await look("proxy-conflict");
  assert.ok(asked.includes(`http://${site.b32}/wiki?page=2`));
  assert.deepEqual(asked.filter((url) => /helper|\/\/(first|second)/.test(url)), []);

  // A site's script reads our page for its own name, and cannot follow that to the book's port.
  const scripted = await browser.newPage();
  await scripted.goto("http://nosy.i2p/");
  const learnt = await scripted.evaluate(async (address) => {
    const text = await (await fetch(`/?i2paddresshelper=${address}`)).text();
    const link = /href="([^"]*add[^"]*)"/.exec(text)[1];
    return [text, await fetch(link).then((answer) => answer.text(), () => "refused")];
  }, site.b32);
  assert.doesNotMatch(learnt[0], /127\.0\.0\.1|localhost/);
  assert.equal(learnt[1], "refused");

  for (const path of [".example.org/", "@example.org/", "/a\r\nb"]) {
    const body = new URLSearchParams({ name: "first.i2p", address: site.b32, path });
    const { headers } = await server.request("/do/add", { method: "POST", token: TOKEN, body });
    const after = await server.request(headers.get("location"), { token: TOKEN });
    assert.deepEqual([after.status, after.headers.get("refresh")], [200, null]);
  }
});
