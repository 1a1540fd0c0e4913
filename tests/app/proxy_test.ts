/** The browser's proxy, in front of a fake of the router's. tests/interop has the real one. */
import assert from "node:assert/strict";
import { fakeI2cp, fakeJavaProxy, fakeSam } from "../fake_routers.ts";
import {
  cliOn,
  connectTo,
  eventually,
  hex,
  jsonOf,
  rawRequest,
  scratch,
  serve,
  tcpServer,
  TOKEN,
} from "../helpers.ts";
import {
  closedPort,
  club,
  HEAD_END,
  leadsTo,
  OK,
  open,
  other,
  pet,
  proxyBefore as setUp,
} from "./proxy_setup.ts";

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
    [request(other.b32, "open.i2p", "open.i2p"), request(other.b32, "open.i2p", "open.i2p")],
    [request("pet.i2p", "open.i2p", "open.i2p"), request(pet.b32, "open.i2p", "open.i2p")],
    [request("Unknown_.i2p"), request("Unknown_.i2p")],
    [
      `GET /a HTTP/1.1\r\nHost: pet.i2p${HEAD_END}`,
      `GET /a HTTP/1.1\r\nHost: ${pet.b32}${HEAD_END}`,
    ],
  ];
  await browser.write(cases.map(([sent]) => sent).join(""));
  for (const _ of cases) assert.equal(await browser.until("hi"), OK);
  assert.deepEqual(proxy.heard, cases.map(([, due]) => due));
});

Deno.test("a browser that goes to a private name is sent to its address, and the router hears nothing", async () => {
  await using proxy = setUp();
  const navigation = "Upgrade-Insecure-Requests: 1\r\n";
  for (
    const [url, due] of [
      ["http://pet.i2p:81/a%2Fb?c=d", `http://${pet.b32}:81/a%2Fb?c=d`],
      ["http://WWW.pet.i2p./", `http://${pet.b32}/`],
      ["http://club.i2p/", `http://${club.b33}/`],
    ]
  ) {
    const answer = await proxy.get(url, navigation);
    assert.match(answer, /^HTTP\/1.1 200 .*frame-ancestors 'none'.*no-referrer.*no-store\r\n/s);
    assert.deepEqual([leadsTo(answer), /\nLocation:/i.test(answer)], [due, false]);
  }
  assert.equal(proxy.router.connections, 0);

  // A private name that a public book gives to another site is still private.
  proxy.book.add("pet.i2p", other.b32, { book: "router" });
  assert.equal(leadsTo(await proxy.get("http://pet.i2p/", navigation)), `http://${pet.b32}/`);
  proxy.book.add("pet.i2p", pet.b32, { book: "local" });
  assert.equal(await proxy.get("http://pet.i2p/", navigation), OK);
  assert.equal(await proxy.get(`http://${club.b32}/`, navigation), OK);
});

Deno.test("a public name stays as it is where the router has the same site under it", async () => {
  const routers = { "open.i2p": open, "moved.i2p": other, "pet.i2p": pet, "shown.i2p": club };
  await using sam = fakeSam((name) => routers[name]?.base64, { router: "i2pd" });
  await using i2cp = fakeI2cp([], { names: routers });
  for (const asked of [{ sam: sam.address }, { i2cp: i2cp.address }]) {
    await using proxy = setUp(undefined, { asked });
    proxy.book.add("moved.i2p", open.b32);
    proxy.book.add("ours.i2p", open.b32);
    proxy.book.add("shown.i2p", club.b33, { book: "local" });
    const request = (host) =>
      `GET http://${host}/ HTTP/1.1\r\nHost: ${host}\r\nReferer: http://${host}/a\r\n` +
      `Connection: close${HEAD_END}`;
    const cases = [
      ["open.i2p", "open.i2p"],
      ["Open.I2P.alt", "open.i2p"],
      ["moved.i2p", open.b32],
      ["ours.i2p", open.b32],
      ["pet.i2p", pet.b32],
      ["shown.i2p", club.b33],
      ["unknown.i2p", "unknown.i2p"],
    ];
    for (const [host] of cases) await proxy.ask(request(host));
    assert.deepEqual(proxy.heard, cases.map(([, due]) => request(due)));

    // What is remembered is the router's answer, so an edit of the book still counts at once.
    proxy.book.add("open.i2p", other.b32, { replace: true });
    await proxy.ask(request("open.i2p"));
    assert.equal(proxy.heard.at(-1), request(other.b32));
  }
  assert.deepEqual(sam.heard.flatMap((line) => line.split("NAME=").slice(1)), [
    "open.i2p",
    "moved.i2p",
    "ours.i2p",
  ]);
});

Deno.test("a slow router holds a request up once, its late answer counts, and it is asked again later", async () => {
  const answer = Promise.withResolvers();
  let site = open;
  await using sam = fakeSam(() => answer.promise.then(() => site).then(({ base64 }) => base64));
  await using proxy = setUp(undefined, {
    asked: { sam: sam.address, times: { wait: 20, found: 500 } },
  });
  const hostSent = async () => {
    await proxy.get("http://open.i2p/");
    return proxy.heard.at(-1).split("/")[2];
  };
  assert.deepEqual([await hostSent(), await hostSent()], [open.b32, open.b32]);
  answer.resolve();
  await eventually(async () => await hostSent() === "open.i2p");
  // While it is slow to give the next answer, the last one stands.
  const next = Promise.withResolvers();
  site = next.promise;
  await eventually(async () => await hostSent() && sam.connections > 1);
  assert.deepEqual([proxy.heard.at(-1).split("/")[2], await hostSent()], ["open.i2p", "open.i2p"]);
  next.resolve(other);
  await eventually(async () => await hostSent() === open.b32);
});

Deno.test("a hundred requests take as few of Java's streams through us as without us", async () => {
  await using java = fakeJavaProxy();
  await using proxy = setUp(undefined, { router: java.address });
  using browser = await proxy.connect();
  const get = async (origin, path) => {
    await browser.write(`GET http://${origin}/${path} HTTP/1.1\r\nHost: ${origin}${HEAD_END}`);
    assert.match(await browser.until(HEAD_END), /^HTTP\/1.1 200 /);
    return await browser.until("\n");
  };
  for (let at = 0; at < 100; at++) {
    assert.equal(await get("pet.i2p", at), `http://${pet.b32}/${at}\n`);
  }
  assert.deepEqual([java.connections, java.streams()], [1, 1]);
  // Another site or port gets a connection of its own.
  for (const origin of ["open.i2p", "open.i2p", "open.i2p:81", "example.org"]) {
    await get(origin, "");
  }
  assert.equal(java.connections, 4);
});

Deno.test("a kept connection that the router closes costs no request, and repeats no POST", async () => {
  const heard = [];
  await using proxy = setUp(async (peer) => {
    heard.push(await peer.until(" "));
    const isIdleOne = (await peer.until(HEAD_END)).includes("/idle");
    await peer.write(OK);
    // It closes while it is idle, or just as the next request comes.
    if (!isIdleOne) heard.push(`lost ${await peer.until(" ")}`);
  });
  using browser = await proxy.connect();
  for (const path of ["idle", "a", "b"]) {
    await browser.write(`GET http://a.i2p/${path} HTTP/1.1${HEAD_END}`);
    assert.equal(await browser.until("hi"), OK);
  }
  await browser.write(`POST http://a.i2p/ HTTP/1.1\r\nContent-Length: 1${HEAD_END}x`);
  assert.equal(await browser.rest(), "");
  assert.deepEqual(heard, ["GET ", "GET ", "lost GET ", "GET ", "lost POST "]);
});

Deno.test("chunks that browsers read are passed on whole, and only a bare LF ends the connection", async () => {
  const head = "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n";
  const cases = [
    ["3  \r\nabc\r\n0\t\r\n\r\n", 2],
    ["0000000000000003\r\nabc\r\n0000000000000000\r\n\r\n", 2],
    ['3 ; a="b"\r\nabc\r\n0\r\nOdd trailer\r\n\r\n', 2],
    ["3\nabc\n0\n\n", 1],
  ];
  for (const [body, answers] of cases) {
    await using proxy = setUp(async (peer) => {
      while (await peer.until(HEAD_END)) await peer.write(head + body);
    });
    const get = "GET http://a.i2p/ HTTP/1.1\r\n";
    assert.equal(
      await proxy.ask(`${get}\r\n${get}Connection: close${HEAD_END}`),
      (head + body).repeat(answers),
    );
    assert.equal(proxy.router.connections, 1);
  }
});

Deno.test("an answer whose end cannot be told is passed on, until the browser asks for the next", async () => {
  const answers = [
    "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n0x3\r\nabc\r\n0\r\n\r\n",
    "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nabc\r\n0\r\n\r\n",
    "HTTP/1.1 200 OK\r\nContent-Length: 2\r\nContent-Length: 2\r\n\r\nhi",
    "HTTP/1.1 200 OK\nContent-Length: 2\n\nhi",
  ];
  for (const answer of answers) {
    await using proxy = setUp(async (peer) => {
      while (await peer.until(HEAD_END)) await peer.write(answer);
    });
    using browser = await proxy.connect();
    await browser.write(`GET http://a.i2p/ HTTP/1.1${HEAD_END}`);
    assert.equal(await browser.until(answer), answer);
    await browser.write(`GET http://b.i2p/ HTTP/1.1${HEAD_END}`);
    assert.deepEqual([await browser.rest(), proxy.router.connections], ["", 1]);
  }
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
    for (const chunk of chunks) {
      const more = chunk === chunks.at(-1) ? "HTTP/1.1 200 Smuggled\r\n\r\n" : "";
      await peer.write(await peer.until(chunk) + more);
    }
    await peer.silence();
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
    [
      connect("pet.i2p"),
      `PROPFIND / HTTP/1.1\r\nHost: pet.i2p${HEAD_END}`,
      `PROPFIND / HTTP/1.1\r\nHost: ${pet.b32}${HEAD_END}`,
    ],
    [connect("a.i2p"), "GET / HTTP/1.0\n\nend.", "GET / HTTP/1.0\n\nend."],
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
    connect(pet.b32),
    connect("a.i2p"),
    upgrade(pet.b32, `http://${pet.b32}/ws`),
  ]);

  const greeting = (name) => `\x16\x03\x01\x00${String.fromCharCode(name.length)}${name}`;
  assert.doesNotMatch(await proxy.ask(connect("pet.i2p") + greeting("pet.i2p")), /pet/);
  assert.doesNotMatch(
    await proxy.ask(`${connect("pet.i2p")}GET / HTTP/1.0\nHost: pet.i2p\n\n`),
    /pet/,
  );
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
  const mute = await proxy.get("http://pet.i2p/mute");
  assert.match(mute, /^HTTP\/1.1 502 .*The site does not answer.*web server may be down/s);
  assert.doesNotMatch(mute, /router does not answer/);
  using browser = await proxy.connect();
  await browser.write(`GET http://pet.i2p/wait HTTP/1.1${HEAD_END}`);
  await asked.promise;
  browser.close();
  assert.equal(await dropped.promise, "");

  await using alone = setUp(undefined, { router: await closedPort() });
  const down = await alone.get("http://pet.i2p/");
  assert.match(down, /^HTTP\/1.1 502 .*router does not answer/s);
  assert.doesNotMatch(down, /127\.0\.0\.1/);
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

Deno.test("a tunnel may be silent for longer than a request", async () => {
  await using proxy = setUp((peer) => echo(peer, []), { headTime: 200, idleTime: 200 });
  using chat = await proxy.connect();
  await chat.write(`CONNECT pet.i2p:6667 HTTP/1.1${HEAD_END}`);
  await chat.until(HEAD_END);
  // Each of these is ended for its silence, which began later than the tunnel's.
  for (const _ of [1, 2]) assert.equal(await proxy.ask(""), "");
  await chat.write("PING\r\n");
  assert.equal(await chat.until("\n"), "PING\r\n");
});

Deno.test("a jump link to an address has one answer, whatever the book holds", async () => {
  await using proxy = setUp();
  await using empty = setUp();
  empty.book.removeAll(["pet.i2p", "open.i2p", "club.i2p"]);
  const cases = [
    [pet.b32, pet.b32, 302],
    [pet.b32, pet.base64, 302],
    [club.b33, club.base64, 302],
    [pet.b32, other.b32, 409],
    [club.b32, club.b33, 409],
    [club.b33, club.b32, 409],
  ];
  for (const [host, helper, status] of cases) {
    const url = `http://${host}/?i2paddresshelper=${helper}`;
    const answer = await proxy.get(url);
    assert.deepEqual([Number(answer.split(" ")[1]), answer], [status, await empty.get(url)]);
  }
  assert.equal(proxy.router.connections, 0);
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
  const [form, site] = fresh.matchAll(/href="([^"]*)"/g).map(([, link]) =>
    link.replaceAll("&amp;", "&")
  );
  assert.match(fresh, /^HTTP\/1.1 200 /);
  assert.equal(site, `http://${other.b32}/a&quot;b`);
  assert.deepEqual([...new URL(form).searchParams], [["name", "new.i2p"], [
    "address",
    other.base64,
  ], ["path", '/a"b']]);
  // A site's script can read those two pages, but not the one that says where the book's page is.
  assert.doesNotMatch(clash + fresh, /127\.0\.0\.1/);
  assert.equal(
    /\r\nRefresh: 0; url=(\S+)/.exec(await proxy.get(form))[1],
    `http://127.0.0.1:1/add${new URL(form).search}`,
  );

  for (
    const url of [
      "example.org/?i2paddresshelper=x",
      "a.i2p/?i2paddresshelper=x",
      `a.i2p/?i2paddresshelper=${other.b32};i2paddresshelper=${pet.b32}`,
    ]
  ) {
    assert.match(await proxy.get(`http://${url}`), /^HTTP\/1.1 400 /);
  }
  assert.deepEqual([proxy.router.connections, proxy.book.history()], [0, steps]);
});

Deno.test("serve offers Java a site's secret before its request, and Open site has no private name", async () => {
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
  assert.deepEqual([java.connections, await openLink(server)], [1, `http://${b33}/`]);
  await using plain = await serve(folder.db);
  assert.deepEqual([plain.proxy, await openLink(plain)], [undefined, `http://${b33}/`]);
  assert.equal((await ib("serve", "--public", "--proxy-port", "0")).status, 2);
  assert.match((await ib("jump", "club.i2p")).err, /private, and a router .* keeps the name/);
});

Deno.test("serve says once that the router wants a login, and names no site", async () => {
  using folder = scratch();
  const ib = cliOn(folder.db);
  await ib("add", "club.i2p", club.b33With({ needsSecret: true }), "--secret", "sesame");
  for (const name of ["one.i2p", "two.i2p"]) await ib("add", name, open.b32);
  const [refusal] = jsonOf("java-wire/i2cp-auth-required.json").connections[0]
    .filter(({ from }) => from === "router");
  await using i2cp = tcpServer(async (peer) => {
    await peer.write(hex(refusal.hex));
    await peer.silence();
  });
  await using java = fakeJavaProxy();
  const flags = ["--proxy-port", "0", "--proxy", java.address, "--i2cp", i2cp.address];
  await using server = await serve(folder.db, flags);
  for (const name of ["club.i2p", "one.i2p", "two.i2p"]) {
    const request = `GET http://${name}/ HTTP/1.1\r\nConnection: close${HEAD_END}`;
    assert.match(await rawRequest(server.proxy, request), /^HTTP\/1.1 200 /);
  }
  const { err } = await server.stop();
  assert.match(err, /secret or key.*Give --router-user.*\n.*public names.*Give --router-user.*\n$/);
  assert.doesNotMatch(err, /\.i2p|sesame/);
});

Deno.test("every request in a tunnel to a private name is named, and a tunnel to any other is not read", async () => {
  await using proxy = setUp((peer) => echo(peer, []));
  const inside = async (host, pieces, end) => {
    using client = await proxy.connect();
    await client.write(`CONNECT ${host}:80 HTTP/1.1${HEAD_END}`);
    await client.until(HEAD_END);
    for (const piece of pieces) {
      await client.write(piece);
      // A request to another host gives the proxy the time to read each piece by itself.
      await proxy.get("http://a.i2p/?i2paddresshelper=x");
    }
    return await client.until(end);
  };
  const pieces = (host, spare = "") => [
    "MOVE /a",
    ` HTTP/1.1\r\nHost: ${host}\r\nDestination: http://${host}/b\r\nContent-Length: 1${HEAD_END}x${spare}`,
    "REP",
    `ORT / HTTP/1.1\r\nHost: ${host}\r\nLast: 1${HEAD_END}`,
  ];
  const sent = await inside("pet.i2p", pieces("pet.i2p", "\r\n"), `Last: 1${HEAD_END}`);
  assert.equal(sent, pieces(pet.b32).join(""));
  for (const start of ["P", "GET / HTTP/1.0\r\n"]) {
    assert.equal(await inside("unknown.i2p", [start], start), start);
  }
});

Deno.test("an empty line after a request's body does not cut off an odd answer", async () => {
  const [head, more] = ["HTTP/1.1 200 OK\nA: b\n\nfirst", Promise.withResolvers()];
  await using proxy = setUp(async (peer) => {
    await peer.until("!");
    await peer.write(head);
    await peer.write(await more.promise);
  });
  using client = await proxy.connect();
  await client.write(`POST http://a.i2p/ HTTP/1.1\r\nContent-Length: 1${HEAD_END}!`);
  await client.until(head);
  await client.write("\r\n");
  await proxy.get("http://a.i2p/?i2paddresshelper=x");
  more.resolve("second");
  assert.equal(await client.rest(), "second");
});
