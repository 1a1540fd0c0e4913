/** Which of the router's ports is asked for what. The routers are fakes. */
import assert from "node:assert/strict";
import { portsFor, resolveRouter } from "../../app/router/addresses.ts";
import { RouterNames } from "../../app/router/router_names.ts";
import { lookupWithRouter } from "../../mod.ts";
import { fakeI2cp, fakeSam } from "../fake_routers.ts";
import { memoryBook, newSite, scratch, serve, TOKEN } from "../helpers.ts";
import { closedPort } from "./proxy_setup.ts";

Deno.test("each purpose has its ports, from the flags, the settings or the usual ones", () => {
  const purposes = ["lookup", "names", "offer", "authorize", "probe", "probe encrypted"];
  const cases = [
    [{}, {}, "7656,7654 7656,7654 - 7654 7654,7656 7656,7654"],
    [{ proxy: "192.0.2.1:4444" }, {}, "7656,7654 - - 7654 7654,7656 7656,7654"],
    [{ sam: "1", i2cp: "2" }, {}, "2,1 1,2 2 2 2 1"],
    [{}, { sam: "3", i2cp: "4" }, "3,4 3,4 4 4 4 3"],
    [{ sam: "1" }, { sam: "3", i2cp: "4" }, "1 1 - 4 4 1"],
    [{ i2cp: "2" }, { sam: "3" }, "2 2 2 2 2 3"],
    [{}, { sam: "3" }, "3 3 - 7654 3 3"],
    [{}, { sam: "127.0.0.1:7656" }, "7656,7654 7656,7654 - 7654 7654,7656 7656"],
  ];
  for (const [given, saved, due] of cases) {
    const router = resolveRouter(given, saved);
    const ports = purposes.map((purpose) =>
      portsFor(purpose, router).map(({ endpoint }) => endpoint.port).join() || "-"
    );
    assert.equal(ports.join(" "), due, JSON.stringify([given, saved]));
  }
});

Deno.test("with both of i2pd's ports known, the page finds a b33 as the command does", async () => {
  using folder = scratch();
  const sites = [newSite(), newSite()];
  await using sam = fakeSam((b33) => sites.find((site) => site.b33 === b33)?.base64, {
    router: "i2pd",
  });
  await using i2cp = fakeI2cp([], { router: "i2pd" });
  folder.write("book.db.conf", `sam = ${sam.address}\ni2cp = ${i2cp.address}\n`);
  for (const [at, flags] of [[], ["--sam", sam.address, "--i2cp", i2cp.address]].entries()) {
    await using server = await serve(folder.db, flags);
    const asked = { method: "POST", token: TOKEN, body: JSON.stringify({ query: sites[at].b33 }) };
    assert.equal((await server.request("/api/resolve", asked)).json.matches[0].b32, sites[at].b32);
  }
});

Deno.test("with both of Java's ports saved, a site's secret goes over I2CP", async () => {
  using book = memoryBook();
  const site = { ...newSite(), secret: "sesame" };
  book.add("club.i2p", site.b33With({ needsSecret: true }), { secret: "sesame" });
  await using sam = fakeSam(() => null);
  await using i2cp = fakeI2cp([site]);
  const router = resolveRouter({}, { sam: sam.address, i2cp: i2cp.address });
  const [{ matches }] = await lookupWithRouter(book, ["club.i2p"], router);
  assert.deepEqual([matches[0].b32, sam.heard], [site.b32, []]);
});

Deno.test("the router has a name, lacks it, or cannot be asked", async () => {
  const site = newSite();
  await using sam = fakeSam((name) => name === "has.i2p" && site.base64, { router: "i2pd" });
  using names = new RouterNames({ sam: sam.address });
  using none = new RouterNames({ sam: await closedPort() });
  const answers = [
    await names.ask("has.i2p"),
    await names.ask("no.i2p"),
    await none.ask("has.i2p"),
  ];
  assert.deepEqual(answers.map(({ outcome }) => outcome), ["has", "lacks", "cannot be asked"]);
  assert.deepEqual([answers[0].site.b32, await names.kind(), await none.kind()], [
    site.b32,
    "i2pd",
    null,
  ]);
});
