/** The browser's proxy, in front of a fake of the router's. tests/interop has the real one. */
import assert from "node:assert/strict";
import { startProxy } from "../../app/proxy/proxy.ts";
import { parseEndpoint } from "../../app/router/endpoint.ts";
import { fakeI2cp } from "../fake_routers.ts";
import {
  cliOn,
  connectTo,
  memoryBook,
  newSite,
  scratch,
  serve,
  tcpServer,
  TOKEN,
} from "../helpers.ts";

const [pet, open, club, other] = [newSite(), newSite(), newSite(), newSite()];
const OK = "HTTP/1.1 200 OK\r\ncontent-LENGTH:  2\r\n\r\nhi";
const HEAD_END = "\r\n\r\n";

/** Our proxy in front of `talk`, which by default notes each head and answers OK. */
function setUp(talk, options = {}) {
  const book = memoryBook();
  book.add("pet.i2p", pet.base64, { book: "private", note: "a-note" });
  book.add("open.i2p", open.b32);
  book.add("club.i2p", club.base64, { b33: club.b33 });
  const heard = [];
  const router = tcpServer(
    talk ?? (async (peer) => {
      heard.push(await peer.until(HEAD_END));
      await peer.write(OK);
      await peer.silence();
    }),
  );
  const proxy = startProxy({
    book,
    port: 0,
    router: parseEndpoint(router.address),
    pageUrl: "http://127.0.0.1:1",
    ...options,
  });
  const connect = () => connectTo(proxy.address);
  async function ask(text) {
    using browser = await connect();
    await browser.write(text);
    return await browser.rest();
  }
  return {
    book,
    heard,
    router,
    connect,
    ask,
    get: (url, more = "") => ask(`GET ${url} HTTP/1.1\r\n${more}Connection: close${HEAD_END}`),
    async [Symbol.asyncDispose]() {
      proxy[Symbol.dispose]();
      await router[Symbol.asyncDispose]();
      book.close();
    },
  };
}

Deno.test("several hosts on one connection: each is named, and all other bytes pass as they came", async () => {
  await using proxy = setUp();
  using browser = await proxy.connect();
  const request = (host, origin = host, referer = host) =>
    `GET http://${host}:81/a%2Fb?pet.i2p HTTP/1.1\r\nhOsT:\t${host}:81 \r\nX-b: 1\r\nx-A:\r\nx-B: 2\r\n` +
    `ORIGIN: http://${origin}:81\r\nReferer:http://${referer}/x${HEAD_END}`;
  const cases = [
    [request("pet.i2p"), request(pet.b32)],
    [request("WWW.Pet.i2p.alt"), request(pet.b32)],
    [request("open.i2p"), request(open.b32, "open.i2p")],
    [request("club.i2p"), request(club.b33)],
    [request(club.b32), request(club.b33, club.b32)],
    [request("example.org", "pet.i2p", "club.i2p"), request("example.org", pet.b32, club.b33)],
    [request("pet.i2p", "open.i2p", "open.i2p"), request(pet.b32, "open.i2p", "open.i2p")],
    [request("Unknown_.i2p"), request("Unknown_.i2p")],
    [
      `GET /a HTTP/1.1\r\nHost: pet.i2p${HEAD_END}`,
      `GET /a HTTP/1.1\r\nHost: ${pet.b32}${HEAD_END}`,
    ],
  ];
  await browser.write(cases.map(([sent]) => sent).join(""));
  for (const _ of cases) assert.equal(await browser.until("hi"), OK);
  assert.deepEqual([proxy.heard, proxy.router.connections], [
    cases.map(([, due]) => due),
    cases.length,
  ]);
});

Deno.test("an add, a rename and a removal count from the next request on", async () => {
  await using proxy = setUp();
  const hostFor = async (name) => {
    await proxy.get(`http://${name}/`);
    return proxy.heard.at(-1).split("/")[2];
  };
  assert.equal(await hostFor("new.i2p"), "new.i2p");
  proxy.book.add("new.i2p", other.b32);
  assert.equal(await hostFor("new.i2p"), other.b32);
  proxy.book.rename("new.i2p", "newer.i2p");
  assert.deepEqual([await hostFor("new.i2p"), await hostFor("newer.i2p")], ["new.i2p", other.b32]);
  proxy.book.remove("newer.i2p");
  assert.equal(await hostFor("newer.i2p"), "newer.i2p");
});

Deno.test("chunked bodies stream both ways as they came, after an interim answer", async () => {
  const chunks = ["3;a=b\r\nabc\r\n", "00A\r\nGET / HTTP\r\n", "0\r\nTrailer: x\r\n\r\n"];
  const heads = [
    "HTTP/1.1 100 Continue\r\n\r\n",
    "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n",
  ];
  await using proxy = setUp(async (peer) => {
    await peer.until(HEAD_END);
    await peer.write(heads.join(""));
    for (const chunk of chunks) await peer.write(await peer.read(chunk.length));
    await peer.write("HTTP/1.1 200 Smuggled\r\n\r\n");
  });
  using browser = await proxy.connect();
  for (const _ of ["first", "second"]) {
    await browser.write(`POST http://pet.i2p/ HTTP/1.1\r\nTransfer-Encoding: Chunked${HEAD_END}`);
    for (const head of heads) assert.equal(await browser.until(HEAD_END), head);
    for (const chunk of chunks) {
      await browser.write(chunk);
      assert.equal(await browser.until(chunk), chunk);
    }
  }
});

Deno.test("a request whose framing is in doubt is refused, and never passed on", async () => {
  await using proxy = setUp();
  const headers = [
    "Content-Length: 1\r\nTransfer-Encoding: chunked",
    "Content-Length: 1\r\nContent-Length: 1",
    "Content-Length: +1",
    "Content-Length: 1\u00a0",
    "Content-Length : 1",
    "Transfer-Encoding: gzip, chunked",
    "A: b\r\n Origin: http://pet.i2p",
    "A: b\nOrigin: http://pet.i2p",
    "A: b\rOrigin: http://pet.i2p",
    "Host: a.i2p\r\nHost: pet.i2p",
  ];
  for (const header of headers) {
    assert.match(await proxy.get("http://a.i2p/", `${header}\r\n`), /^HTTP\/1.1 400 /, header);
  }
  for (
    const text of ["GET http://pet.i2p/ HTTP/1.1\n\n", `GET  http://pet.i2p/ HTTP/1.1${HEAD_END}`]
  ) {
    assert.match(await proxy.ask(text), /^HTTP\/1.1 400 /);
  }
  assert.match(await proxy.get("http://a.i2p/", `A: ${"b".repeat(70_000)}\r\n`), /^HTTP\/1.1 431 /);
  assert.match(
    await proxy.get("http://pet.i2p/", 'Proxy-Authorization: Digest uri="http://pet.i2p/"\r\n'),
    /^HTTP\/1.1 403 /,
  );
  assert.equal(proxy.router.connections, 0);
});

Deno.test("a bad chunk goes no further, and an answer that is framed oddly ends the connection", async () => {
  const heard = Promise.withResolvers();
  const odd = "HTTP/1.1 200 OK\r\nContent-Length: 2\r\nContent-Length : 99\r\n\r\nhi, and more";
  await using proxy = setUp(async (peer) => {
    if ((await peer.until(HEAD_END)).startsWith("GET")) await peer.write(odd);
    else heard.resolve(await peer.rest());
  });
  const post = `POST http://a.i2p/ HTTP/1.1\r\nTransfer-Encoding: chunked${HEAD_END}`;
  assert.match(await proxy.ask(`${post}1\r\naGET http://pet.i2p/ HTTP/1.1\r\n`), /^HTTP\/1.1 400 /);
  assert.equal(await heard.promise, "1\r\na");
  assert.equal(await proxy.ask(`GET http://a.i2p/ HTTP/1.1${HEAD_END}`.repeat(2)), odd);
});

async function echo(peer, heard) {
  heard.push(await peer.until(HEAD_END));
  await peer.write(
    heard.at(-1).startsWith("CONNECT") ? "HTTP/1.1 200 OK\r\n\r\n" : "HTTP/1.1 101 Go\r\n\r\n",
  );
  while (true) await peer.write(await peer.read(1));
}

Deno.test("CONNECT and an upgrade carry any bytes, and a WebSocket's request inside is named too", async () => {
  const heard = [];
  await using proxy = setUp((peer) => echo(peer, heard));
  const connect = (host) => `CONNECT ${host}:80 HTTP/1.1\r\nHost: ${host}:80${HEAD_END}`;
  const upgrade = (host, target = "/ws") =>
    `GET ${target} HTTP/1.1\r\nHost: ${host}\r\nUpgrade: websocket\r\nOrigin: http://${host}${HEAD_END}`;
  const cases = [
    [connect("pet.i2p"), "PING", "PING"],
    [connect("pet.i2p"), `${upgrade("pet.i2p")}\x01frame`, `${upgrade(pet.b32)}\x01frame`],
    [upgrade("pet.i2p", "http://pet.i2p/ws"), "\x01frame", "\x01frame"],
  ];
  for (const [first, sent, due] of cases) {
    using browser = await proxy.connect();
    await browser.write(first + sent);
    await browser.until(HEAD_END);
    assert.equal(await browser.until(due.slice(-4)), due);
  }
  assert.deepEqual(heard, [
    connect(pet.b32),
    connect(pet.b32),
    upgrade(pet.b32, `http://${pet.b32}/ws`),
  ]);

  const greeting = (name) => `\x16\x03\x01\x00${String.fromCharCode(name.length)}${name}`;
  assert.doesNotMatch(await proxy.ask(connect("pet.i2p") + greeting("pet.i2p")), /pet/);
  using browser = await proxy.connect();
  await browser.write(connect("open.i2p") + greeting("open.i2p"));
  await browser.until("open.i2p");
});

Deno.test("when either side hangs up, so does the other, and a router that is down gives 502", async () => {
  const [asked, dropped] = [Promise.withResolvers(), Promise.withResolvers()];
  const cut = "HTTP/1.1 200 OK\r\nContent-Length: 99\r\n\r\nhalf";
  await using proxy = setUp(async (peer) => {
    const head = await peer.until(HEAD_END);
    if (head.includes("/cut")) await peer.write(cut);
    if (!head.includes("/wait")) return;
    asked.resolve();
    dropped.resolve(await peer.rest());
  });
  assert.equal(await proxy.ask(`GET http://pet.i2p/cut HTTP/1.1${HEAD_END}`), cut);
  assert.match(await proxy.get("http://pet.i2p/mute"), /^HTTP\/1.1 502 .*without an answer/s);
  using browser = await proxy.connect();
  await browser.write(`GET http://pet.i2p/wait HTTP/1.1${HEAD_END}`);
  await asked.promise;
  browser.close();
  assert.equal(await dropped.promise, "");

  const closed = tcpServer(() => {});
  await closed[Symbol.asyncDispose]();
  await using alone = setUp(undefined, { router: parseEndpoint(closed.address) });
  assert.match(await alone.get("http://pet.i2p/"), /^HTTP\/1.1 502 .*router does not answer/s);
});

Deno.test("a head that dawdles, a silent router and one connection too many are all ended", async () => {
  await using proxy = setUp((peer) => peer.silence(), { headTime: 50, idleTime: 50 });
  assert.deepEqual(await Promise.all([proxy.ask("GET http"), proxy.get("http://a.i2p/")]), [
    "",
    "",
  ]);
  await using small = setUp(undefined, { mostConnections: 1 });
  using _first = await small.connect();
  assert.match(await small.ask(""), /^HTTP\/1.1 503 /);
});

Deno.test("a jump link is answered here, stores nothing, and never reaches the router", async () => {
  await using proxy = setUp();
  const steps = proxy.book.history();
  assert.match(
    await proxy.get(`http://open.i2p:81/a?b=1&i2paddresshelper=${open.base64}&c`),
    /^HTTP\/1.1 302 .*\r\nLocation: http:\/\/open\.i2p:81\/a\?b=1&c\r\n/s,
  );
  const clash = await proxy.get(`http://pet.i2p/?i2paddress%68elper=${other.b32}`);
  assert.match(clash, new RegExp(`^HTTP/1.1 409 .*${pet.b32}.*${other.b32}`, "s"));
  assert.doesNotMatch(clash, /a-note|open\.i2p/);

  const fresh = await proxy.get(`http://new.i2p/a"b?i2paddresshelper=${other.base64}`);
  const [site, form] = fresh.matchAll(/href="([^"]*)"/g).map(([, link]) =>
    link.replaceAll("&amp;", "&")
  );
  assert.match(fresh, /^HTTP\/1.1 200 /);
  assert.equal(site, `http://${other.b32}/a&quot;b`);
  assert.deepEqual([...new URL(form).searchParams], [["name", "new.i2p"], [
    "address",
    other.base64,
  ]]);

  for (
    const url of [
      "example.org/?i2paddresshelper=x",
      "a.i2p/?i2paddresshelper=x",
      `a.i2p/?u=/?i2paddresshelper=${other.b32}`,
    ]
  ) {
    assert.match(await proxy.get(`http://${url}`), /^HTTP\/1.1 400 /);
  }
  assert.deepEqual([proxy.router.connections, proxy.book.history()], [0, steps]);
});

Deno.test("serve offers Java a site's secret before its request, and Open site goes by the name", async () => {
  using folder = scratch();
  const ib = cliOn(folder.db);
  const b33 = club.b33With({ needsSecret: true });
  await ib("add", "club.i2p", b33, "--secret", "sesame");
  await using java = fakeI2cp([{ ...club, secret: "sesame" }]);
  await using router = tcpServer(async (peer) => {
    const host = (await peer.until(HEAD_END)).split("/")[2];
    await peer.write(`HTTP/1.0 200 OK\r\n\r\n${host} ${[...java.keyring.values()][0]?.secret}`);
  });
  const openLink = async (server) =>
    /href="([^"]*)">Open site/.exec(
      (await server.request("/?q=club.i2p", { token: TOKEN })).text,
    )[1];

  await using server = await serve(folder.db, [
    "--proxy-port",
    "0",
    "--proxy",
    router.address,
    "--i2cp",
    java.address,
  ]);
  for (const _ of [1, 2]) {
    using browser = await connectTo(server.proxy);
    await browser.write(`GET http://club.i2p/ HTTP/1.1${HEAD_END}`);
    assert.equal((await browser.rest()).split("\n").at(-1), `${b33} sesame`);
  }
  assert.deepEqual([java.connections, await openLink(server)], [1, "http://club.i2p/"]);
  await using plain = await serve(folder.db);
  assert.deepEqual([plain.proxy, await openLink(plain)], [undefined, `http://${b33}/`]);
  assert.equal((await ib("serve", "--public", "--proxy-port", "0")).status, 2);
  assert.match((await ib("jump", "club.i2p")).err, /private, and a router .* keeps the name/);
});
