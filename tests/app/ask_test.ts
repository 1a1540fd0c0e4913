/** A name that no book has, in front of fake jump services. */
import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import * as fc from "fast-check";
import { readJumpAnswer } from "../../lib/formats/jump_answer.ts";
import { AddressBook, askServices } from "../../mod.ts";
import { fakeI2cp, fakeSam } from "../fake_routers.ts";
import { fakeServices, linkFor, moved, page, prefixOf } from "../fake_services.ts";
import {
  cli,
  cliOn,
  eventually,
  exported,
  memoryBook,
  newSite,
  scratch,
  serve,
  TOKEN,
} from "../helpers.ts";
import { closedPort, leadsTo, NAVIGATION, OK, proxyBefore } from "./proxy_setup.ts";

const [site, rival, pet] = [newSite(), newSite(), newSite()];
const PRIVATE = { book: "private" };
const honest = (name) => moved(linkFor(name, site.base64));
const liar = (name) => moved(linkFor(name, rival.b32));
const silent = (_, peer) => peer.silence();
const leftOpen = (body) => async (name, peer) => {
  await peer.write(`HTTP/1.1 200 OK\r\n\r\n${body(name)}`);
  await peer.silence();
};

async function resultsOf(services, options) {
  using book = memoryBook();
  await using router = fakeServices(services);
  const { answers } = await askServices(book, "new.i2p", { ...router.options, ...options });
  // Nothing in an answer is followed.
  assert.deepEqual(
    router.urls().sort(),
    router.options.services.map((one) => `${one}new.i2p`).sort(),
  );
  return Object.fromEntries(
    Object.keys(services).map((service, at) => {
      const { result, b32, error } = answers[at];
      return [service, b32 ?? error?.code ?? result];
    }),
  );
}

const allAre = (services, due) =>
  Object.fromEntries(Object.keys(services).map((one) => [one, due]));

Deno.test("each shape of a hit gives the site", async () => {
  const link = linkFor("new.i2p", site.base64);
  const services = {
    redirect: honest,
    refresh: () => page(`<META HTTP-EQUIV="refresh" CONTENT="3;url=${link}">`),
    unquoted: () => page(`<a href=${link}>${link.slice(0, 60)}...</a>`),
    encoded: () => page(`<a href='${link.replace(/=+$/, "%3D%3D").replaceAll("~", "%7E")}'>go</a>`),
    entities: () => page(`<a href="${link.replaceAll("=", "&#61;").replace("?", "?a&amp;")}">`),
    hash: () => page(`<a href="${linkFor("NEW.i2p", site.b32)}">`),
    list: () =>
      page(
        ["renew.i2p", "new.i2p", "www.new.i2p", "new.i2p.i2p"].map((name) =>
          `<a href="${linkFor(name, name === "new.i2p" ? site.b32 : rival.b32)}">`
        ).join(""),
      ),
    packed: async (_, peer) => {
      await peer.write("HTTP/1.0 200 OK\r\nContent-Encoding: gzip\r\n\r\n");
      return gzipSync(`<a href="${link}">`);
    },
    picky: (name, _, head) => /\nUser-Agent: Wget/.test(head) ? honest(name) : page("", "403 No"),
    open: leftOpen(() => `<a href="${link}">`),
  };
  assert.deepEqual(await resultsOf(services), allAre(services, site.b32));
});

Deno.test("a miss is none, whatever its status", async () => {
  const services = {
    fine: () => page("<p>new.i2p is not known"),
    missing: () => page("no", "404 Not Found"),
    search: () => moved("http://search.i2p/?q=new.i2p"),
    other: () => moved(linkFor("other.i2p", site.b32)),
    nested: () => page(`<a href="http://out.i2p/?to=${linkFor("new.i2p", site.b32)}">`),
    user: () => moved(linkFor("new.i2p@other.i2p", site.b32)),
    open: leftOpen(() => "<html>not known</html>"),
  };
  assert.deepEqual(await resultsOf(services), allAre(services, "none"));
});

Deno.test("a service that fails says why, and holds up no other", async () => {
  const order = [];
  const onAnswer = ({ service }) => order.push(service);
  assert.deepEqual(
    await resultsOf({
      silent,
      down: () => page("Host is down", "500 Error"),
      endless: async (_, peer) => {
        await peer.write("HTTP/1.1 200 OK\r\n\r\n");
        while (true) await peer.write("x".repeat(50_000));
      },
      bomb: async (_, peer) => {
        await peer.write("HTTP/1.0 200 OK\r\nContent-Encoding: gzip\r\n\r\n");
        return gzipSync(new Uint8Array(20_000_000));
      },
      cut: () => "HTTP/1.1 200 OK\r\nContent-Length: 99\r\n\r\nhalf",
      broken: (name) => moved(linkFor(name, site.base64.slice(0, 300))),
      both: (name) => page(`${linkFor(name, site.b32)} ${linkFor(name, rival.b32)}`),
      honest,
    }, { timeout: 5000, onAnswer }),
    {
      silent: "service_timeout",
      down: "service_status",
      endless: "too_large",
      bomb: "too_large",
      cut: "answer_cut_off",
      broken: "bad_answer",
      both: "bad_answer",
      honest: site.b32,
    },
  );
  assert.equal(order.at(-1), prefixOf("silent"));
});

Deno.test("a link counts for its own name alone, in any text", async () => {
  const around = fc.string({ unit: fc.constantFrom("<a ", "href=", '"', " ", "&amp;", "x", "\n") });
  const host = fc.constantFrom("a.i2p", "A.i2p", "ba.i2p", "b.a.i2p", "a.i2p.b.i2p", "a.i2p@b.i2p");
  await fc.assert(
    fc.property(around, host, around, (before, host, after) => {
      const read = readJumpAnswer("a.i2p", `${before}${linkFor(host, site.b32)}"${after}`);
      assert.equal(read?.b32, host.toLowerCase() === "a.i2p" ? site.b32 : undefined);
    }),
    { seed: 1, numRuns: 200 },
  );
});

Deno.test("ask adds a name only if the services agree, with them as its source", async () => {
  using folder = scratch();
  const ib = cliOn(folder.db);
  await ib("add", "known.i2p", rival.b32);
  await using split = fakeServices({ honest, liar });
  const refused = await ib("ask", "new.i2p", "--add", ...split.flags);
  assert.deepEqual(
    [
      refused.status,
      refused.json.agreed,
      refused.json.b32,
      refused.json.answers.map(({ b32 }) => b32),
    ],
    [1, false, null, [site.b32, rival.b32]],
  );
  const { out } = await cli(["--db", folder.db, "ask", "new.i2p", ...split.flags]);
  assert.match(out, /disagree.*from +honest\.i2p.*from +liar\.i2p\n.*has it as known\.i2p/s);

  await using router = fakeServices({
    hash: (name) => moved(linkFor(name, site.b32)),
    none: () => page("\x1b[31m"),
    honest,
  });
  await ib("config", "jump-service", ...router.options.services);
  assert.equal((await ib("ask", "new.i2p", ...router.router)).status, 0);
  assert.equal((await ib("lookup", "new.i2p")).status, 1);
  const { status, lines } = await ib("ask", "http://NEW.i2p/a", "--add", ...router.router);
  assert.deepEqual([status, lines.length, lines[0].b32], [0, 1, site.b32]);
  assert.deepEqual(lines[0].answers.map(({ result }) => result), ["found", "none", "found"]);
  const { book, source } = (await ib("search", "new.i2p")).json;
  assert.deepEqual([book, source], ["local", `${prefixOf("hash")}, ${prefixOf("honest")}`]);
  assert.equal((await ib("lookup", "new.i2p")).json.matches[0].destination, site.base64);

  const taken = await ib("ask", "known.i2p", "--add", ...router.router);
  assert.deepEqual([taken.status, taken.json.error.code], [1, "name_taken"]);
  for (const prefix of ["http://example.org/jump/", "https://a.i2p/", "file:///a"]) {
    assert.equal((await ib("ask", "new.i2p", "--jump-service", prefix)).status, 2);
    assert.equal((await ib("config", "jump-service", prefix)).status, 2);
  }
});

Deno.test("no service or export learns a name that is or was private", async () => {
  using folder = scratch();
  using book = AddressBook.open(folder.db);
  for (const name of ["pet.i2p", "gone.i2p"]) book.add(name, pet.b32, PRIVATE);
  book.remove("gone.i2p");
  book.add("www.hidden.i2p", pet.b32, PRIVATE);
  await using router = fakeServices({}, { otherwise: () => honest("new.i2p") });
  const ask = (...args) => cliOn(folder.db)("ask", ...args, ...router.router);
  for (const name of ["pet.i2p", "GONE.i2p", "www.pet.i2p", "a.b.gone.i2p", "hidden.i2p"]) {
    const { status, json } = await ask(name);
    assert.deepEqual([status, json.error.code], [2, "private_name"]);
  }
  assert.deepEqual(router.urls(), []);
  assert.match((await ask("forum.goen.i2p")).err, /nearly your private name gone\.i2p/);
  router.heads.length = 0;
  await ask("new.i2p", "--add", "--jump-service", "a.i2p/j/", "--jump-service", "pet.i2p/j/");
  assert.deepEqual(
    router.urls().sort(),
    ["http://a.i2p/j/new.i2p", `http://${pet.b32}/j/new.i2p`].sort(),
  );
  assert.doesNotMatch(exported(book, { format: "csv" }) + router.sam.heard, /pet\.i2p/);
});

Deno.test("the built-in services are asked by their b32, with the router's login", async () => {
  using book = memoryBook();
  const challenge = 'HTTP/1.1 407 Login\r\nProxy-Authenticate: Basic realm="x"\r\n\r\n';
  await using router = fakeServices({}, { otherwise: () => challenge });
  const { proxy, sam } = router.options;
  await askServices(book, "new.i2p", { proxy, sam, login: { user: "u", password: "p" } });
  assert.deepEqual(
    router.heads.filter((head) => head.includes(btoa("u:p"))).map((head) => head.split(" ")[1])
      .sort(),
    [
      "http://kqypgjpjwrphnzebod5ev3ts2vtii6e5tntrg4rnfijqc7rypldq.b32.i2p/cgi-bin/jump.cgi?a=new.i2p",
      "http://nytzrhrjjfsutowojvxi7hphesskpqqr65wpistz6wa7cpajhp7a.b32.i2p/cgi-bin/jump.cgi?q=new.i2p",
      "http://shx5vqsw7usdaunyzr2qmes2fq37oumybpudrd4jjj4e4vk4uusa.b32.i2p/jump/new.i2p",
    ],
  );
});

Deno.test("only a navigation to a name that the router lacks too gets our page", async () => {
  await using sam = fakeSam((name) => name === "routers.i2p" && site.base64);
  await using proxy = proxyBefore(undefined, { asked: { sam: sam.address } });
  const answer = await proxy.get("http://Pett.i2p:81/a?b", NAVIGATION);
  assert.match(answer, /^HTTP\/1.1 404 /);
  assert.equal(leadsTo(answer), "http://i2pbook.proxy.i2p/find?name=pett.i2p&path=%3A81%2Fa%3Fb");
  // It is the same page as for a name that is near no private one.
  const far = await proxy.get("http://zzzz.i2p:81/a?b", NAVIGATION);
  assert.deepEqual([far.replaceAll("zzzz", "pett"), proxy.heard], [answer, []]);

  assert.equal(await proxy.get("http://pett.i2p/"), OK);
  for (const host of ["routers.i2p", "proxy.i2p", "a.router.i2p", rival.b32, "example.org"]) {
    assert.equal(await proxy.get(`http://${host}/`, NAVIGATION), OK, host);
  }
  for (const [router, due] of [["java", /^HTTP\/1.1 404 /], ["i2pd", /^HTTP\/1.1 200 /]]) {
    await using i2cp = fakeI2cp([], { router });
    await using before = proxyBefore(undefined, { asked: { i2cp: i2cp.address } });
    assert.match(await before.get("http://pett.i2p/", NAVIGATION), due);
  }
  await using unasked = proxyBefore(undefined, { asked: { sam: await closedPort() } });
  assert.equal(await unasked.get("http://pett.i2p/", NAVIGATION), OK);
});

Deno.test("a private name that is one edit away is suggested first", () => {
  using book = memoryBook();
  for (const name of ["aat.i2p", "bat.i2p", "cat.i2p", "dat.i2p"]) book.add(name, site.b32);
  book.add("zat.i2p", pet.b32, PRIVATE);
  assert.deepEqual(book.suggest("at.i2p"), ["zat.i2p", "aat.i2p", "bat.i2p"]);
  assert.deepEqual(book.publicView.suggest("at.i2p"), ["aat.i2p", "bat.i2p", "cat.i2p"]);
});

Deno.test("the page asks only on a click, shows answers as they come, and can be stopped", async () => {
  using folder = scratch();
  using book = AddressBook.open(folder.db);
  for (const name of ["diary.i2p", "gone.i2p"]) book.add(name, pet.b32, PRIVATE);
  book.remove("gone.i2p");
  await using router = fakeServices({ honest, silent });
  await using server = await serve(folder.db, router.flags);
  const show = (name) => server.request(`/find?name=${name}&path=/a`, { token: TOKEN });
  const click = (action, name) =>
    server.request(`/do/${action}`, {
      method: "POST",
      token: TOKEN,
      body: new URLSearchParams({ name }),
    });

  assert.match(
    (await show("dairy.i2p")).text,
    new RegExp(
      `Did you mean.*"http://${pet.b32}/a".*Fetch new names.*honest.i2p and silent.i2p will learn` +
        ".*nearly your private name diary.i2p.*Ask them.*by hand.*last resort",
      "s",
    ),
  );
  assert.doesNotMatch((await show("gone.i2p")).text, /Ask them|jump\/gone/);
  assert.equal((await click("ask", "gone.i2p")).status, 400);
  assert.equal((await server.request("/find?name=dairy.i2p")).status, 401);
  assert.deepEqual(router.heads, []);

  for (const _ of [1, 2]) await click("ask", "new.i2p");
  await eventually(async () => /found it.*waiting/s.test((await show("new.i2p")).text));
  assert.ok((await show("new.i2p")).headers.has("refresh"));
  await click("stop-ask", "new.i2p");
  await eventually(async () => !(await show("new.i2p")).headers.has("refresh"));
  assert.match((await show("new.i2p")).text, /Add and open.*stopped before it answered/s);
  assert.equal(router.heads.length, 2);
});

Deno.test("the API asks and adds, and a public server asks no one", async () => {
  using folder = scratch();
  await using router = fakeServices({ honest });
  const init = { method: "POST", token: TOKEN, body: '{"name": "new.i2p", "add": true}' };
  {
    await using server = await serve(folder.db, [...router.flags, "--public"]);
    assert.equal((await server.request("/api/ask", init)).status, 405);
    assert.equal((await server.request("/find?name=new.i2p")).status, 404);
    assert.deepEqual([(await server.request("/jump/new.i2p")).status, router.heads], [404, []]);
  }
  await using server = await serve(folder.db, router.flags);
  assert.equal((await server.request("/api/ask", { ...init, token: undefined })).status, 401);
  const { json } = await server.request("/api/ask", init);
  assert.deepEqual([json.b32, json.added.book, router.heads.length], [site.b32, "local", 1]);
});

Deno.test("the suggested feeds go by their b32, and say which the book follows", async () => {
  using folder = scratch();
  const ib = cliOn(folder.db);
  const { lines } = await ib("feeds", "--suggested");
  assert.deepEqual(lines.map(({ url, name }) => [name, url.replace(/[a-z2-7]{52}\.b32/, "B32")]), [
    ["notbob.i2p", "http://B32.i2p/hosts.txt"],
    ["reg.i2p", "http://B32.i2p/export/hosts.txt"],
    ["stats.i2p", "http://B32.i2p/cgi-bin/newhosts.txt"],
  ]);
  for (const one of ["notbob.i2p", "http://stats.i2p/cgi-bin/newhosts.txt"]) {
    await ib("subscribe", one);
  }
  const after = await ib("feeds", "--suggested");
  assert.deepEqual(after.lines.map(({ subscribed }) => subscribed), [true, false, true]);
});
