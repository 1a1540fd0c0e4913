/** `config`, and who goes by what it saves. */
import assert from "node:assert/strict";
import { fakeSam } from "../fake_routers.ts";
import { cli, cliOn, NEEDS_UNIX, newSite, scratch, serve } from "../helpers.ts";
import { closedPort } from "./proxy_setup.ts";

Deno.test("settings are checked as flags are, and a user's own lines stay", async () => {
  using folder = scratch();
  const ib = cliOn(folder.db);
  assert.deepEqual([(await ib("config")).json, folder.names()], [{}, []]);
  const path = folder.write("book.db.conf", "\ufeff# mine\r\nport = 1\r\n");
  await ib("config", "update-every", "12h");
  const { json } = await ib("config", "sam-option", "a=1", "b=2");
  assert.deepEqual(json, { "port": "1", "update-every": "12h", "sam-option": ["a=1", "b=2"] });
  await ib("config", "sam-option", "--unset");
  const refused = [["port", "70000"], ["sam", "x.i2p:1"], ["router-password", "hunter2"], [
    "prot",
    "1",
  ]];
  for (const words of refused) {
    const { status, out } = await ib("config", ...words);
    assert.deepEqual([status, out.includes("hunter2")], [2, false], words.join(" "));
  }
  assert.equal(Deno.readTextFileSync(path), "# mine\r\nport = 1\r\nupdate-every = 12h\r\n");
  assert.equal((await ib("config", "sam")).status, 1);
});

Deno.test("a damaged file is named with its key, is not overwritten, and stops no lookup", async () => {
  using folder = scratch();
  const ib = cliOn(folder.db);
  await ib("add", "a.i2p", newSite().b32);
  const damages = {
    "port = 0\nproxy-port = banana\n": /book\.db\.conf, line 2: proxy-port .*banana/,
    "proxyport = 1\n": /book\.db\.conf, line 1: "proxyport" is no setting/,
    "\0\x01\x02\x03\x04\x05\x06\x07": /book\.db\.conf are not text/,
  };
  for (const [text, message] of Object.entries(damages)) {
    const path = folder.write("book.db.conf", text);
    for (const words of [["config", "sam", "1"], ["setup", "--yes"], ["serve"], ["start"]]) {
      const { status, json } = await ib(...words);
      assert.equal(status, 2, words[0]);
      assert.match(json.error.message, message);
    }
    assert.equal(Deno.readTextFileSync(path), text);
  }
  assert.equal((await ib("lookup", "a.i2p", "--timeout", "1")).status, 0);
  assert.match((await ib("status")).json.checks[1].detail, /are not text/);
});

Deno.test("a flag comes before the environment, and that before a setting", async () => {
  using folder = scratch();
  await using saved = fakeSam(() => null);
  await using given = fakeSam(() => null);
  folder.write("password", "saved-word\n");
  const lines = `sam = ${saved.address}\nrouter-user = ann\nrouter-password-file = password\n`;
  const ask = (flags, env) =>
    cli(["--db", folder.db, "lookup", "a.i2p", "--router", ...flags], { env });
  // Were the saved I2CP kept, it would be asked in either SAM's place.
  folder.write("book.db.conf", `${lines}i2cp = ${await closedPort()}\n`);
  await ask([]);
  assert.match(saved.heard[0], /USER="ann" PASSWORD="saved-word"/);
  const env = { I2PBOOK_ROUTER_USER: "bob", I2PBOOK_ROUTER_PASSWORD: "env-word" };
  await ask(["--sam", given.address], env);
  await ask(["--sam", given.address, "--router-user", "cy"], env);
  assert.deepEqual(given.heard.flatMap((line) => line.match(/USER.*/) ?? []), [
    'USER="bob" PASSWORD="env-word"',
    'USER="cy" PASSWORD="env-word"',
  ]);
});

Deno.test("serve goes by the settings, but --public takes no proxy port from them", async () => {
  using folder = scratch();
  folder.write("book.db.conf", "proxy-port = 0\n");
  await using own = await serve(folder.db);
  await using shared = await serve(folder.db, ["--public"]);
  assert.deepEqual([typeof own.proxy, shared.proxy], ["string", undefined]);
  assert.equal((await cliOn(folder.db)("open", "--print")).json.url.split("/?")[0], own.url);
});

Deno.test(
  "settings that are saved at once are all kept, also through a link",
  NEEDS_UNIX,
  async () => {
    using folder = scratch();
    Deno.symlinkSync(folder.write("book.db", ""), folder.path("link.db"));
    const wanted = { "port": "1", "proxy-port": "2", "rate-limit": "3", "sam": "4", "i2cp": "5" };
    await Promise.all(
      Object.entries(wanted).map((pair) => cliOn(folder.path("link.db"))("config", ...pair)),
    );
    assert.deepEqual((await cliOn(folder.db)("config")).json, wanted);
  },
);
