import assert from "node:assert/strict";
import { AddressBook, signFeedLine } from "../../mod.ts";
import { RateLimiter } from "../../app/server/rate_limit.ts";
import { buildRoutes } from "../../app/server/handler.ts";
import {
  cliOn,
  hostsList,
  IS_WINDOWS,
  memoryBook,
  mustRun,
  NEEDS_UNIX,
  newSite,
  rawRequest,
  scratch,
  serve,
  TOKEN,
  twinOf,
} from "../helpers.ts";

const [open, hashed, keyed, pet, nameless, club] = Array.from({ length: 6 }, newSite);

function fillPublic(book, secretly) {
  book.import(`open.i2p=${open.base64}\nhashed.i2p=${hashed.b32}`, {
    source: secretly ? "hush-source" : "list",
  });
  book.add("keyed.i2p", keyed.b33, { book: "local" });
  if (!secretly) return;
  book.note("open.i2p", "hush-note");
  book.add("open.i2p", pet.base64, { book: "private" });
  book.add("hush-pet.i2p", pet.base64, { book: "private" });
  book.add("hush-alias.i2p", hashed.base64, { book: "private" });
  book.add("hush-twin.i2p", twinOf(open).base64, { book: "private" });
  book.add(null, nameless.base64);
  book.add("hush-club.i2p", club.base64, { secret: "hush-secret" });
  book.add(null, open.base64, { b33: open.b33With({ needsKey: true }) });
  book.add(null, keyed.base64, { b33: keyed.b33With({ needsSecret: true }) });
  book.import(signFeedLine({ name: "hush-signed.i2p", key: pet.key, date: 0 }), {
    book: "private",
  });
  book.import(`hashed.i2p=${club.base64}`);
  book.subscribe("http://hush-feed.i2p/");
}

Deno.test("without the token, every route answers as if nothing private existed", async () => {
  using folder = scratch();
  for (const name of ["full", "bare"]) {
    using book = AddressBook.open(folder.path(name));
    fillPublic(book, name === "full");
  }
  const queries = [
    ..."open hashed keyed hush-pet hush-pat www.hush-pet hush-club hush-signed".split(" ").map((
      stem,
    ) => `${stem}.i2p`),
    ..."hush hush-note e".split(" "),
    ...[open, hashed, keyed, pet, nameless, club].flatMap((
      site,
    ) => [site.b32, site.b33, site.base64, site.destination.signingKey.toHex()]),
  ];
  using empty = memoryBook();
  const requests = buildRoutes(empty, {}).routes.flatMap(({ method, path }) => {
    const paths = [
      `${path}?book=private`,
      `${path}?book=nameless&all=1`,
      `${path}?cursor=hush&limit=1`,
    ];
    const isSearched = /^\/(api\/(lookup|search)|jump.*|cgi.*|)$/.test(path);
    for (const query of isSearched ? queries : ["hush-pet.i2p"]) {
      paths.push(path.endsWith("*") ? path.replace("*", query) : `${path}?q=${query}`);
    }
    return paths.map((
      one,
    ) => [one, {
      method,
      body: method === "POST" ? JSON.stringify({ name: "hush-pet.i2p" }) : null,
    }]);
  });
  for (
    const [flags, token] of [[[], undefined], [[], "wrong"], [
      ["--public", "--rate-limit", "0"],
      TOKEN,
    ]]
  ) {
    await using full = await serve(folder.path("full"), flags);
    await using bare = await serve(folder.path("bare"), flags);
    for (const [path, init] of requests) {
      const [seen, due] = await Promise.all([full, bare].map(async (server) => {
        const { status, headers, text } = await server.request(path, { ...init, token });
        return [
          status,
          // The cookie has the server's port, and a random key to the way back from the sign-in.
          [...headers].filter(([name]) => !["date", "last-modified"].includes(name))
            .map(([name, value]) => [name, value.replace(/^i2pbook-\d+-next=[\w-]{32};/, "")]),
          text,
        ];
      }));
      assert.deepEqual(seen, due, path);
      assert.ok(seen[0] < 500, path);
    }
    const owners = await full.request("/api/lookup?q=hush-pet.i2p", { token: TOKEN });
    assert.equal(owners.status, flags.length > 0 ? 404 : 200);
  }
});

Deno.test("a jump takes a name or a whole URL, and leads only to that name", async () => {
  using folder = scratch();
  using book = AddressBook.open(folder.db);
  fillPublic(book, false);
  await using server = await serve(folder.db);
  const helper = `i2paddresshelper=${open.base64}`;
  const jumps = {
    "/jump/OPEN.i2p": `http://open.i2p/?${helper}`,
    "/jump/http://open.i2p/a/b?c=1&d=%20": `http://open.i2p/a/b?c=1&d=%20&${helper}`,
    "/cgi-bin/jump.cgi?a=http://open.i2p/a?c=1&q=2": `http://open.i2p/a?c=1&q=2&${helper}`,
    "/cgi-bin/jump.cgi?q=http%3A%2F%2Fopen.i2p%2Fa%3Fb%26c&x=y": `http://open.i2p/a?b&c&${helper}`,
    "/cgi-bin/query?hostname=www.open.i2p&x=y": `http://www.open.i2p/?${helper}`,
    "/jump/open.i2p%2F%0d%0aSet-Cookie:a": `http://open.i2p/Set-Cookie:a?${helper}`,
    "/jump/open.i2p//example.com?i2paddresshelper=x": `http://open.i2p//example.com?${helper}`,
    "/jump/hashed.i2p": `http://hashed.i2p/?i2paddresshelper=${hashed.b32}`,
    "/jump/keyed.i2p": `http://keyed.i2p/?i2paddresshelper=${keyed.b33}`,
  };
  for (const [path, link] of Object.entries(jumps)) {
    const { status, headers } = await server.request(path);
    assert.deepEqual([status, headers.get("location"), headers.get("cache-control")], [
      301,
      link,
      "no-store",
    ], path);
  }
  for (
    const path of [
      "/jump/open.i2p@example.com",
      "/jump/open.i2p.example.com",
      "/jump/",
      "/jump/%ff",
    ]
  ) {
    assert.equal((await server.request(path)).status, 400, path);
  }
  const miss = await server.request("/jump/opne.i2p");
  assert.equal(miss.status, 404);
  assert.match(miss.text, /Did you mean[^]*open\.i2p/);
});

Deno.test("edits need the token and the same origin, and other hosts are refused", async () => {
  using folder = scratch();
  await using server = await serve(folder.db);
  const signIn = await server.request(`/?token=${TOKEN}`);
  assert.deepEqual([signIn.status, signIn.headers.get("location")], [303, "/"]);
  assert.match(signIn.headers.get("set-cookie"), /HttpOnly; SameSite=Strict/);
  assert.equal((await server.request("/?token=wrong")).headers.get("set-cookie"), null);
  const cookie = signIn.headers.get("set-cookie").split(";")[0];
  assert.ok(!cookie.includes(TOKEN));

  const bearer = { authorization: `Bearer ${TOKEN}` };
  const attempts = [
    [{ origin: server.url }, 401],
    [{ authorization: `Bearer ${TOKEN}x` }, 401],
    [{ cookie }, 403],
    [{ cookie, origin: "null" }, 403],
    [{ cookie, origin: "http://127.0.0.1:1" }, 403],
    [{ cookie, "origin": "null", "sec-fetch-site": "same-site" }, 401],
    [{ ...bearer, origin: "http://other.i2p" }, 403],
    [{ cookie, "origin": "null", "sec-fetch-site": "same-origin" }, 200],
    [{ cookie, origin: server.url }, 200],
    [bearer, 200],
  ];
  for (const [at, [headers, due]] of attempts.entries()) {
    const body = JSON.stringify({ name: `n${at}.i2p`, address: open.b32 });
    const response = await server.request("/api/add", { method: "POST", headers, body });
    assert.deepEqual([response.status, response.headers.get("access-control-allow-origin")], [
      due,
      null,
    ], JSON.stringify(headers));
  }
  assert.equal((await server.request("/api/search")).json.rows.length, 3);
  const foreign =
    "GET /health HTTP/1.1\r\nHost: localhost.example.i2p\r\nConnection: close\r\n\r\n";
  assert.match(await rawRequest(server.url, foreign), /^HTTP\/1.1 403/);
  await using shared = await serve(folder.db, ["--public"]);
  assert.match(await rawRequest(shared.url, foreign), /^HTTP\/1.1 200/);
});

Deno.test("the JSON API makes each edit, and describes each of its routes", async () => {
  using folder = scratch();
  await using server = await serve(folder.db);
  const get = async (path) => (await server.request(`/api/${path}`, { token: TOKEN })).json;
  const post = async (path, body) => {
    const { status, json } = await server.request(`/api/${path}`, {
      method: "POST",
      token: TOKEN,
      body: typeof body === "string" ? body : JSON.stringify(body),
    });
    assert.equal(status, 200, JSON.stringify(json));
    return json;
  };
  assert.equal((await post("import?dryRun=true", hostsList(3))).added, 3);
  await post("add", { name: "a.i2p", address: open.base64, book: "router" });
  await post("subscribe", {
    url: `file://${folder.write("f.txt", `a.i2p=${pet.base64}\na.i2p=${club.base64}`)}`,
  });
  assert.equal((await post("update", {})).feeds[0].conflicts, 2);
  const { rows: [first, second] } = await get("conflicts");
  await post("dismiss", { id: second.id });
  await post("accept", { id: first.id });
  await post("rename", { name: "a.i2p", to: "b.i2p" });
  await post("note", { name: "b.i2p", note: "n" });
  await post("unsubscribe", { url: (await get("feeds")).rows[0].url });
  await post("remove", { name: "b.i2p" });
  assert.equal(
    (await post("undo", { step: (await get("history")).rows[0].step })).command,
    "remove",
  );
  assert.deepEqual(
    (await get("export?format=json")).records.map(({ name, b32, note }) => [name, b32, note]),
    [["b.i2p", pet.b32, "n"]],
  );
  for (const body of ["[", "[]", '{"name":{}}', "{}"]) {
    assert.equal(
      (await server.request("/api/remove", { method: "POST", token: TOKEN, body })).status,
      400,
      body,
    );
  }
  using book = memoryBook();
  const routes = buildRoutes(book, {}).routes.map(({ path }) => path).filter((path) =>
    /^\/api\/(?!openapi)/.test(path)
  );
  assert.deepEqual(
    Object.keys((await get("openapi.json")).paths).filter((path) => path.startsWith("/api")).sort(),
    routes.sort(),
  );
});

Deno.test("users' text stays text on every page, under a strict policy", async () => {
  using folder = scratch();
  using book = AddressBook.open(folder.db);
  const markup = `</textarea>"'><script>x</script>`;
  book.import(
    `${
      signFeedLine({ name: "a.i2p", key: open.key, date: 0, fields: { description: markup } })
    }\na.i2p=${pet.base64}`,
    { source: markup },
  );
  book.note("a.i2p", markup);
  await using server = await serve(folder.db);
  const text = encodeURIComponent(markup);
  for (
    const path of [
      "/names",
      "/?q=a.i2p",
      `/?q=${text}`,
      `/add?note=${text}&address=${text}`,
      "/conflicts",
      "/history",
      `/jump/${text}`,
    ]
  ) {
    const page = await server.request(path, { token: TOKEN });
    assert.match(page.text, /&lt;/, path);
    assert.doesNotMatch(page.text, /<script|(src|action)="(?!\/)| style=/, path);
    assert.match(page.headers.get("content-security-policy"), /^default-src 'none'/);
    assert.equal(page.headers.get("referrer-policy"), "no-referrer");
  }
});

Deno.test("/hosts.txt has a fixed length and i2pd's header case, and follows the command at once", async () => {
  using folder = scratch();
  const ib = cliOn(folder.db);
  await using server = await serve(folder.db);
  const get = (header = "") =>
    rawRequest(
      server.url,
      `GET /hosts.txt HTTP/1.1\r\nHost: localhost\r\n${header}Connection: close\r\n\r\n`,
    );
  assert.match(await get(), /content-length: 0/i);
  await ib("import", folder.write("list", hostsList(500)));
  const plain = await get("Accept-Encoding: br\r\nX-Accept-Encoding: x-i2p-gzip\r\n");
  assert.equal(plain.split("\r\n\r\n")[1].length, Number(/content-length: (\d+)/i.exec(plain)[1]));
  assert.equal(plain.match(/^host\d+/gm).length, 500);
  const [packed] = (await get("Accept-Encoding: gzip\r\n")).split("\r\n\r\n");
  for (
    const header of [
      /^ETag: "/m,
      /^Last-Modified: /m,
      /^Content-Encoding: gzip/m,
      /^content-length: /im,
    ]
  ) assert.match(packed, header);

  const known = [
    `If-None-Match: ${/ETag: (.*)/.exec(plain)[1]}\r\n`,
    `If-Modified-Since: ${/Last-Modified: (.*)/.exec(plain)[1]}\r\n`,
  ];
  for (const [book, status] of [["private", 304], ["local", 200]]) {
    await ib("add", "new.i2p", open.base64, "--book", book);
    for (const header of known) assert.ok((await get(header)).startsWith(`HTTP/1.1 ${status}`));
  }
});

Deno.test("a public service limits each visitor, logs nothing, and stops cleanly", async () => {
  using folder = scratch();
  await using server = await serve(folder.db, ["--public", "--rate-limit", "3"]);
  assert.equal(server.token, undefined);
  const visit = (who) =>
    server.request("/api/lookup?q=a.i2p", { headers: { "X-I2P-DestB32": who } });
  const statuses = [];
  for (const who of "aaaab") statuses.push((await visit(who)).status);
  assert.deepEqual(statuses, [404, 404, 404, 429, 404]);
  assert.match((await visit("a")).headers.get("retry-after"), /^[12]?\d$/);
  // On Windows a signal ends a program at once.
  assert.deepEqual(await server.stop(), { status: IS_WINDOWS ? 1 : 0, err: "" });
});

Deno.test("the rate limit refills, and remembers a bounded number of visitors", () => {
  const limiter = new RateLimiter();
  assert.deepEqual([0, 0, 0, 30_000, 30_000].map((now) => limiter.take("a", 2, now)), [
    0,
    0,
    30,
    0,
    30,
  ]);
  for (let at = 0; at < 12_000; at++) limiter.take(`v${at}`, 2, 0);
  assert.equal(limiter.size, 10_000);
});

Deno.test("a URL or a body past its limit is refused, and a busy port is named", async () => {
  using folder = scratch();
  await using server = await serve(folder.db);
  assert.equal((await server.request(`/api/lookup?q=${"a".repeat(9000)}`)).status, 414);
  const body = "x".repeat(300_000);
  for (const sent of [body, new Blob([body]).stream()]) {
    assert.equal(
      (await server.request("/api/add", { method: "POST", token: TOKEN, body: sent })).status,
      413,
    );
  }
  const { status, json } = await cliOn(folder.db)("serve", "--port", new URL(server.url).port);
  assert.deepEqual([status, json.error.code], [3, "listen_failed"]);
});

Deno.test(
  "--open hands the browser a ticket that works once, and not the token",
  NEEDS_UNIX,
  async () => {
    using folder = scratch();
    const pipe = folder.path("opened");
    await mustRun("mkfifo", [pipe]);
    for (const name of ["xdg-open", "open"]) {
      Deno.chmodSync(folder.write(name, `#!/bin/sh\necho "$1" > ${pipe}`), 0o755);
    }
    await using server = await serve(folder.db, ["--open"], {
      env: { PATH: `${folder.folder}:${Deno.env.get("PATH")}` },
    });
    const path = (await mustRun("cat", [pipe])).trim().slice(server.url.length);
    assert.ok(!path.includes(server.token));
    assert.deepEqual([
      (await server.request(path)).headers.has("set-cookie"),
      (await server.request(path)).headers.has("set-cookie"),
    ], [true, false]);
  },
);
