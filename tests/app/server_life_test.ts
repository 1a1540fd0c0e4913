/** How a server starts, keeps its times and ends, also after a crash or on a full disk. */
import assert from "node:assert/strict";
import { DatabaseSync } from "node:sqlite";
import { pause } from "../../app/waiting.ts";
import { AddressBook } from "../../mod.ts";
import {
  cliOn,
  eventually,
  NEEDS_UNIX,
  newSite,
  scratch,
  serve,
  tcpServer,
  TOKEN,
} from "../helpers.ts";

const site = newSite();

const add = (server, name) =>
  server.request("/api/add", {
    method: "POST",
    token: TOKEN,
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ name, address: site.base64 }),
  });

/** The book must be one file, and a copy of that file alone must have the name. */
function assertWhole(folder, name) {
  assert.deepEqual(folder.names().filter((file) => file.startsWith("book.db")), ["book.db"]);
  using copy = AddressBook.open(folder.write("copy.db", Deno.readFileSync(folder.db)));
  assert.equal(copy.lookup(name).matches[0].b32, site.b32);
}

for (const how of ["stop", "SIGTERM"]) {
  Deno.test(
    `${how} soon after an edit leaves the book as one whole file`,
    how === "stop" ? {} : NEEDS_UNIX,
    async () => {
      using folder = scratch();
      await using server = await serve(folder.db);
      assert.equal((await add(server, "new.i2p")).status, 200);
      assert.equal((await server.request("/api/search?q=new")).status, 200);
      assert.equal((await (how === "stop" ? cliOn(folder.db)("stop") : server.stop())).status, 0);
      assertWhole(folder, "new.i2p");
    },
  );
}

Deno.test("a stop during an update and a probe leaves the book as one whole file", async () => {
  using folder = scratch();
  await using proxy = tcpServer((peer) => peer.silence());
  await using i2cp = tcpServer((peer) => peer.silence());
  await cliOn(folder.db)("subscribe", `http://${site.b32}/hosts.txt`);
  const router = ["--proxy", proxy.address, "--sam", i2cp.address, "--i2cp", i2cp.address];
  await using server = await serve(folder.db, [...router, "--update-every", "12h"]);
  await add(server, "new.i2p");
  const probing = server.request("/api/probe", {
    method: "POST",
    token: TOKEN,
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ all: true }),
  }).catch(() => {});
  await eventually(() => proxy.connections > 0 && i2cp.connections > 0);
  assert.equal((await cliOn(folder.db)("stop")).status, 0);
  assertWhole(folder, "new.i2p");
  await probing;
});

Deno.test("a stop waits for a job that cannot be interrupted", async () => {
  using folder = scratch();
  await using server = await serve(folder.db);
  await add(server, "first.i2p");
  let adding, stopping;
  {
    using other = new DatabaseSync(folder.db);
    other.exec("PRAGMA busy_timeout = 9000; BEGIN IMMEDIATE");
    adding = add(server, "late.i2p").catch(() => {});
    await pause(200);
    stopping = cliOn(folder.db)("stop");
    await eventually(() => server.errors().includes("waiting for a job"));
  }
  assert.equal((await stopping).status, 0);
  assertWhole(folder, "late.i2p");
  await adding;
});
