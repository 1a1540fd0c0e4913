/** A site under each of its names, in front of fakes. tests/interop has a real i2pd and browser. */
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { hasHelper, takeHelper } from "../../lib/address/helper_parameter.ts";
import { AddressBook } from "../../mod.ts";
import { fakeSam } from "../fake_routers.ts";
import { cliOn, exported, LOSSLESS, memoryBook, scratch, serve, TOKEN } from "../helpers.ts";
import { fakeRouter } from "../home.ts";
import {
  closedPort,
  club,
  HEAD_END,
  leadsTo,
  NAVIGATION,
  OK,
  open,
  other,
  pet,
  proxyBefore,
} from "./proxy_setup.ts";

const PRIVATE = { book: "private" };

Deno.test("a private name leads to the public one that it was made from, if the router has that", async () => {
  await using sam = fakeSam((name) => name !== "ours.i2p" && open.base64);
  await using proxy = proxyBefore(undefined, { asked: { sam: sam.address } });
  const { book } = proxy;
  const hostFor = async (name) =>
    new URL(leadsTo(await proxy.get(`http://${name}/`, NAVIGATION))).host;
  book.add("by-address.i2p", open.b32, PRIVATE);
  assert.equal(await hostFor("by-address.i2p"), "open.i2p");

  for (const name of ["wiki.i2p", "ours.i2p"]) book.add(name, open.b32);
  book.add("my-wiki.i2p", "wiki.i2p", PRIVATE);
  book.add("second.i2p", "my-wiki.i2p");
  book.add("my-ours.i2p", "ours.i2p", PRIVATE);
  book.rename("my-wiki.i2p", "w.i2p");
  const names = ["by-address.i2p", "w.i2p", "www.w.i2p", "second.i2p", "my-ours.i2p"];
  assert.deepEqual(await Array.fromAsync(names, hostFor), [
    open.b32,
    "wiki.i2p",
    "wiki.i2p",
    "wiki.i2p",
    open.b32,
  ]);

  assert.equal(book.add("by-address.i2p", "open.i2p").status, "changed");
  assert.equal(await hostFor("by-address.i2p"), "open.i2p");
  // The public name goes to another site, or becomes private.
  book.add("open.i2p", other.b32, { replace: true });
  book.move("wiki.i2p", "private");
  assert.deepEqual([await hostFor("by-address.i2p"), await hostFor("w.i2p")], [open.b32, open.b32]);
  assert.doesNotMatch(sam.heard.join(), /=(by-address|w|www\.w|second|my-ours)\.i2p/);
});

Deno.test("the name that a private one was made from outlasts an export, and is never published", () => {
  using book = memoryBook();
  using copy = memoryBook();
  book.add("wiki.i2p", open.b32);
  book.add("mine.i2p", "wiki.i2p", PRIVATE);
  copy.import(exported(book, LOSSLESS));
  assert.equal(copy.entries(["mine.i2p"])[0].source, "user, from wiki.i2p");
  book.move("wiki.i2p", "private");
  book.move("mine.i2p", "local");
  assert.doesNotMatch(exported(book, { format: "csv" }), /wiki/);
});

Deno.test("a browser that keeps coming back to a private name ends at a page that says so", async () => {
  await using proxy = proxyBefore();
  const visit = (path = "") => proxy.get(`http://pet.i2p/${path}`, NAVIGATION);
  // Another tab's visits neither count nor start the count anew.
  for (let round = 1; round < 10; round++) {
    assert.equal(leadsTo(await visit()), `http://${pet.b32}/`);
    assert.equal(leadsTo(await visit(round)), `http://${pet.b32}/${round}`);
  }
  const ending = await visit();
  assert.match(ending, /^HTTP\/1.1 409 .*under its own name.*proxy\.i2p\/find\?name=pet/s);
  assert.deepEqual([leadsTo(ending), leadsTo(await visit())], [undefined, `http://${pet.b32}/`]);
});

/** An i2pd that learns a name from a jump link, unless `learns` is false. */
function teachable({ router = "i2pd", learns = true, teaches = true } = {}) {
  const [names, heard] = [{ "taken.i2p": other.base64 }, []];
  const sam = fakeSam((name) => names[name], { router });
  const proxy = proxyBefore(async (peer) => {
    const head = await peer.until(HEAD_END);
    const url = new URL(head.split(" ")[1]);
    heard.push(url.href);
    const helper = url.searchParams.get("i2paddresshelper");
    if (helper && learns && head.includes(`Referer: ${url.origin}/`)) {
      names[url.host] ??= open.base64;
    }
    await peer.write(helper ? "HTTP/1.1 500 Info\r\n\r\n" : OK);
  }, { asked: { sam: sam.address }, teaches });
  const dispose = proxy[Symbol.asyncDispose];
  return {
    ...proxy,
    heard,
    [Symbol.asyncDispose]: () => Promise.all([dispose(), sam[Symbol.asyncDispose]()]),
  };
}

Deno.test("i2pd is taught a public name once, and nothing that is private or that it has", async () => {
  await using proxy = teachable();
  proxy.book.add("taken.i2p", open.b32);
  proxy.book.add("shown.i2p", club.b33, { book: "local" });
  // The destination of open.i2p is then known, but only in private.
  proxy.book.add("mine.i2p", open.base64, PRIVATE);
  await Promise.all([1, 2, 3].map(() => proxy.get("http://open.i2p/")));
  for (const name of ["taken", "shown", "mine", "pet", "unknown"]) {
    await proxy.get(`http://${name}.i2p/`);
  }
  assert.deepEqual(proxy.heard, [
    `http://open.i2p/?i2paddresshelper=${open.b32}`,
    ...["open.i2p", "open.i2p", "open.i2p", open.b32, club.b33, open.b32, pet.b32, "unknown.i2p"]
      .map((host) => `http://${host}/`),
  ]);
});

Deno.test("without the setting, on Java, or if i2pd does not learn, the address is sent", async () => {
  for (
    const [options, links] of [[{ teaches: false }, 0], [{ router: "java" }, 0], [
      { learns: false },
      1,
    ]]
  ) {
    await using proxy = teachable(options);
    for (const _ of [1, 2]) await proxy.get("http://open.i2p/");
    assert.deepEqual(proxy.heard.slice(links), Array(2).fill(`http://${open.b32}/`));
  }
});

Deno.test("a jump link is judged against a name that only the router has", async () => {
  await using proxy = teachable();
  const jump = (helper) => proxy.get(`http://taken.i2p/a?i2paddresshelper=${helper}`);
  assert.match(await jump(other.b32), /^HTTP\/1.1 302 .*Location: http:\/\/taken\.i2p\/a\r/s);
  assert.match(
    await jump(open.b32),
    new RegExp(`^HTTP/1.1 409 .*Your router has: .*${other.b32}`, "s"),
  );
  assert.deepEqual(proxy.heard, []);
});

Deno.test("add warns of a link that takes the router's name, by way of a running server", async () => {
  using folder = scratch();
  await using sam = fakeSam((name) => name.startsWith("taken") && other.base64);
  const add = async (name, ...flags) =>
    (await cliOn(folder.db)("add", `http://${name}/?i2paddresshelper=${open.b32}`, ...flags)).json
      .warnings.map(({ code }) => code);
  assert.deepEqual(await add("taken0.i2p"), []);
  const flags = ["--proxy-port", "0", "--proxy", await closedPort(), "--sam", sam.address];
  await using server = await serve(folder.db, flags);
  assert.deepEqual([
    await add("taken1.i2p"),
    await add("free.i2p"),
    await add("taken2.i2p", "--private"),
  ], [["router_differs"], [], []]);
  const fields = { name: "taken3.i2p", address: open.b32, book: "local", path: "/" };
  const after = await server.submit("add", fields);
  assert.deepEqual([
    /router has taken3\.i2p for another/.test(after.text),
    after.headers.get("refresh"),
  ], [true, null]);
  assert.doesNotMatch(sam.heard.join(), /taken2/);
});

Deno.test("a helper may be a public name, and one within another parameter is none", async () => {
  await using proxy = proxyBefore();
  const named = (name) => proxy.get(`http://new.i2p/?i2paddresshelper=${name}`);
  assert.match(await named("Open.i2p"), new RegExp(`^HTTP/1.1 200 .*${open.b32}`, "s"));
  assert.match(await named("pet.i2p"), /^HTTP\/1.1 400 /);
  assert.equal((await named("pet.i2p")).replace("pet.i2p", "not.i2p"), await named("not.i2p"));

  const outer = `http://a.i2p/out?url=http://x.i2p/?i2paddresshelper=${other.b32}`;
  assert.equal(await proxy.get(outer), OK);
  assert.equal(proxy.heard[0].split(" ")[1], outer);
});

Deno.test("no helper is left in a URL, and its other parameters stay", async () => {
  const parameter = fc.constantFrom("a=1", "", "u=/?i2paddresshelper=x", "xi2paddresshelper=y");
  const around = fc.array(fc.tuple(parameter, fc.constantFrom("&", ";")), { maxLength: 3 });
  const name = fc.constantFrom("i2paddresshelper", "I2PAddress%68elper");
  await fc.assert(
    fc.property(around, name, around, (before, helper, after) => {
      const [first, last] = [
        before.flat().join(""),
        after.map(([text, mark]) => mark + text).join(""),
      ];
      const { helper: value, url } = takeHelper(`http://a.i2p/?${first}${helper}=V==${last}`);
      assert.deepEqual([value, hasHelper(url)], ["V==", false]);
      const parts = (query = "") => query.split(/[&;]/).filter(Boolean);
      assert.deepEqual(parts(/\?(.*)/.exec(url)?.[1]), parts(first + last));
    }),
    { seed: 1, numRuns: 200 },
  );
});

Deno.test("an answer that has begun may be silent for longer than the idle time", async () => {
  const more = Promise.withResolvers();
  await using proxy = proxyBefore(async (peer) => {
    await peer.until(HEAD_END);
    await peer.write("HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nh");
    await peer.write(await more.promise);
    await peer.silence();
  }, { headTime: 200, idleTime: 200 });
  using browser = await proxy.connect();
  await browser.write(`GET http://a.i2p/ HTTP/1.1${HEAD_END}`);
  await browser.until(`${HEAD_END}h`);
  // Each of these is ended for its silence, which began later than the answer's.
  for (const _ of [1, 2]) assert.equal(await proxy.ask(""), "");
  more.resolve("i");
  // Between requests the idle time holds again.
  assert.equal(await browser.rest(), "i");
});

Deno.test("no link on the page has a private host, and the Add form starts on the right book", async () => {
  using folder = scratch();
  using book = AddressBook.open(folder.db);
  book.add("open.i2p", open.b32);
  book.add("nick.i2p", "open.i2p", PRIVATE);
  for (const name of ["pet.i2p", "gone.i2p"]) book.add(name, pet.b32, PRIVATE);
  book.remove("gone.i2p");
  await using router = fakeRouter();
  const { proxy, sam } = router.settings;
  await using server = await serve(folder.db, [
    "--proxy-port",
    "0",
    "--proxy",
    proxy,
    "--sam",
    sam,
  ]);
  const page = async (path) => (await server.request(path, { token: TOKEN })).text;
  const hosts = async (path) =>
    (await page(path)).matchAll(/href="http:\/\/([^/"]+)/g).map(([, host]) => host).toArray();
  assert.deepEqual(await hosts("/?book=private"), ["open.i2p", pet.b32]);
  assert.deepEqual(await hosts("/?q=pet.i2p"), [pet.b32]);

  const cases = [
    [{ name: "new.i2p", address: other.b32, path: "/" }, "local"],
    [{ address: `http://new.i2p/?i2paddresshelper=${other.b32}` }, "local"],
    [{ name: "new.i2p", address: other.b32 }, "private"],
    [{ address: "open.i2p" }, "private"],
    [{ name: "new.i2p", address: club.b33, path: "/" }, "private"],
    [{ name: "pet.i2p", address: other.b32, path: "/" }, "private"],
    [{ name: "gone.i2p", address: other.b32, path: "/" }, "private"],
    [{ name: "www.gone.i2p", address: other.b32, path: "/" }, "private"],
  ];
  for (const [fields, due] of cases) {
    const [, chosen] = /value="(\w+)"\s+checked/.exec(
      await page(`/add?${new URLSearchParams(fields)}`),
    );
    assert.equal(chosen, due, JSON.stringify(fields));
  }
});

Deno.test("the Add form stops at a name that does not fit the book that it opened on", async () => {
  using folder = scratch();
  using book = AddressBook.open(folder.db);
  await using server = await serve(folder.db);
  const opened = { name: "link.i2p", address: other.b32, path: "/" };
  const { text } = await server.request(`/add?${new URLSearchParams(opened)}`, { token: TOKEN });
  const [, linkName] = /name="linkName" value="([^"]*)"/.exec(text);
  async function outcome(fields) {
    const page = await server.submit("add", { ...opened, ...fields });
    const [said] = /kept as a private name|the site&#39;s own name/.exec(page.text) ?? [];
    const [entry] = book.entries([fields.name.toLowerCase()]);
    return [entry.book, said, page.headers.has("refresh")];
  }
  const pasted = `http://pasted.i2p/?i2paddresshelper=${other.b32}`;
  assert.deepEqual([
    await outcome({ name: "my-nick.i2p", book: "local", linkName }),
    await outcome({ name: "Link.i2p", book: "local", linkName }),
    await outcome({ name: "pasted.i2p", address: pasted, book: "private" }),
  ], [
    ["private", "kept as a private name", false],
    ["local", undefined, true],
    ["private", "the site&#39;s own name", false],
  ]);
  const below = `http://blog.my-nick.i2p/?i2paddresshelper=${other.b32}`;
  const [, said] = await outcome({ name: "blog.my-nick.i2p", address: below, book: "private" });
  assert.equal(said, undefined);
  const changed = { ...opened, address: open.b32, book: "local", linkName: "other.i2p" };
  assert.match((await server.submit("add", changed)).text, /You can replace that/);
  await server.submit("add", { ...changed, name: "" });
  assert.deepEqual(book.nameless().map(({ b32 }) => b32), [open.b32]);
});

Deno.test("a link from the terminal leads back to the page that asked for the sign-in, once", async () => {
  await using server = await serve(":memory:");
  for (const path of ["/add?name=x.i2p&path=%2Fa", "/feeds"]) {
    const { status, headers } = await server.request(path);
    const [cookie] = headers.get("set-cookie").split(";");
    assert.deepEqual([status, cookie.includes("x.i2p")], [401, false]);
    const follow = async (token) =>
      (await server.request(`/?token=${token}`, { headers: { cookie } })).headers.get("location");
    assert.equal(await follow("old"), `/sign-in?wrong&next=${encodeURIComponent(path)}`);
    assert.deepEqual([await follow(TOKEN), await follow(TOKEN)], [path, "/"]);
  }
});

Deno.test("with teach-router, the page says what i2pd keeps, and a warning how to mend that", async () => {
  await using sam = fakeSam((name) => name === "taken.i2p" && other.base64);
  const flags = ["--proxy-port", "0", "--proxy", await closedPort(), "--sam", sam.address];
  const fields = { name: "taken.i2p", address: open.b32, path: "/" };
  for (const teaching of [[], ["--teach-router"]]) {
    await using server = await serve(":memory:", [...flags, ...teaching]);
    const form = await server.request(`/add?${new URLSearchParams(fields)}`, { token: TOKEN });
    const added = await server.submit("add", { ...fields, book: "local" });
    const due = teaching.length > 0;
    assert.deepEqual([/i2pd\s+keeps/.test(form.text), /stop i2pd/.test(added.text)], [due, due]);
  }
});
