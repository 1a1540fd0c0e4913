import assert from "node:assert/strict";
import { bytesOf, cli, fixture, scratch, textOf } from "../helpers.ts";

const ALDER = "shkosk3jdvwvczisjkh2kpvaafc5rxqzxac52vxl2s6puv4cqbhq.b32.i2p";
const input = (name) => fixture(`cases/input/${name}`);
const inspect = (...args) => cli(["--json", "inspect", ...args]);

Deno.test("inspect names the files that other commands read, however large", async () => {
  using folder = scratch();
  const padded = (name, path) => {
    const file = folder.write(name, bytesOf(path));
    Deno.truncateSync(file, 2 << 20);
    return file;
  };
  const files = [
    [input("some.zip"), "zip", /unzip/],
    [input("some.crt"), "certificate", /--certs/],
    [input("plain-hosts.txt"), "list", /import/],
    [fixture("java/hostsdb.blockfile"), "blockfile", /import/],
    [fixture("format-2/book.db"), "book", /restore/],
    [
      folder.write("hosts.txt", textOf("cases/input/two-signed-lines.txt").repeat(1000)),
      "list",
      /import/,
    ],
    [
      folder.write("bundle.pem", textOf("cases/input/some.crt").repeat(1000)),
      "certificate",
      /--certs/,
    ],
    [padded("blockfile", "java/hostsdb.blockfile"), "blockfile", /import/],
    [padded("book", "format-2/book.db"), "book", /restore/],
  ];
  const { status, lines, out } = await inspect(...files.map(([path]) => path));
  assert.equal(status, 0);
  assert.deepEqual(lines.map(({ kind }) => kind), files.map(([, kind]) => kind));
  files.forEach(([, , command], at) => assert.match(lines[at].readWith, command));
  assert.doesNotMatch(out, /b32/);
});

Deno.test("inspect says which file it does not know", async () => {
  using folder = scratch();
  const { status, out, err } = await cli([
    "inspect",
    folder.write("run.sh", "#!/bin/sh\nls\n"),
    folder.write("zeros", new Uint8Array(2 << 20)),
  ]);
  assert.deepEqual([status, out], [2, ""]);
  assert.match(err, /run\.sh: i2pbook does not know.*\n.*zeros: i2pbook does not know/);
});

Deno.test("inspect reads key files in two lines, with daily keys, and cut short", async () => {
  const names = ["two-line.i2pkeys", "b33-offline-batch.dat", "cut-key.dat"];
  const { lines: [text, batch, cut] } = await inspect(...names.map(input), "--at", "2025-06-01");
  assert.deepEqual([text.kind, text.valid, text.b32], ["keyfile", true, ALDER]);
  assert.deepEqual([batch.kind, batch.valid, batch.b33, batch.warnings[0].code], [
    "keyfile",
    true,
    "xrgxvft7uvgeueu257gty47vkaz2o56rbegeomzl5msspflke7vbtg4n.b32.i2p",
    "trailing_bytes_dropped",
  ]);
  assert.deepEqual([cut.kind, cut.valid, cut.b32], ["keyfile", false, ALDER]);
  assert.match(cut.error.message, /key file is cut short/);
});

Deno.test("a client key with its name opens the set, and an unreadable one is bad usage", async () => {
  const b33 = "mdedp4ehodj6gfhe3a7sx6jnenaiuexpdppmqw6ks2z3zrppulgusaev.b32.i2p";
  const site = [input("psk-site.bin"), "--b33", b33, "--auth", "psk"];
  const { json } = await inspect(...site, "--client-key-file", input("key-with-name.txt"));
  assert.deepEqual([json.valid, json.auth], [true, "psk"]);
  const { status, out, err } = await cli(["inspect", ...site, "--client-key", "nonsense"]);
  assert.deepEqual([status, out], [2, ""]);
  assert.match(err, /client key/);
});
