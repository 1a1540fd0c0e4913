/** Subscriptions, through a fake of the router's proxy. tests/interop has the real one. */
import assert from "node:assert/strict";
import { forCommand } from "../../app/advice.ts";
import { gzipSync } from "node:zlib";
import { AddressBook, signFeedLine, updateFeeds } from "../../mod.ts";
import { fakeI2cp, fakeSam } from "../fake_routers.ts";
import {
  cliOn,
  exported,
  feed,
  hostsList,
  line,
  memoryBook,
  namesIn,
  newSite,
  scratch,
  serve,
  tcpServer,
  utf8,
} from "../helpers.ts";
import { closedPort } from "./proxy_setup.ts";

const [a, b] = [newSite(), newSite()];
const FEED = `a.i2p=${a.base64}\n`;

function reply(status, headers, body = "") {
  const bytes = typeof body === "string" ? utf8(body) : body;
  const lines = Object.entries({ "Content-Length": bytes.length, ...headers }).filter(([, value]) =>
    value !== null
  ).map((pair) => `${pair.join(": ")}\r\n`);
  return new Uint8Array([...utf8(`HTTP/1.1 ${status} X\r\n${lines.join("")}\r\n`), ...bytes]);
}

function fakeProxy(answer) {
  const heard = [];
  return Object.assign(
    tcpServer(async (peer) => {
      const request = await peer.until("\r\n\r\n");
      heard.push(request);
      const response = answer(request.split(" ")[1], request);
      await (response ? peer.write(response) : peer.silence());
    }),
    { heard },
  );
}

Deno.test("a feed is asked for as routers ask, and again only if it has changed", async () => {
  using folder = scratch();
  const ib = cliOn(folder.db);
  const date = "Sun, 01 Jun 2025 12:00:00 GMT";
  await using proxy = fakeProxy((_, request) =>
    request.includes('If-None-Match: W/"1"') ? reply(304, {}) : reply(
      200,
      { "ETag": 'W/"1-gzip"', "Last-Modified": date, "Content-Encoding": "gzip" },
      gzipSync(FEED),
    )
  );
  const update = async () => (await ib("update", "--proxy", proxy.address)).json;
  assert.equal(await update(), undefined);
  await ib("subscribe", "feed.i2p/hosts.txt");
  assert.equal(proxy.connections, 0);
  assert.deepEqual([(await update()).added, (await update()).status], [1, "unchanged"]);
  assert.equal(
    proxy.heard[0],
    "GET http://feed.i2p/hosts.txt HTTP/1.1\r\nHost: feed.i2p\r\nUser-Agent: Wget/1.11.4\r\nAccept-Encoding: gzip\r\nConnection: close\r\n\r\n",
  );
  assert.ok(proxy.heard[1].includes(`If-Modified-Since: ${date}`));
  assert.equal((await ib("feeds")).json.result.status, "unchanged");
  assert.equal((await ib("history", "a.i2p")).json.source, "http://feed.i2p/hosts.txt");
  await ib("undo");
  assert.equal((await update()).added, 1);
  await ib("unsubscribe", "http://feed.i2p/hosts.txt");
  assert.deepEqual([(await ib("feeds")).lines, (await ib("list")).lines.length], [[], 1]);
});

Deno.test("a failing feed changes nothing, stores no ETag and stops no other", async () => {
  using book = memoryBook();
  using folder = scratch();
  await using outside = fakeProxy(() => reply(200, {}, FEED));
  const tagged = { ETag: '"1"' };
  const faults = {
    cut: [reply(200, { ...tagged, "Content-Length": 9999 }, FEED), "feed_cut_off"],
    chunked: [
      reply(
        200,
        { ...tagged, "Content-Length": null, "Transfer-Encoding": "chunked" },
        `${FEED.length.toString(16)}\r\n${FEED}\r\n`,
      ),
      "feed_cut_off",
    ],
    open: [reply(200, { ...tagged, "Content-Length": null }, `${FEED}b.i2p=AAAA`), "feed_cut_off"],
    gzip: [reply(200, tagged, gzipSync(hostsList(4000)).subarray(0, -9)), "damaged"],
    bomb: [reply(200, tagged, gzipSync(FEED + "#".repeat(6e7))), "too_large"],
    huge: [reply(200, { ...tagged, "Content-Length": 2e8 }), "too_large"],
    html: [reply(200, tagged, "<html>Host is down"), "html_page"],
    csv: [reply(200, tagged, `name,book,b32\nx.i2p,private,${a.b32}\n`), "nothing_readable"],
    down: [reply(500, tagged, FEED), "feed_status"],
    silent: [null, "feed_timeout"],
    out: [reply(302, { Location: `http://${outside.address}/` }), "redirect_refused"],
    file: [reply(302, { Location: `file://${folder.write("a.txt", FEED)}` }), "redirect_refused"],
    loop: [reply(302, { Location: "/" }), "redirect_refused"],
    moved: [reply(301, { Location: "http://good.i2p/" })],
    good: [reply(200, {}, `b.i2p=${b.base64}\nc.i2p=${b.b33}\n`)],
  };
  await using proxy = fakeProxy((url) => faults[new URL(url).hostname.slice(0, -4)][0]);
  for (const name of Object.keys(faults)) book.subscribe(`http://${name}.i2p/`);
  const updates = await updateFeeds(book, { proxy: proxy.address, timeout: 6000 });
  assert.deepEqual(
    updates.map(({ error }) => error?.code),
    Object.values(faults).map(([, code]) => code),
  );
  assert.deepEqual([Object.keys(namesIn(book)), book.counts().router, book.encryptedSites()], [
    ["b.i2p", "c.i2p"],
    2,
    [],
  ]);
  assert.deepEqual(
    [book.feeds().filter(({ etag }) => etag), outside.connections, book.check().ok],
    [[], 0, true],
  );
});

Deno.test("a feed outside I2P needs its flag, and a file needs none", async () => {
  using folder = scratch();
  const ib = cliOn(folder.db);
  await using site = fakeProxy(() => reply(404, {}));
  assert.equal(
    (await ib("subscribe", `http://${site.address}/`)).json.error.code,
    "clearnet_refused",
  );
  await ib("subscribe", `http://${site.address}/`, "--clearnet");
  await ib("subscribe", folder.write("my hosts.txt", FEED));
  const { status, lines } = await ib("update");
  assert.deepEqual([status, lines[0].error.code, lines[1].added], [3, "feed_status", 1]);
});

Deno.test("a book that follows our server's feed keeps up with moves and removals", async () => {
  using folder = scratch();
  using book = AddressBook.open(folder.db);
  using follower = memoryBook();
  await using server = await serve(folder.db, ["--public"]);
  follower.subscribe(`${server.url}/hosts.txt`, { clearnet: true });
  const line = (action, name, key, more) =>
    signFeedLine({ action, name, key, date: Date.now(), ...more });
  const changes = [
    `www.a.i2p=${b.base64}\n${FEED}gone.i2p=${a.base64}\nmoved.i2p=${a.base64}`,
    line("adddest", "a.i2p", b.key, { oldKey: a.key }),
    line("changedest", "moved.i2p", b.key, { oldKey: a.key }),
    line("changename", "renamed.i2p", b.key, { oldName: "moved.i2p" }),
    line("remove", "gone.i2p", a.key),
  ];
  for (const change of changes) {
    book.import(change);
    assert.equal((await updateFeeds(follower))[0].conflicts, 0);
    assert.deepEqual(namesIn(follower), namesIn(book));
  }
  assert.equal((await updateFeeds(follower))[0].status, "unchanged");
});

Deno.test("serve --update-every keeps the feeds fresh", async () => {
  using folder = scratch();
  const third = Promise.withResolvers();
  await using proxy = fakeProxy(() => {
    if (proxy.heard.length === 3) third.resolve();
    return reply(200, {}, `n${proxy.heard.length}.i2p=${a.base64}\n`);
  });
  await cliOn(folder.db)("subscribe", "http://feed.i2p/");
  await using server = await serve(folder.db, [
    "--update-every",
    "100ms",
    "--proxy",
    proxy.address,
  ]);
  await third.promise;
  assert.equal((await server.request("/api/lookup?q=n2.i2p")).status, 200);
});

Deno.test("a host that only looks like I2P's is normalised, also after a redirect, and so is Jetty's ETag", async () => {
  using book = memoryBook();
  await using proxy = fakeProxy((url) =>
    url.includes("//x.")
      ? reply(302, { Location: "http://y.i2p./b" })
      : reply(200, { ETag: 'W/"abc--gzip"' }, FEED)
  );
  assert.equal(book.subscribe("http://x.i2p.alt/a").url, "http://x.i2p/a");
  for (const _ of [1, 2]) await updateFeeds(book, { proxy: proxy.address });
  assert.deepEqual(
    proxy.heard.slice(2).map((request) => request.match(/(?<=GET |Host: |Match: )\S+/g)),
    [["http://x.i2p/a", "x.i2p", 'W/"abc"'], ["http://y.i2p/b", "y.i2p", 'W/"abc"']],
  );
});

Deno.test("a proxy that asks for a login gets it, and one that refuses it is named", async () => {
  using book = memoryBook();
  book.subscribe("http://x.i2p/a");
  for (
    const [challenge, due] of [['Basic realm="I2P"', /Basic YWxpY2U6cHc=/], [
      'Digest realm="I2P", nonce="n", qop="auth"',
      /Digest username="alice", realm="I2P", nonce="n", uri="http:\/\/x.i2p\/a"/,
    ]]
  ) {
    await using proxy = fakeProxy((_, request) =>
      due.test(request) ? reply(200, {}, FEED) : reply(407, { "Proxy-Authenticate": challenge })
    );
    const update = async (login) => (await updateFeeds(book, { proxy: proxy.address, login }))[0];
    assert.equal((await update({ user: "alice", password: "pw" })).status, "updated");
    assert.doesNotMatch(proxy.heard[0], /Authorization/);
    assert.match(forCommand((await update()).error), /407.*Give --router-user/);
    assert.match(
      (await update({ user: "bob", password: "pw" })).error.message,
      /does not take that user/,
    );
  }
});

Deno.test("a feed on an encrypted site that fails points to authorize, and a list of URLs is several", async () => {
  using folder = scratch();
  const ib = cliOn(folder.db);
  await using proxy = fakeProxy(() => reply(500, {}));
  await ib("add", "club.i2p", a.b33, "--secret", "sesame");
  await ib("subscribe", `http://${a.b33}/hosts.txt,http://birch.i2p/hosts.txt`);
  const { lines } = await ib("update", "--proxy", proxy.address);
  assert.deepEqual(lines.map(({ error }) => error.message.includes("i2pbook authorize")), [
    true,
    false,
  ]);
});

Deno.test("Java is offered the secret of a feed's site before the request, also after a redirect", async () => {
  const b33 = a.b33With({ needsSecret: true });
  for (const host of ["club.i2p", b33, "moved.i2p"]) {
    using folder = scratch();
    const ib = cliOn(folder.db);
    await using java = fakeI2cp([{ ...a, secret: "sesame" }]);
    await using proxy = fakeProxy((url) => {
      if (url.includes("moved.i2p")) return reply(302, { Location: "http://club.i2p/" });
      const [saved] = java.keyring.values();
      return reply(saved?.secret === "sesame" ? 200 : 500, {}, `b.i2p=${b.base64}\n`);
    });
    await ib("add", "club.i2p", b33, "--secret", "sesame");
    await ib("subscribe", `http://${host}/`);
    const { json } = await ib("update", "--proxy", proxy.address, "--i2cp", java.address);
    assert.equal(json.added, 1, host);
  }
});

Deno.test("a feed's host is named as a browser's is, also after a redirect", async () => {
  using folder = scratch();
  const ib = cliOn(folder.db);
  await using sam = fakeSam((name) => name === "known.i2p" && b.base64);
  await using proxy = fakeProxy((url) =>
    url.includes("moved.i2p") ? reply(302, { Location: "http://pet.i2p/b" }) : reply(200, {}, FEED)
  );
  await ib("add", "pet.i2p", b.b32, "--book", "private");
  for (const name of ["ours.i2p", "known.i2p"]) await ib("add", name, b.b32);
  await ib("subscribe", "http://pet.i2p:81/a,http://ours.i2p/,http://known.i2p/,http://moved.i2p/");
  assert.equal((await ib("update", "--proxy", proxy.address, "--sam", sam.address)).status, 0);
  assert.deepEqual(
    proxy.heard.map((request) => request.match(/(?<=GET |Host: )\S+/g)).sort(),
    [`${b.b32}:81/a`, `${b.b32}/`, "known.i2p/", "moved.i2p/", `${b.b32}/b`]
      .map((url) => [`http://${url}`, url.split("/")[0]]).sort(),
  );
  assert.doesNotMatch(sam.heard.join(), /pet/);
});

Deno.test("a feed that leads to a jump link teaches the router no name, and takes none of ours", async () => {
  using book = memoryBook();
  book.add("pet.i2p", b.b32, { book: "private" });
  const links = {
    "new.i2p": `http://planted.i2p/x?a=1&i2paddress%68elper=${a.base64}`,
    "same.i2p": `http://pet.i2p/y?i2paddresshelper=${b.base64}`,
    "other.i2p": `http://pet.i2p/z?i2paddresshelper=${a.base64}`,
  };
  await using proxy = fakeProxy((url) => {
    const link = links[new URL(url).hostname];
    return link ? reply(302, { Location: link }) : reply(200, {}, FEED);
  });
  for (const name of Object.keys(links)) book.subscribe(`http://${name}/`);
  book.subscribe(`http://direct.i2p/w?i2paddresshelper=${a.b32}`);
  const updates = await updateFeeds(book, { proxy: proxy.address });
  assert.deepEqual(updates.map(({ error }) => error?.code), [
    undefined,
    undefined,
    "jump_refused",
    undefined,
  ]);
  assert.deepEqual(
    proxy.heard.map((request) => request.split(" ")[1]).filter((url) => !url.endsWith("/")).sort(),
    [`http://${a.b32}/x?a=1`, `http://${b.b32}/y`, `http://${a.b32}/w`].sort(),
  );
  assert.equal(book.lookup("planted.i2p").found, false);
});

Deno.test("an export without the private names does not have one as a feed's URL", () => {
  using book = memoryBook();
  book.add("pet.i2p", b.b32, { book: "private" });
  feed(book, line("add", "one.i2p", a, 0), "http://pet.i2p/hosts.txt");
  feed(book, `two.i2p=${a.base64}`, `http://${b.b32}/hosts.txt`);
  feed(book, `four.i2p=${a.base64}`, `http://x.i2p/?i2paddresshelper=${b.b32}`);
  feed(book, `three.i2p=${a.base64}`, "http://open.i2p/hosts.txt");
  for (const format of ["csv", "json", "csv"]) {
    assert.deepEqual(exported(book, { format }).match(/http:[^",]+/g), [
      "http://open.i2p/hosts.txt",
    ]);
    assert.match(exported(book, { format, all: true }), /http:\/\/pet\.i2p/);
    if (format === "json") book.remove("pet.i2p");
  }
});

Deno.test("a feed that fails by its address says so, if the router could not be asked for its name", async () => {
  using book = memoryBook();
  book.add("shop.i2p", b.b32);
  book.subscribe("http://shop.i2p/");
  await using proxy = fakeProxy(() => reply(302, { Location: "http://shop.i2p/" }));
  const [{ error }] = await updateFeeds(book, { proxy: proxy.address, sam: await closedPort() });
  assert.match(error.message, /redirects more.*by its address.*cannot be reached/);
  assert.equal(error.remedy, "router_address");
});
