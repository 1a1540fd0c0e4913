import assert from "node:assert/strict";
import { decodeB33, encodeKeyFile, inspect as inspectBytes } from "../../mod.ts";
import { bytesOf, cli, fixture, newSite, scratch, textOf, utf8 } from "../helpers.ts";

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

const SHOP = /^t6cjpuy7[a-z2-7]{44}\.b32\.i2p$/;
const CHAT = "fuksc4756avl4uxnsq5k5gw2qrbk3cnawffcoeuq2s4skx7huutq.b32.i2p";

Deno.test("inspect gives each of i2pd's tunnels its address, or says why it cannot", async () => {
  const { json: { kind, tunnels: [shop, chat] }, status } = await inspect(
    input("tunnels/tunnels.conf"),
  );
  assert.deepEqual([status, kind, shop.name, chat.name], [0, "tunnels", "shop", "chat"]);
  assert.match(shop.b32, SHOP);
  assert.deepEqual([chat.b32, chat.leadsTo], [null, [CHAT]]);

  using folder = scratch();
  const site = newSite();
  folder.write("club.dat", encodeKeyFile(site.key));
  const { json, out } = await inspect(folder.write(
    "tunnels.d/mine.conf",
    `[my.club]\r\ntype = http\r\nhost = ::1\r\nport = 80\r\nkeys = club.dat\r\ni2cp.leaseSetType = 5
     i2cp.leaseSetAuthType = 2\ni2cp.leaseSetClient.psk.0 = me:SESAME
     [lost]\ntype = server\nhost = ::1\nport = 22\nkeys = lost.dat
     [irc]\ntype = client\nport = 6668\nkeys = transient-irc\ndestination = ${site.base64}`,
  ));
  assert.deepEqual(json.tunnels.map(({ name, b32, b33, leadsTo }) => [name, b32, b33, leadsTo]), [
    ["my.club", site.b32, site.b33With({ needsKey: true }), []],
    ["lost", null, null, []],
    ["irc", null, null, [site.b32]],
  ]);
  assert.deepEqual(json.warnings.map(({ code }) => code), ["no_tunnel_key"]);
  assert.match(json.warnings[0].message, /"lost".*lost\.dat cannot be read/);
  assert.doesNotMatch(out, /SESAME/);
});

Deno.test("inspect takes a tunnel's values whole, as i2pd does, and warns of what follows", async () => {
  using folder = scratch();
  const [site, two] = [newSite(), newSite()];
  folder.write("site.dat", encodeKeyFile(site.key));
  folder.write("two#2.dat", encodeKeyFile(two.key));
  const conf = bytesOf("cases/input/tunnels/inline-comments.conf");
  const { json: { tunnels, warnings } } = await inspect(folder.write("tunnels.conf", conf));
  assert.deepEqual(tunnels.map(({ name, starts, b32 }) => [name, starts, b32]), [
    ["site", true, null],
    ["two", true, two.b32],
    ["ssh", false, null],
    ["chat", false, null],
    ["typo", false, null],
  ]);
  assert.match(tunnels[0].keyFile, /site\.dat # my site$/);
  const named = (due) =>
    warnings.filter(({ code }) => code === due).map(({ message }) => message.split('"')[1]);
  assert.deepEqual(named("value_taken_whole"), ["site", "two"]);
  assert.deepEqual(named("tunnel_skipped"), ["ssh", "chat", "typo"]);

  const read = (text) => inspectBytes(utf8(text), { at: 0 });
  assert.match(read("\ufeff[a]\ntype = socks\nport = 1").warnings[0].message, /byte-order mark/);
  assert.match(read("#[a]\n; type = socks\n\n").error.message, /only comments/);
});

Deno.test("inspect reads Java's tunnels, in one file or each in its own", async () => {
  using folder = scratch();
  folder.write("eepsite/eepPriv.dat", bytesOf("cases/input/tunnels/shop.dat"));
  const server = "name=Shop\ntype=httpserver\ntargetPort=7658\nprivKeyFile=eepsite/eepPriv.dat\n";
  const client =
    `name=Chat\ntype=ircclient\nprivKeyFile=no.dat\ntargetDestination=${CHAT}:6667,b.i2p`;
  const numbered = (text, number) => text.replace(/^(?=.)/gm, `tunnel.${number}.`);
  const { lines: [both, own], out } = await inspect(
    folder.write("i2ptunnel.config", numbered(server, 0) + numbered(client, 1)),
    folder.write(
      "i2ptunnel.config.d/03-shop-i2ptunnel.config",
      `${server}option.i2cp.leaseSetType=5\noption.i2cp.leaseSetSecret=U0VTQU1F`,
    ),
  );
  assert.deepEqual([both.router, both.warnings], ["Java I2P", []]);
  assert.match(both.tunnels[0].b32, SHOP);
  assert.deepEqual(both.tunnels[1].leadsTo, [`${CHAT}:6667`, "b.i2p"]);
  assert.match(own.tunnels[0].b32, SHOP);
  assert.equal(decodeB33(own.tunnels[0].b33).needsSecret, true);
  assert.doesNotMatch(out, /U0VTQU1F/);
});

Deno.test("a tunnels file shows no key that was pasted into it, and other settings are none", () => {
  const key = "~".repeat(900);
  const read = (text) => inspectBytes(utf8(text), { at: 0 });
  const { tunnels } = read(`[a]\ntype = client ; mine\nkeys = ${key}\ndestination = ${key}!`);
  const start = `${key.slice(0, 20)}…`;
  assert.deepEqual([tunnels[0].type, tunnels[0].keyFile, tunnels[0].leadsTo], [
    "client",
    start,
    [start],
  ]);
  assert.equal(read("[main]\ntype = server\nthreads = 4").kind, null);
});
