/** The guards whose loss no errand would show. */
import assert from "node:assert/strict";
import { failed } from "../../lib/errors.ts";
import { newSite, scratch, serve, TOKEN } from "../helpers.ts";
import { newHome } from "../home.ts";
import { proxyBefore } from "./proxy_setup.ts";

const site = newSite();
const form = (fields, more) => ({ method: "POST", body: new URLSearchParams(fields), ...more });

Deno.test("signing in and out needs the page's own origin, however the path is spelt", async () => {
  await using server = await serve(":memory:");
  for (const path of ["/sign-out", "/%73ign-out", "/sign%2Dout", "/sign-in", "/%73ign-in"]) {
    const from = (origin) => server.request(path, form({ token: TOKEN }, { headers: { origin } }));
    const foreign = await from("http://other.i2p");
    assert.deepEqual([foreign.status, foreign.headers.get("set-cookie")], [403, null], path);
    assert.equal((await from(server.url)).status, 303, path);
  }
  assert.equal((await server.request("/%61pi/history")).json.error.code, "token_needed");
  const { status, headers } = await server.request("/api/add", { method: "PUT", token: TOKEN });
  assert.deepEqual([status, headers.get("allow")], [405, "GET, HEAD, POST"]);
});

Deno.test("a sign-in leads only to a page of this server", async () => {
  await using server = await serve(":memory:");
  const leadsTo = async (next) => {
    const sent = form({ token: TOKEN, next }, { headers: { origin: server.url } });
    return (await server.request("/sign-in", sent)).headers.get("location");
  };
  assert.equal(await leadsTo("/add?name=x.i2p"), "/add?name=x.i2p");
  for (
    const next of ["http://other.i2p/add?", "//other.i2p/add?", "/\\other.i2p", "/add?\r\nX: y"]
  ) {
    assert.equal(await leadsTo(next), "/", next);
  }
});

Deno.test("a visitor is not told where the book is when it fails", async () => {
  using folder = scratch();
  await using server = await serve(folder.db);
  folder.write("book.db", "This is no book, though it has the book's path.".repeat(9));
  for (const path of ["/api/lookup?q=x.i2p", "/?q=x.i2p", "/hosts.txt"]) {
    const { status, text } = await server.request(path);
    assert.deepEqual([status, text.includes("book.db")], [503, false], path);
  }
  assert.match((await server.request("/api/lookup?q=x.i2p", { token: TOKEN })).text, /book\.db/);
});

Deno.test("the log of requests has no token, secret or client key", async () => {
  await using server = await serve(":memory:", ["--log"]);
  for (
    const query of [`token=${TOKEN}`, `a=1&%74oken=${TOKEN}`, "secret=sesame&clientKey=sesame"]
  ) {
    await server.request(`/?${query}&q=kept`);
  }
  const { err } = await server.stop();
  assert.equal(err.match(/q=kept/g).length, 3);
  assert.doesNotMatch(err, new RegExp(`${TOKEN}|sesame`));
});

Deno.test("the page imports only the folders that it offers", {
  ignore: Deno.build.os !== "linux",
}, async () => {
  await using home = newHome();
  await using server = await serve(":memory:", [], { env: { ...home.env, I2PBOOK_TOKEN: TOKEN } });
  for (const [name, status] of [[".i2p", 200], ["elsewhere", 404]]) {
    const folder = home.write(`${name}/hosts.txt`, `found.i2p=${site.b32}`).replace(
      /.hosts.txt$/,
      "",
    );
    const answer = await server.submit("preview", { folder });
    assert.deepEqual([answer.status, answer.text.includes("found.i2p")], [status, status === 200]);
  }
});

Deno.test("the proxy passes nothing on while the book cannot be read", async () => {
  await using proxy = proxyBefore();
  proxy.book.lookup = () => {
    throw failed("book_damaged", "the book at /the/path is damaged");
  };
  const answer = await proxy.get("http://pet.i2p/");
  assert.match(answer, /^HTTP\/1.1 503 [^]*cannot be read just now/);
  assert.deepEqual([proxy.router.connections, answer.includes("/the/path")], [0, false]);
});
