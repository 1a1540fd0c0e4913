/** Against fakes. tests/interop has the real router. */
import assert from "node:assert/strict";
import { completeWithRouter, decodeB32, encodeBase64, lookupWithRouter } from "../../mod.ts";
import { fakeI2cp, fakeSam } from "../fake_routers.ts";
import {
  cliOn,
  hex,
  memoryBook,
  newSite,
  scratch,
  serve,
  tcpServer,
  TOKEN,
  twinOf,
} from "../helpers.ts";

const [a, b] = [newSite(), newSite()];
const KEY = "11".repeat(32);

Deno.test("the router is asked only with --router, only on a miss, and only once", async () => {
  using folder = scratch();
  await using sam = fakeSam(() => a.base64);
  const lookup = (...flags) =>
    cliOn(folder.db)("lookup", a.b33.toUpperCase(), "--sam", sam.address, ...flags);
  assert.deepEqual([(await lookup()).status, sam.connections], [1, 0]);
  for (const flags of [["--router"], ["--router"], []]) {
    assert.equal((await lookup(...flags)).json.matches[0].destination, a.base64);
  }
  assert.deepEqual(sam.heard, ["HELLO VERSION MIN=3.0 MAX=3.3", `NAMING LOOKUP NAME=${a.b33}`]);
});

Deno.test("lookup --router keeps the order of its queries, and --incomplete completes the book", async () => {
  using folder = scratch();
  const ib = cliOn(folder.db);
  await using sam = fakeSam((name) => name === a.b32 ? a.base64 : null);
  await ib("add", "x.i2p", a.b32);
  assert.equal((await ib("lookup", "--incomplete")).json.matches[0].destination, null);
  const { status, lines } = await ib(
    "lookup",
    "?",
    b.b32,
    "--router",
    "--incomplete",
    "--sam",
    sam.address,
  );
  assert.deepEqual([status, lines.map(({ error }) => error?.code)], [2, [
    "bad_query",
    "not_found",
    undefined,
  ]]);
  assert.equal(lines[2].matches[0].destination, a.base64);
});

Deno.test("an answer with another hash or key is refused, and nothing is stored", async () => {
  using book = memoryBook();
  await using sam = fakeSam((name) => name === a.b32 ? twinOf(a).base64 : b.base64);
  const answers = await lookupWithRouter(book, [a.b32, a.b33], { sam: sam.address });
  assert.deepEqual(answers.map(({ found, error }) => [found, error.code]), [
    [false, "wrong_answer"],
    [false, "wrong_answer"],
  ]);
  assert.deepEqual(book.history(), []);
});

Deno.test("a stored client key opens a session, and the router's answer settles twins", async () => {
  using book = memoryBook();
  book.import(`real.i2p=${a.base64}\nforged.i2p=${twinOf(a).base64}`);
  book.add("club.i2p", a.b33With({ needsKey: true }), { clientKey: KEY });
  await using sam = fakeSam(() => a.base64);
  const [{ ambiguous, matches }] = await lookupWithRouter(book, ["club.i2p"], { sam: sam.address });
  assert.deepEqual([ambiguous, matches.map(({ b32 }) => b32)], [false, [a.b32]]);
  assert.ok(
    sam.heard[1].endsWith(
      ` i2cp.dontPublishLeaseSet=true i2cp.leaseSetPrivKey=${encodeBase64(hex(KEY))}`,
    ),
  );
  // Neither the private name nor a shorter tunnel.
  assert.doesNotMatch(sam.heard.join(), /club\.i2p|length=/);
});

Deno.test("no input adds a second SAM command", async () => {
  using book = memoryBook();
  await using sam = fakeSam(() => null);
  const options = { sam: sam.address };
  await assert.rejects(lookupWithRouter(book, ["x.i2p\nDEST GENERATE\ny.i2p"], options), {
    code: "bad_name",
  });
  await assert.rejects(
    lookupWithRouter(book, ["x.i2p"], { ...options, sessionOptions: ["a=b\nPING"] }),
    { code: "bad_usage" },
  );
  await lookupWithRouter(book, ["http://x.i2p/\nDEST GENERATE"], options);
  assert.deepEqual(sam.heard.slice(1), ["NAMING LOOKUP NAME=x.i2p"]);
});

Deno.test("SAM cannot use a secret, and says so", async () => {
  using book = memoryBook();
  await using sam = fakeSam(() => null);
  const [{ error }] = await lookupWithRouter(book, [a.b33With({ needsSecret: true })], {
    sam: sam.address,
    secret: "sesame",
  });
  assert.equal(error.code, "secret_unsupported");
  assert.doesNotMatch(sam.heard.join() + error.message, /sesame/);
});

Deno.test("completing in bulk is one step, with at most eight lookups under way", async () => {
  using book = memoryBook();
  const sites = Array.from({ length: 30 }, newSite);
  sites.forEach((site, at) => book.add(`s${at}.i2p`, at % 2 ? site.b32 : site.b33));
  let [underWay, most] = [0, 0];
  await using sam = fakeSam(async (name) => {
    most = Math.max(most, ++underWay);
    await new Promise((resolve) => setTimeout(resolve, 20));
    underWay--;
    return sites.slice(1).find((site) => [site.b32, site.b33].includes(name))?.base64;
  });
  const progress = [];
  await completeWithRouter(book, { sam: sam.address, onProgress: (done) => progress.push(done) });
  assert.deepEqual([book.incomplete(), book.history().length, progress.length], [
    [sites[0].b33],
    31,
    30,
  ]);
  assert.ok(most > 1 && most <= 8);
});

Deno.test("a router that is down, silent, slow or senseless gives a clear error", async () => {
  using folder = scratch();
  const hello = (peer) => peer.until("\n").then(() => peer.write("HELLO REPLY RESULT=OK\n"));
  const routers = [
    ["router_silent", (peer) => peer.silence()],
    ["router_timeout", (peer) => hello(peer).then(peer.silence)],
    ["router_closed", (peer) => peer.until("\n")],
    ["router_nonsense", (peer) => peer.write("HTTP/1.1 400 Bad\r\n").then(peer.silence)],
    ["router_nonsense", (peer) => peer.write("x".repeat(200_000)).then(peer.silence)],
    [
      "router_nonsense",
      (peer) =>
        hello(peer).then(() => peer.write("NAMING REPLY RESULT=OK VALUE=AAAA\n")).then(
          peer.silence,
        ),
    ],
  ];
  const check = async (address, code) => {
    const { status, json: { error } } = await cliOn(folder.db)(
      "lookup",
      a.b32,
      "--router",
      "--sam",
      address,
      "--timeout",
      /silent|timeout/.test(code) ? "3" : "60",
    );
    assert.deepEqual([status, error.code], [3, code]);
    assert.ok(
      error.message.includes(address) && /turn SAM on|SAM is on/.test(error.message),
      error.message,
    );
  };
  let closed;
  for (const [code, talk] of routers) {
    await using router = tcpServer(talk);
    await check(closed = router.address, code);
  }
  await check(closed, "router_unreachable");
  assert.deepEqual(folder.names(), []);
});

Deno.test("I2CP: a hash is asked for as a hash", async () => {
  using book = memoryBook();
  await using router = fakeI2cp([a]);
  assert.ok(
    (await lookupWithRouter(book, [a.b32], { i2cp: router.address, timeout: 10_000 }))[0].found,
  );
  assert.deepEqual(router.heard[1], [38, `ffff000000010000232800${decodeB32(a.b32).toHex()}`]);
});

Deno.test("the service asks the router for the token's holder, and for no one else", async () => {
  using folder = scratch();
  await using sam = fakeSam(() => a.base64);
  await using server = await serve(folder.db, ["--sam", sam.address]);
  const resolve = (token) =>
    server.request("/api/resolve", {
      method: "POST",
      token,
      body: JSON.stringify({ query: a.b33 }),
    });
  await server.request(`/api/lookup?q=${a.b33}`, { token: TOKEN });
  assert.deepEqual([(await resolve()).status, sam.connections], [401, 0]);
  assert.equal((await resolve(TOKEN)).json.matches[0].destination, a.base64);
  assert.equal((await server.request(`/api/lookup?q=${a.b33}`)).status, 404);
});
