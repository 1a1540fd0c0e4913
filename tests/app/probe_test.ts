/** `probe`, against fakes of the routers. tests/interop has a real i2pd. */
import assert from "node:assert/strict";
import { AddressBook, decodeB32, encodeB32, probeSites } from "../../mod.ts";
import { fakeI2cp, fakeSam } from "../fake_routers.ts";
import {
  CLI,
  cli,
  cliOn,
  eventually,
  feed,
  firstLine,
  line,
  memoryBook,
  NEEDS_UNIX,
  newSite,
  scratch,
  serve,
  spawn,
  TOKEN,
} from "../helpers.ts";

const [live, dead, pet, club, rival] = Array.from({ length: 5 }, newSite);
const HOST_LOOKUP = 38;

function fill(book) {
  feed(book, [`dead.i2p=${dead.base64}`, line("add", "live.i2p", live, 0)]);
  book.add("pet.i2p", pet.base64, { book: "private" });
  book.add("club.i2p", club.b33, { book: "local" });
  return book;
}

async function statesOf(book, options) {
  const states = {};
  const report = await probeSites(book, {
    ...options,
    onResult: ({ name, state }) => states[name] = state,
  });
  return { states, report, codes: report.warnings.map(({ code }) => code) };
}

const stored = (view) =>
  Object.fromEntries([...view.list()].map(({ name, state }) => [name, state]));

Deno.test("--all tells up from down, asks for nothing private or encrypted, and makes no step", async () => {
  using folder = scratch();
  using book = fill(AddressBook.open(folder.db));
  const steps = book.history().length;
  await using router = fakeI2cp([live, pet, club]);
  const { status, lines } = await cliOn(folder.db)("probe", "--all", "--i2cp", router.address);
  const [up, down] = lines;
  assert.deepEqual([status, lines], [0, [
    { name: "live.i2p", b32: live.b32, state: "up", checked: up.checked, lastUp: up.checked },
    { name: "dead.i2p", b32: dead.b32, state: "down", checked: down.checked, lastUp: null },
  ]]);
  assert.deepEqual(stored(book), {
    "club.i2p": "unknown",
    "dead.i2p": "down",
    "live.i2p": "up",
    "pet.i2p": "unknown",
  });
  const lookups = router.heard.filter(([type]) => type === HOST_LOOKUP).map(([, body]) =>
    body.slice(20)
  );
  assert.equal(new Set(lookups).size, 2);
  assert.deepEqual(new Set(router.heard.map(([type]) => type)), new Set([32, HOST_LOOKUP, 3]));
  assert.equal(book.history().length, steps);
});

Deno.test("a router that is down, finds nothing, or loses its network marks no site as down", async () => {
  using book = fill(memoryBook());
  const sites = [live];
  await using router = fakeI2cp(sites);
  await probeSites(book, { i2cp: router.address, names: ["live.i2p"] });

  sites.length = 0;
  const offline = await statesOf(book, { i2cp: router.address });
  assert.deepEqual([offline.states, offline.codes], [{
    "dead.i2p": "unknown",
    "live.i2p": "unknown",
  }, ["nothing_found"]]);

  sites.push(live);
  const failing = await probeSites(book, {
    i2cp: router.address,
    onResult: () => sites.length = 0,
  });
  assert.deepEqual([failing.up, failing.down, failing.unknown], [1, 0, 1]);

  const gone = fakeI2cp([]);
  await gone[Symbol.asyncDispose]();
  const { states, report } = await statesOf(book, { i2cp: gone.address });
  assert.deepEqual([Object.values(states), report.error.code], [
    ["unknown", "unknown"],
    "router_unreachable",
  ]);
  assert.deepEqual([stored(book)["live.i2p"], stored(book)["dead.i2p"]], ["up", "unknown"]);
});

Deno.test("what a router missed before it had a network is asked for again", async () => {
  using book = memoryBook();
  book.import(`a.i2p=${live.base64}\nb.i2p=${rival.base64}\n`);
  const sites = [rival];
  await using router = fakeI2cp(sites);
  const { states } = await statesOf(book, {
    i2cp: router.address,
    onProgress: () => sites.push(live),
  });
  assert.deepEqual(states, { "a.i2p": "up", "b.i2p": "up" });
});

Deno.test("one name alone is down once a site that was up shows that the router works", async () => {
  using book = fill(memoryBook());
  const sites = [live, dead];
  await using router = fakeI2cp(sites);
  await probeSites(book, { i2cp: router.address });
  const [{ lastUp }] = book.entries(["dead.i2p"]);
  sites.pop();
  const { states } = await statesOf(book, {
    i2cp: router.address,
    names: ["http://dead.i2p/page"],
  });
  assert.deepEqual(states, { "dead.i2p": "down" });
  assert.equal(book.entries(["dead.i2p"])[0].lastUp, lastUp);
  await assert.rejects(probeSites(book, { names: ["none.i2p"] }), { code: "not_found" });
});

Deno.test("an answer that may come from a router's memory is unknown", async () => {
  using book = fill(memoryBook());
  const names = ["dead.i2p", "club.i2p"];
  const remembers = (name) => ({ [dead.b32]: dead.base64, [club.b33]: club.base64 })[name];
  await using java = fakeSam(remembers);
  await using i2pd = fakeSam(remembers, { router: "i2pd" });
  await using i2cp = fakeI2cp([], {
    keyring: new Map([[club.destination.signingKey.toHex(), { cached: true }]]),
  });
  for (
    const [options, dead, club, codes] of [
      [{ sam: java.address }, "unknown", "unknown", ["needs_i2cp", "encrypted_site"]],
      [{ i2cp: i2cp.address }, "unknown", "unknown", ["encrypted_site", "nothing_found"]],
      [{ sam: i2pd.address }, "unknown", "up", ["needs_i2cp"]],
    ]
  ) {
    const found = await statesOf(book, { ...options, names });
    assert.deepEqual([found.states, found.codes.sort()], [
      { "dead.i2p": dead, "club.i2p": club },
      codes.sort(),
    ]);
  }
  assert.deepEqual([stored(book)["club.i2p"], stored(book.publicView)["club.i2p"]], [
    "up",
    "unknown",
  ]);
});

Deno.test("--all stops at once where only SAM answers, and says so once", async () => {
  using folder = scratch();
  using book = fill(AddressBook.open(folder.db));
  await using sam = fakeSam(() => live.base64, { router: "i2pd" });
  const { states, report, codes } = await statesOf(book, { sam: sam.address });
  assert.deepEqual([states, report.unknown, report.error.code], [{}, 2, "needs_i2cp"]);
  assert.deepEqual(codes, ["needs_i2cp"]);
  const args = ["--db", folder.db, "probe", "--all", "--sam", sam.address];
  const { status, out, err } = await cli(args);
  assert.deepEqual([status, out, err.match(/needs I2CP/g).length], [3, "", 1]);
  const { lines } = await cli(["--json", ...args]);
  assert.deepEqual(lines.map(({ error }) => error.code), ["needs_i2cp"]);

  await using server = await serve(folder.db, ["--probe-every", "1h", "--sam", sam.address]);
  await eventually(() => /needs I2CP.*enabled = true/.test(server.errors()));
  assert.match((await server.request("/probe", { token: TOKEN })).text, /needs I2CP/);
});

Deno.test("for people, --all prints the unknown sites unless the router has failed", async () => {
  using folder = scratch();
  using _book = fill(AddressBook.open(folder.db));
  await using offline = fakeI2cp([]);
  const gone = fakeI2cp([]);
  await gone[Symbol.asyncDispose]();
  for (
    const [which, router, due] of [
      [["--all"], offline, [0, 2]],
      [["--all"], gone, [3, 0]],
      [["--all", "--json"], gone, [3, 2]],
      [["live.i2p"], gone, [3, 1]],
    ]
  ) {
    const args = ["--db", folder.db, "probe", ...which, "--i2cp", router.address];
    const { status, out } = await cli(args);
    assert.deepEqual([status, out.split("unknown").length - 1], due);
  }
});

Deno.test("probing a private name shows nowhere in public, even if its site has a public name", async () => {
  using book = fill(memoryBook());
  book.add("my-word.i2p", live.base64, { book: "private" });
  const before = [book.probes.publicVersion, [...book.publicView.list()]];
  await using router = fakeI2cp([live, pet]);
  await probeSites(book, { i2cp: router.address, names: ["my-word.i2p", "pet.i2p"] });
  assert.deepEqual([stored(book)["live.i2p"], stored(book)["pet.i2p"]], ["up", "up"]);
  assert.deepEqual([book.probes.publicVersion, [...book.publicView.list()]], before);
  assert.deepEqual([book.publicView.names("", { state: "up" }), book.probes.lastSeenUp(3)], [
    [],
    [],
  ]);
});

Deno.test("a conflict says of each side where it came from, if it was signed, and if it is up", async () => {
  using book = fill(memoryBook());
  feed(book, [line("add", "dead.i2p", rival, 5), `live.i2p=${dead.base64}`], "http://other.i2p/");
  await using router = fakeI2cp([rival, live]);
  const { states } = await statesOf(book, { i2cp: router.address });
  assert.deepEqual(states, { "dead.i2p": "down", "live.i2p": "up" });
  const told = ({ source, signed, state, lastUp, time }) =>
    [source.slice(7, 11), signed, state, lastUp !== null, Date.parse(time) > 0].join(" ");
  assert.deepEqual(book.conflicts().map(({ held, claim }) => [told(held), told(claim)]), [
    ["feed false down false true", "othe true up true true"],
    ["feed true up true true", "othe false down false true"],
  ]);
});

Deno.test(
  "Ctrl-C keeps what has been learnt, and the next run starts with the rest",
  NEEDS_UNIX,
  async () => {
    using folder = scratch();
    using book = AddressBook.open(folder.db);
    const sites = Array.from({ length: 200 }, newSite);
    book.import(sites.map((site, at) => `site${at}.i2p=${site.base64}`).join("\n"));
    await using router = fakeI2cp(sites);
    const child = spawn(Deno.execPath(), [
      ...CLI,
      "--db",
      folder.db,
      "--json",
      "probe",
      "--all",
      "--i2cp",
      router.address,
    ]);
    const { name } = JSON.parse((await firstLine(child.stdout)).split("\n")[0]);
    child.kill("SIGINT");
    assert.equal((await child.output()).code, 130);
    const up = book.names("", { state: "up" });
    assert.ok(up.includes(name) && up.length < sites.length, `${up.length} are up`);
    assert.deepEqual(book.probes.targets().slice(-up.length).map((one) => one.name).sort(), up);
  },
);

Deno.test("serve --probe-every fills /alive-hosts.txt, which holds three days", async () => {
  using folder = scratch();
  using book = fill(AddressBook.open(folder.db));
  book.add("lately.i2p", rival.base64);
  const daysAgo = (name, days) =>
    book.probes.save([{
      target: book.probes.targets([name])[0],
      state: "up",
      checked: Date.now() - days * 864e5,
    }]);
  daysAgo("lately.i2p", 2.9);
  daysAgo("dead.i2p", 3.1);
  await using router = fakeI2cp([live, pet]);
  await using server = await serve(folder.db, ["--probe-every", "1h", "--i2cp", router.address]);
  await eventually(() => stored(book)["dead.i2p"] === "down");
  const body = JSON.stringify({ names: "pet.i2p" });
  const { json } = await server.request("/api/probe", { method: "POST", token: TOKEN, body });
  assert.equal(json.rows[0].state, "up");

  const { text } = await server.request("/alive-hosts.txt");
  assert.equal(text, `lately.i2p=${rival.base64}\n${line("add", "live.i2p", live, 0)}\n`);
  const search = await server.request("/api/search?state=down&sort=seen");
  assert.deepEqual(search.json.rows.map(({ name }) => name), ["lately.i2p", "dead.i2p"]);
  assert.equal((await server.request("/api/search?source=feed")).status, 400);
});

Deno.test("a site that has been made private is asked for no more, not even by a probe under way", async () => {
  using book = fill(memoryBook());
  const hashesAsked = (router) =>
    router.heard.filter(([type]) => type === HOST_LOOKUP)
      .map(([, body]) => encodeB32(Uint8Array.fromHex(body.slice(22))));
  await using first = fakeI2cp([live]);
  await statesOf(book, { i2cp: first.address });
  book.move("live.i2p", "private");
  await using second = fakeI2cp([live]);
  await statesOf(book, { i2cp: second.address });
  assert.deepEqual(hashesAsked(second), [dead.b32]);

  using long = memoryBook();
  const sites = Array.from({ length: 12 }, newSite);
  const names = sites.map((site, at) => long.add(`n${at + 10}.i2p`, site.b32).name);
  await using third = fakeI2cp(sites);
  const onResult = () => long.move(names.at(-1), "private");
  const { up } = await probeSites(long, { i2cp: third.address, onResult });
  assert.deepEqual([up, hashesAsked(third).includes(sites.at(-1).b32)], [11, false]);
});

Deno.test("a miss is asked for once, where the router is known to find sites", async () => {
  using book = memoryBook();
  book.add("a-live.i2p", live.b32);
  book.add("dead.i2p", dead.b32);
  // First by a site of the same round, and then by one that an earlier probe has found.
  for (const change of [() => {}, () => book.rename("a-live.i2p", "z-live.i2p")]) {
    change();
    await using router = fakeI2cp([live]);
    const { states } = await statesOf(book, { i2cp: router.address });
    const asked = router.heard.filter(([, body]) => body.endsWith(decodeB32(dead.b32).toHex()));
    assert.deepEqual([states["dead.i2p"], asked.length], ["down", 1]);
  }
});

Deno.test("a named site that is up is the only one asked for", async () => {
  using book = memoryBook();
  book.add("live.i2p", live.b32);
  await using router = fakeI2cp([live]);
  for (const times of [1, 2]) {
    await statesOf(book, { i2cp: router.address, names: ["live.i2p"] });
    const asked = router.heard.filter(([, body]) => body.endsWith(decodeB32(live.b32).toHex()));
    assert.equal(asked.length, times);
  }
});

Deno.test("a list's button checks the site that it shows, and not a private one that hides it", async () => {
  using folder = scratch();
  using book = AddressBook.open(folder.db);
  book.add("shade.i2p", live.base64, { book: "router" });
  book.add("shade.i2p", pet.base64, { book: "private" });
  await using router = fakeI2cp([live, pet]);
  await using server = await serve(folder.db, ["--i2cp", router.address]);
  const { text } = await server.request("/?search=shade&book=router", { token: TOKEN });
  const [form] = /action="\/do\/probe".*?Check if this site/s.exec(text);
  const fields = form.matchAll(/name="(\w+)" value="([^"]*)"/g).map((found) => found.slice(1));
  await server.submit("probe", [...fields]);
  const states = book.entries(["shade.i2p"]).map(({ book, state }) => `${book} ${state}`);
  assert.deepEqual(states, ["private unknown", "router up"]);
});
