/** Credentials and logins: against the recorded bytes of Java I2P, and a fake that follows them. */
import assert from "node:assert/strict";
import { forCommand } from "../../app/advice.ts";
import { authorize, lookupWithRouter } from "../../mod.ts";
import { resolveRouter } from "../../app/router/addresses.ts";
import { credentialOffers } from "../../app/router/credential_offers.ts";
import { proxyAuthorization } from "../../app/router/proxy_login.ts";
import { Router } from "../../app/router/router.ts";
import { fakeI2cp, fakeSam, readI2cpMessage } from "../fake_routers.ts";
import {
  allBytes,
  cli,
  cliOn,
  hex,
  jsonOf,
  memoryBook,
  newSite,
  scratch,
  serve,
  tcpServer,
  TOKEN,
} from "../helpers.ts";

const KEY = "11".repeat(32);
const site = { ...newSite(), secret: "sesame" };
const B33 = site.b33With({ needsSecret: true });
const SIGNING_KEY = site.destination.signingKey.toHex();
const YEAR = 365 * 86_400_000;

function recorded(name, from) {
  const [talk] = jsonOf(`java-wire/${name}.json`).connections;
  return talk.filter((turn) => turn.from === from).map((turn) => turn.hex ?? turn.text);
}

/** Answers each message that is due an answer with the next of `replies`. */
function replaying(protocol, replies) {
  const heard = Promise.withResolvers();
  const server = tcpServer(async (peer) => {
    const messages = [];
    try {
      if (protocol === "i2cp") await peer.read(1);
      while (true) {
        const [type, body] = protocol === "sam"
          ? [38, await peer.until("\n")]
          : await readI2cpMessage(peer);
        messages.push(protocol === "sam" ? body : body.toHex());
        if (type !== 32 && type !== 38) continue;
        const reply = protocol === "sam" ? replies.shift() : hex(replies.shift());
        if (protocol === "i2cp" && type === 38) reply.set(body.subarray(2, 6), 7);
        await peer.write(reply);
      }
    } finally {
      heard.resolve(messages);
    }
  });
  return Object.assign(server, { heard: heard.promise });
}

Deno.test("a typo does not replace the router's secret, is not stored, and is said to be unproven", async () => {
  using folder = scratch();
  const saved = { secret: "sesame", cached: true };
  await using java = fakeI2cp([site], { keyring: new Map([[SIGNING_KEY, saved]]) });
  const ib = cliOn(folder.db);
  const { status, json } = await ib(
    "lookup",
    B33,
    "--router",
    "--i2cp",
    java.address,
    "--secret",
    "typo",
  );
  assert.deepEqual([status, json.matches[0].hasSecret, json.warnings[0].code], [
    0,
    false,
    "credentials_unused",
  ]);
  assert.deepEqual([java.keyring.get(SIGNING_KEY), java.heard.map(([type]) => type)], [saved, [
    32,
    38,
    3,
  ]]);
});

Deno.test("credentials go to a router that says it lacks them, for a year, as Java's bytes have them", async () => {
  for (
    const [missing, given] of [["secret-and-key-missing", "secret-dh"], [
      "secret-missing",
      "secret-utf8",
    ]]
  ) {
    using folder = scratch();
    const { args } = jsonOf(`java-wire/i2cp-${given}.json`);
    const replies = [
      ...recorded(`i2cp-${missing}`, "router"),
      recorded("i2cp-secret-missing", "router")[1],
      recorded("i2cp-key-missing", "router")[1],
      recorded(`i2cp-${given}`, "router")[1],
    ];
    await using java = replaying("i2cp", replies);
    const { json } = await cliOn(folder.db)("lookup", ...args, "--router", "--i2cp", java.address);
    assert.deepEqual([json.matches[0].hasSecret, json.warnings], [true, undefined]);

    const [, , , , info] = await java.heard;
    const accepted = recorded(`i2cp-${given}`, "client")[1].slice(10, 10 + info.length);
    assert.deepEqual([info.slice(0, 12), info.slice(20)], [
      accepted.slice(0, 12),
      accepted.slice(20),
    ]);
    assert.ok(Math.abs(parseInt(info.slice(12, 20), 16) * 1000 - Date.now() - YEAR) < 600_000);
  }
});

Deno.test("half of what the router lacks is not sent, as it would replace the other half", async () => {
  using book = memoryBook();
  await using java = fakeI2cp([site], { keyring: new Map([[SIGNING_KEY, { clientKey: KEY }]]) });
  const both = site.b33With({ needsSecret: true, needsKey: true });
  const [{ error }] = await lookupWithRouter(book, [both], {
    i2cp: java.address,
    secret: "sesame",
  });
  assert.deepEqual([error.code, java.keyring.get(SIGNING_KEY)], ["client_key_needed", {
    clientKey: KEY,
  }]);
});

Deno.test("whatever the book and the b33 have, a lookup leaves a router's credential as it is", async () => {
  const BOTH = { secret: "typo", clientKey: "22".repeat(32) };
  for (const reportsExactly of [false, true]) {
    for (const held of [{ clientKey: KEY }, { secret: "sesame" }]) {
      for (const [needsSecret, needsKey] of [[0, 0], [0, 1], [1, 0], [1, 1]]) {
        for (const stored of [BOTH, { secret: BOTH.secret }, { clientKey: BOTH.clientKey }]) {
          using book = memoryBook();
          const keyring = new Map([[SIGNING_KEY, held]]);
          await using java = fakeI2cp([], { keyring, reportsExactly });
          book.add("club.i2p", site.b33With({ needsSecret, needsKey }), stored);
          const [{ error }] = await lookupWithRouter(book, ["club.i2p"], { i2cp: java.address });
          assert.match(error.code, /^(not_found|secret_needed|client_key_needed)$/);
          assert.deepEqual(keyring.get(SIGNING_KEY), held);
        }
      }
    }
  }
});

Deno.test("a router that holds nothing gets a key that the b33 does not ask for, and no such secret", async () => {
  const keyed = { ...site, secret: undefined, clientKey: KEY };
  for (const needsKey of [true, false]) {
    using book = memoryBook();
    await using java = fakeI2cp([keyed]);
    const { warnings } = book.add("club.i2p", site.b33With({ needsKey }), {
      secret: "needless",
      clientKey: KEY,
    });
    assert.deepEqual(
      warnings.map(({ code, message }) => [code, /secret|client key/.exec(message)[0]]),
      [["credential_not_asked_for", "secret"], ["credential_not_asked_for", "client key"]]
        .slice(0, needsKey ? 1 : 2),
    );
    const [{ matches }] = await lookupWithRouter(book, ["club.i2p"], { i2cp: java.address });
    const { secret, clientKey } = java.keyring.get(SIGNING_KEY);
    assert.deepEqual([matches[0].b32, secret, clientKey], [site.b32, undefined, KEY]);
  }
  using book = memoryBook();
  await using java = fakeI2cp([site]);
  book.add("flagless.i2p", site.b33, { secret: "sesame" });
  const [{ error }] = await lookupWithRouter(book, ["flagless.i2p"], { i2cp: java.address });
  assert.match(error.message, /secret was not sent.*i2pbook authorize/);
  assert.deepEqual(book.add("club.i2p", B33, { secret: "sesame" }).warnings, []);
  assert.deepEqual(book.add("club.i2p", site.b33, { secret: "sesame" }).warnings, []);
});

Deno.test("authorize replaces what the router has, and a lookup and jump point to it", async () => {
  using folder = scratch();
  await using java = fakeI2cp([site], { keyring: new Map([[SIGNING_KEY, { secret: "old" }]]) });
  const ib = cliOn(folder.db);
  await ib("add", "club.i2p", B33, "--secret", "sesame");
  const { json: { error } } = await ib("lookup", "club.i2p", "--router", "--i2cp", java.address);
  assert.match(error.message, /already has.*i2pbook authorize/);
  assert.doesNotMatch(error.message, /i2pd/);
  assert.match(
    (await cli(["--db", folder.db, "jump", "club.i2p"])).err,
    /i2pbook authorize club\.i2p/,
  );

  // The second time, the book has the destination already.
  for (const secret of ["old", "changed by hand"]) {
    java.keyring.set(SIGNING_KEY, { secret });
    const { status, json, out, err } = await ib("authorize", "club.i2p", "--i2cp", java.address);
    assert.deepEqual([status, json.found, java.keyring.get(SIGNING_KEY).secret], [
      0,
      true,
      "sesame",
    ]);
    assert.doesNotMatch(out + err, /sesame/);
  }
  assert.equal((await ib("lookup", "club.i2p")).json.matches[0].b32, site.b32);
});

Deno.test("a needless secret leaves the book with its entry, and the router by authorize", async () => {
  for (const needsKey of [true, false]) {
    using folder = scratch();
    const ib = cliOn(folder.db);
    await using java = fakeI2cp([{ ...site, secret: undefined, clientKey: needsKey && KEY }]);
    const give = async (...flags) =>
      (await ib("authorize", "club.i2p", "--i2cp", java.address, ...flags)).json;
    const key = ["--client-key", KEY];
    const entry = ["club.i2p", site.b33With({ needsKey }), ...needsKey ? key : []];
    await ib("add", ...entry, "--secret", "needless");
    assert.equal((await give()).found, false);

    await ib("remove", "club.i2p");
    await ib("add", ...entry);
    if (!needsKey) assert.match((await give()).error.message, /with any client key/);
    const { found } = await give(...needsKey ? [] : key);
    const { secret, clientKey } = java.keyring.get(SIGNING_KEY);
    assert.deepEqual([found, secret, clientKey], [true, undefined, KEY]);
  }
});

Deno.test("add says that authorize is due when it changes a secret or key, and only then", async () => {
  using folder = scratch();
  const both = site.b33With({ needsSecret: true, needsKey: true });
  for (
    const [flags, isDue] of [
      [["--secret", "typo"], false],
      [["--client-key", "22".repeat(32)], false],
      [["--secret", "typo", "--replace"], false],
      [["--secret", "sesame"], true],
      [["--client-key", KEY, "--replace"], true],
    ]
  ) {
    const { json, err } = await cliOn(folder.db)("add", "club.i2p", both, ...flags);
    assert.deepEqual(json.warnings.map(({ code }) => code), isDue ? ["authorize_due"] : []);
    assert.equal(err.includes("i2pbook authorize"), isDue);
  }
  await cliOn(folder.db)("remove", "club.i2p");
  const { err } = await cliOn(folder.db)("add", "club.i2p", both, "--secret", "another");
  assert.match(err, /i2pbook authorize/);
});

Deno.test("the page leads to a form for a corrected key, and from there to its Authorize button", async () => {
  using folder = scratch();
  const keyed = site.b33With({ needsKey: true });
  await cliOn(folder.db)("add", "club.i2p", keyed, "--client-key", "22".repeat(32));
  await using server = await serve(folder.db);
  const get = async (path) => (await server.request(path, { token: TOKEN })).text;
  const [, link] = /href="\/add\?([^"]*)">Correct that/.exec(await get("/?q=club.i2p"));
  const body = new URLSearchParams(link.replaceAll("&amp;", "&"));
  assert.match(await get(`/add?${body}`), /<details open>/);
  body.delete("credentials");
  body.set("clientKey", KEY);
  assert.match(
    (await server.submit("add", body)).text,
    /may still hold.*Press “Authorize the router”.*action="\/do\/authorize"/s,
  );
});

Deno.test("an offer is made again if the router could not be talked to, and not if it could", async () => {
  using book = memoryBook();
  book.add("club.i2p", B33, { secret: "sesame" });
  const [refusal] = recorded("i2cp-auth-required", "router");
  await using declining = replaying("i2cp", [refusal, refusal]);
  await using closing = tcpServer(() => {});
  await using findingNothing = fakeI2cp([]);
  for (const [router, talks] of [[declining, 2], [closing, 2], [findingNothing, 1]]) {
    const offer = credentialOffers(book, resolveRouter({ i2cp: router.address }));
    for (const _ of [1, 2]) await offer(book.lookup("club.i2p"));
    assert.equal(router.connections, talks);
  }
});

Deno.test("authorize sends nothing that it lacks, and says that i2pd takes nothing", async () => {
  using book = memoryBook();
  await using i2pd = fakeI2cp([site], { router: "i2pd" });
  const options = { i2cp: i2pd.address };
  book.add("plain.i2p", site.b32);
  await assert.rejects(authorize(book, "plain.i2p", options), { code: "not_encrypted" });
  await assert.rejects(authorize(book, B33, options), { code: "secret_needed" });
  assert.equal(i2pd.connections, 0);
  await assert.rejects(authorize(book, B33, { ...options, secret: "sesame" }), {
    message: /is i2pd/,
  });
});

Deno.test("over SAM, Java is told from i2pd, and only a key that i2pd needed is stored", async () => {
  using book = memoryBook();
  const { args: [b33, , clientKey] } = jsonOf("java-wire/sam-dh-key-zero-hop.json");
  const [hello, , notFound] = recorded("sam-dh-key-zero-hop", "router");
  await using java = replaying("sam", [hello, notFound]);
  const [{ error }] = await lookupWithRouter(book, [b33], { sam: java.address, clientKey });
  assert.match(forCommand(error), /client key, which Java I2P takes over I2CP.*--i2cp/);

  await using knowing = replaying("sam", recorded("sam-secret-in-keyring", "router"));
  const [known] = jsonOf("java-wire/sam-secret-in-keyring.json").args;
  const [answer] = await lookupWithRouter(book, [known], { sam: knowing.address, secret: "typo" });
  assert.deepEqual([answer.matches[0].hasSecret, answer.warnings.length], [false, 1]);

  await using i2pd = fakeSam((_, session) => session && site.base64, { router: "i2pd" });
  const keyed = site.b33With({ needsKey: true });
  const [opened] = await lookupWithRouter(book, [keyed], { sam: i2pd.address, clientKey: KEY });
  assert.deepEqual([opened.matches[0].hasClientKey, opened.warnings], [true, undefined]);
});

Deno.test("a login and the goodbye are the bytes that Java took, and no password is shown or kept", async () => {
  using folder = scratch();
  const lookup = (protocol, address, env, ...flags) =>
    cli([
      "--db",
      folder.path(`${protocol}.db`),
      "--json",
      "lookup",
      "alpha.i2p",
      "--router",
      `--${protocol}`,
      address,
      ...flags,
    ], { env });

  await using sam = replaying("sam", recorded("scripted-sam-login-lookup", "router"));
  const file = folder.write("password", "pw\r\n");
  assert.equal(
    (await lookup("sam", sam.address, {}, "--router-user", "alice", "--router-password-file", file))
      .status,
    0,
  );
  assert.deepEqual(await sam.heard, recorded("scripted-sam-login-lookup", "client"));

  await using i2cp = replaying("i2cp", recorded("scripted-i2cp-login-lookup-goodbye", "router"));
  const env = { I2PBOOK_ROUTER_USER: "alice", I2PBOOK_ROUTER_PASSWORD: "pw" };
  assert.equal((await lookup("i2cp", i2cp.address, env)).status, 0);
  const [hello, , goodbye] = recorded("scripted-i2cp-login-lookup-goodbye", "client");
  const heard = await i2cp.heard;
  assert.deepEqual([heard[0], heard.at(-1)], [hello.slice(12), goodbye.slice(10)]);

  await using echo = tcpServer(async (peer) => {
    const line = await peer.until("\n");
    assert.ok(line.includes(String.raw`PASSWORD="a \"quoted\" \\one"`));
    await peer.write(
      'HELLO REPLY RESULT=I2P_ERROR MESSAGE="bad password a \\"quoted\\" \\\\one"\n',
    );
  });
  Deno.removeSync(folder.path("sam.db"));
  const { out, err } = await lookup("sam", echo.address, {
    ...env,
    I2PBOOK_ROUTER_PASSWORD: 'a "quoted" \\one',
  });
  assert.match(out, /does not take that user name and password/);
  assert.doesNotMatch(out + err + allBytes(folder), /quoted|alice/);
});

Deno.test("a refused login says so, and not how to turn the router's port on", async () => {
  const cases = [
    ["i2cp", "i2cp-auth-required", undefined, /Give --router-user/],
    ["sam", "sam-auth-required", undefined, /Give --router-user/],
    [
      "i2cp",
      "scripted-i2cp-wrong-password",
      { user: "alice", password: "no" },
      /does not take that user/,
    ],
    [
      "sam",
      "scripted-sam-wrong-password",
      { user: "alice", password: "no" },
      /does not take that user/,
    ],
  ];
  for (const [protocol, name, login, advice] of cases) {
    using book = memoryBook();
    await using java = replaying(protocol, recorded(name, "router"));
    const [{ error }] = await lookupWithRouter(book, ["alpha.i2p"], {
      [protocol]: java.address,
      login,
    });
    assert.match(forCommand(error), advice);
    assert.doesNotMatch(error.message, /enabled = true/);
  }
});

Deno.test("I2CP is tried where nothing listens for SAM", async () => {
  await using i2cp = fakeI2cp([]);
  const closed = tcpServer(() => {});
  await closed[Symbol.asyncDispose]();
  const reached = (sam, second) =>
    new Router("lookup", resolveRouter({}, { sam, i2cp: second })).talk((wire) =>
      Promise.resolve(wire.port.protocol)
    );
  assert.equal(await reached(closed.address, i2cp.address), "I2CP");
  assert.equal(await reached(i2cp.address, closed.address), "SAM");
  await assert.rejects(reached(closed.address, closed.address), {
    code: "router_unreachable",
    message: /SAM at .* or I2CP at/,
  });
});

Deno.test("a proxy's Digest challenge gets the responses of RFC 7616, SHA-256 before MD5", () => {
  const challenge = (algorithm) =>
    `Digest realm="http-auth@example.org", qop="auth, auth-int", algorithm=${algorithm}, ` +
    'nonce="7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v"';
  const respond = (...algorithms) =>
    proxyAuthorization(
      algorithms.map(challenge),
      { user: "Mufasa", password: "Circle of Life" },
      { method: "GET", uri: "/dir/index.html" },
      "f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ",
    );
  assert.match(respond("MD5"), /response="8ca523f5e9506fed4657c9700eebdbec"/);
  assert.match(
    respond("MD5", "SHA-256"),
    /response="753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1"/,
  );
  assert.equal(respond("SHA-3"), null);
});
