/** The settings and guards of a server that other machines reach. tests/interop has such machines. */
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { allowing, parseSubnet } from "../../app/proxy/allowed_clients.ts";
import { cli, cliOn, eventually, newSite, rawRequest, scratch, serve, TOKEN } from "../helpers.ts";
import { newHome } from "../home.ts";
import { closedPort, OK, proxyBefore } from "./proxy_setup.ts";

Deno.test("an address is allowed in each of its forms, and no other is", () => {
  const isAllowed = allowing([
    "192.168.1.0/24",
    "10.0.0.7",
    "fd00::/8",
    "fe80::/10",
    "::ffff:172.16.0.0/112",
  ]);
  const allowed = [
    "192.168.1.9",
    "::ffff:192.168.1.9",
    "::ffff:c0a8:109",
    "10.0.0.7",
    "fd12::1",
    "fe80::1%2",
    "172.16.3.4",
    "127.0.0.2",
    "::1",
    "::ffff:127.0.0.1",
  ];
  const others = [
    "192.168.2.9",
    "::192.168.1.9",
    "64:ff9b::c0a8:109",
    "10.0.0.70",
    "fc00::1",
    "::ffff:172.17.0.1",
    "::2",
  ];
  assert.deepEqual([...allowed, ...others].filter(isAllowed), allowed);
  assert.equal(allowing(["0.0.0.0/0"])("2001:db8::1"), false);
});

Deno.test("an IPv6 subnet that would hold all of IPv4 is refused, unless it is ::/0", () => {
  for (const text of ["::ffff:10.9.9.0/24", "::ffff:10.9.9.0/96", "::1/64"]) {
    assert.throws(() => parseSubnet(text, "proxy-allow"), /every IPv4 address/, text);
  }
  for (const text of ["::ffff:10.9.9.0/120", "fd00::/8", "::/0", "0.0.0.0/0"]) {
    assert.equal(parseSubnet(text, "proxy-allow"), text);
  }
});

Deno.test("a subnet holds just the addresses that share its first bits", async () => {
  const [address, bits] = [fc.nat(2 ** 32 - 1), fc.nat(32)];
  const dotted = (number) => [24, 16, 8, 0].map((shift) => number >>> shift & 255).join(".");
  await fc.assert(
    fc.property(address, bits, fc.nat(31), (base, length, flipped) => {
      const client = (base ^ 1 << 31 - flipped) >>> 0;
      const isAllowed = allowing([parseSubnet(`${dotted(base)}/${length}`, "")]);
      const due = flipped >= length || client >>> 24 === 127;
      assert.deepEqual([dotted(client), `::ffff:${dotted(client)}`].map(isAllowed), [due, due]);
    }),
    { seed: 1, numRuns: 300 },
  );
});

Deno.test("the environment comes between flags and settings, and a bad value names its source", async () => {
  using folder = scratch();
  const ports = [];
  for (const _ of [1, 2, 3]) ports.push((await closedPort()).split(":")[1]);
  await cliOn(folder.db)("config", "proxy-port", ports[0]);
  const cases = [[[], ""], [[], ports[1]], [["--proxy-port", ports[2]], ports[1]]];
  for (const [at, [flags, value]] of cases.entries()) {
    await using server = await serve(folder.db, flags, { env: { I2PBOOK_PROXY_PORT: value } });
    assert.equal(server.proxy, `127.0.0.1:${ports[at]}`);
  }
  const faults = [
    [{ I2PBOOK_PROXY_PORT: "tcp://1" }, /I2PBOOK_PROXY_PORT/],
    [{ I2PBOOK_PROXY_ALLOW: "10.0.0.1, 10.0.0.0/33" }, /I2PBOOK_PROXY_ALLOW.*0 to 32/],
    [{ I2PBOOK_PROXY_ALLOW: "laptop.lan" }, /I2PBOOK_PROXY_ALLOW.*IP address/],
    [{ I2PBOOK_HOST: "127.0.0.1:7690" }, /I2PBOOK_HOST.*IP address/],
    [{ I2PBOOK_PAGE_URL: "http://a.lan/book/" }, /I2PBOOK_PAGE_URL.*no path/],
    [{ I2PBOOK_I2P_ONLY: "maybe" }, /I2PBOOK_I2P_ONLY.*true or false/],
    [{ I2PBOOK_PROXY_HOST: "0.0.0.0" }, /proxy-allow/],
    [{ I2PBOOK_PAGE_URL: "http://a.lan", I2PBOOK_TOKEN: "short" }, /fewer than 16/],
  ];
  for (const [env, message] of faults) {
    const { status, err } = await cli(["serve", "--port", "0", "--db", folder.db], { env });
    assert.deepEqual([status, message.test(err)], [2, true], err);
  }
  assert.match(
    (await cliOn(folder.db)("config", "page-url", "a.lan")).json.error.message,
    /page-url/,
  );
});

async function serveAt(pageUrl, db = ":memory:") {
  const server = await serve(db, ["--page-url", pageUrl, "--proxy-port", "0"]);
  const send = (line, headers, body = "") => {
    const all = { "Host": new URL(pageUrl).host, "Content-Length": body.length, ...headers };
    const lines = Object.entries(all).map((pair) => `${pair.join(": ")}\r\n`).join("");
    return rawRequest(server.url, `${line} HTTP/1.1\r\n${lines}Connection: close\r\n\r\n${body}`);
  };
  return {
    ...server,
    send,
    status: async (...args) => Number((await send(...args)).split(" ")[1]),
  };
}

Deno.test("at the page's URL, every guard still holds", async () => {
  using folder = scratch();
  const pageUrl = "https://book.lan";
  await using server = await serveAt(pageUrl, folder.db);
  const link = new URL((await cliOn(folder.db)("open", "--print")).json.url);
  assert.equal(link.origin, pageUrl);
  const [, Cookie] = /set-cookie: ([^;]*);.*; Secure\r/i.exec(
    await server.send(`GET /${link.search}`),
  );
  const request = "GET http://i2pbook.proxy.i2p/add HTTP/1.1\r\n\r\n";
  assert.match(await rawRequest(server.proxy, request), /url=https:\/\/book\.lan\/add/);

  const hosts = [
    "BOOK.lan",
    "book.lan:443",
    "localhost",
    "evil.lan",
    "book.lan.evil.lan",
    "book.lan:8",
  ];
  assert.deepEqual(
    await Array.fromAsync(hosts, (Host) => server.status("GET /", { Host })),
    [200, 200, 200, 403, 403, 403],
  );
  const add = (headers) =>
    server.status(
      "POST /api/add",
      headers,
      JSON.stringify({ name: "a.i2p", address: newSite().b32 }),
    );
  for (const Origin of ["null", "http://book.lan", "https://book.lan:8", "https://evil.lan"]) {
    assert.equal(await add({ Cookie, Origin }), 403, Origin);
  }
  assert.deepEqual([await add({ Cookie }), await add({ Origin: pageUrl })], [403, 401]);
  // A reverse proxy may have a login of its own.
  assert.equal(await add({ Cookie, Origin: pageUrl, Authorization: "Basic dTpw" }), 200);
  assert.match(await server.send("GET /", { Cookie }), /Referrer-Policy: same-origin/i);
});

Deno.test("the sign-in cookie, which goes to every port of its host, never reaches the router", async () => {
  await using proxy = proxyBefore(undefined, { pageUrl: "https://book.lan" });
  const answers = [
    await proxy.get("http://book.lan:7070/"),
    await proxy.get("http://localhost:7070/", "Cookie: a=b; i2pbook-7690=secret\r\n"),
    await proxy.ask("CONNECT book.lan:443 HTTP/1.1\r\n\r\n"),
  ];
  for (const answer of answers) assert.match(answer, /^HTTP\/1.1 403 .*your own machine/s);
  assert.deepEqual(answers.map((answer) => /use no proxy/.test(answer)), [true, false, true]);
  assert.deepEqual(proxy.heard, []);
  assert.equal(await proxy.get("http://other.lan/"), OK);
});

Deno.test("settings with which no server could start leave the running one alone", async () => {
  await using home = newHome();
  home.settings({ port: 0 });
  const { url } = (await home.ib("start")).json;
  const restart = async (env) => (await cli(["restart"], { env: { ...home.env, ...env } })).err;
  assert.match(
    await restart({ I2PBOOK_TOKEN: "short", I2PBOOK_PAGE_URL: "http://a.lan" }),
    /fewer than 16/,
  );
  // This address is set aside for examples, so no machine has it.
  assert.match(await restart({ I2PBOOK_HOST: "192.0.2.1" }), /no address of this machine/);
  assert.equal((await home.ib("status", "--server-only")).json.url, url);
  const env = {
    ...home.env,
    I2PBOOK_PROXY_HOST: "0.0.0.0",
    I2PBOOK_PROXY_ALLOW: "10.0.0.1,10.0.0.2",
  };
  assert.match((await cli(["config"], { env })).err, /proxy-host comes from I2PBOOK_PROXY_HOST/);
  for (const key of [[], ["proxy-allow"]]) {
    const { json } = await cli(["config", ...key, "--json"], { env });
    assert.deepEqual(json["proxy-allow"], ["10.0.0.1", "10.0.0.2"]);
  }
  // The server runs already, so nothing listens on that address.
  assert.match((await cli(["start"], { env })).err, /Set page-url/);
});

Deno.test("start and status point out a page-url at which the page does not listen", async () => {
  await using home = newHome();
  const port = (await closedPort()).split(":")[1];
  home.settings({ port, "update-every": 12 });
  assert.match((await home.ib("start")).err, /hammers the feeds/);
  const cases = [
    [`http://book.lan:${port}`, "listens only on 127.0.0.1"],
    ["http://localhost", `listens on port ${port}`],
    [`http://localhost:${port}`, undefined],
    ["https://book.lan", undefined],
  ];
  for (const [url, due] of cases) {
    home.settings({ port, "page-url": url });
    for (const command of ["start", "status"]) {
      const { out, err } = await home.ib(command);
      assert.equal(
        /but the page (.*?)(\. Unless|")/.exec(out + err)?.[1],
        due,
        `${command} ${url}`,
      );
    }
  }
});

Deno.test("guessing the token is slowed, and a link still signs the owner in", async () => {
  using folder = scratch();
  await using server = await serveAt("http://book.lan:7690", folder.db);
  const link = new URL((await cliOn(folder.db)("open", "--print")).json.url);
  const guesses = Array.from(
    { length: 30 },
    (_, at) =>
      at % 2
        ? server.status(`GET /?token=${at}`)
        : server.status("GET /api/feeds", { Authorization: `Bearer ${at}` }),
  );
  // One more may pass for each six seconds that the machine takes.
  const tried = (await Promise.all(guesses)).filter((status) => status !== 429).length;
  assert.ok(tried >= 10 && tried < 15, String(tried));
  assert.match(await server.send(`GET /?token=${TOKEN}`), /^HTTP\/1.1 429 .*Retry-After: \d/is);
  assert.match(await server.send(`GET /${link.search}`), /set-cookie/i);

  await using local = await serve(":memory:");
  for (let at = 0; at < 30; at++) {
    assert.equal((await local.request("/api/feeds", { token: "no" })).status, 401);
  }
});

Deno.test("a container's server logs no token, and is healthy with no router", async () => {
  using folder = scratch();
  const ib = cliOn(folder.db);
  assert.equal((await ib("status", "--server-only")).status, 1);
  const env = { I2PBOOK_PORT: "0", I2PBOOK_PROXY: await closedPort() };
  const ended = cli(["serve", "--db", folder.db, "--unattended", "--no-log-file"], { env });
  await eventually(async () => (await ib("status", "--server-only")).status === 0);
  assert.match((await cli(["open", "--qr", "--db", folder.db])).out, /█.*\/\?token=/s);
  await ib("stop");
  const { status, out, err } = await ended;
  assert.deepEqual([status, out, /^serving at http:[^?]*$/.test(err)], [0, "", true]);
});
