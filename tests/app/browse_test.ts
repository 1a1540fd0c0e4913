/** `browse` with a stand-in for Firefox, and i2p-only. tests/interop has the real Firefox. */
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fakeI2cp } from "../fake_routers.ts";
import {
  cli,
  cliOn,
  eventually,
  feed,
  hostsList,
  newSite,
  rawRequest,
  run,
  scratch,
  serve,
  spawn,
  tcpServer,
  TOKEN,
} from "../helpers.ts";
import { parseEndpoint } from "../../app/router/endpoint.ts";
import { overviewOf } from "../../app/server/jobs/overview.ts";
import { AddressBook } from "../../mod.ts";
import { fakeRouter, newHome } from "../home.ts";
import { closedPort, NAVIGATION, OK, pet, proxyBefore } from "./proxy_setup.ts";

const ON_LINUX = { ignore: Deno.build.os !== "linux" };
const freePort = async () => (await closedPort()).split(":")[1];

function fakeFirefox(home, name = "bin/firefox", comment = "") {
  const script =
    `#!/bin/sh\n# ${comment}\nprintf '%s\\n' "$MOZ_REMOTE_SETTINGS_DEVTOOLS" "$@" > "$HOME/started"\n`;
  const path = home.write(name, script);
  Deno.chmodSync(path, 0o755);
  return path;
}

Deno.test("browse keeps a profile beside the book, which open then uses", ON_LINUX, async () => {
  await using router = fakeRouter();
  await using home = newHome();
  home.settings({ ...router.settings, firefox: "/no/such/firefox" });
  assert.match((await home.ib("browse")).json.error.message, /no program.*config firefox PATH/);
  await home.ib("config", "firefox", fakeFirefox(home));
  const started = () => Deno.readTextFileSync(join(home.path, "started")).trim().split("\n");
  assert.match((await home.ib("browse", "forum")).json.error.message, /Did you mean forum\.i2p/);

  const before = Math.floor(Date.now() / 1000);
  const { command, profile } = (await home.ib("browse", "--print")).json;
  assert.deepEqual([profile, Deno.statSync(profile).mode & 0o77], [`${home.db}.firefox`, 0]);
  assert.match(command.at(-1), /^http:\/\/127\.0\.0\.1:\d+\/\?token=/);
  assert.equal(existsSync(join(home.path, "started")), false);
  const [, lastUpdateCheck] = Deno.readTextFileSync(join(profile, "user.js"))
    .match(/lastUpdateTime\.background-update-timer", (\d+)\)/);
  assert.ok(before <= lastUpdateCheck && lastUpdateCheck <= Date.now() / 1000);
  await home.ib("browse", "Forum.i2p/a b");
  assert.deepEqual(started(), ["1", "--profile", profile, "http://forum.i2p/a%20b"]);

  // Firefox copies user.js so when it starts.
  Deno.copyFileSync(join(profile, "user.js"), join(profile, "prefs.js"));
  Deno.symlinkSync("127.0.0.1:+1", join(profile, "lock"));
  assert.equal((await home.ib("open")).err, "");
  const port = await freePort();
  await home.ib("config", "proxy-port", port);
  const { url } = (await home.ib("restart")).json;
  assert.match((await home.ib("open")).err, /a port has changed/);
  assert.ok(started()[3].startsWith(`${url}/?token=`));
  assert.ok(Deno.readTextFileSync(join(profile, "user.js")).includes(`http_port", ${port})`));
});

Deno.test("a Snap or a Flatpak gets its profile in its own folder", ON_LINUX, async () => {
  await using router = fakeRouter();
  await using home = newHome();
  home.settings(router.settings);
  const env = { ...home.env, PATH: join(home.path, "bin") };
  const print = async () => (await cli(["browse", "--print", "--json"], { env })).json;
  home.write(".local/share/flatpak/app/org.mozilla.firefox/current", "");
  const flatpak = await print();
  assert.match(flatpak.command.join(" "), /flatpak run org\.mozilla\.firefox --profile/);
  assert.match(flatpak.profile, /\/\.var\/app\/org\.mozilla\.firefox\/i2pbook-\w{8}$/);
  fakeFirefox(home, "bin/firefox", "exec /snap/bin/firefox");
  assert.match((await print()).profile, /\/snap\/firefox\/common\/i2pbook-\w{8}$/);
});

Deno.test("the book's page opens through the proxy too, and the router hears nothing", async () => {
  await using router = fakeRouter();
  const { proxy, sam } = router.settings;
  const flags = ["--proxy-port", "0", "--proxy", proxy, "--sam", sam, "--i2p-only"];
  await using server = await serve(":memory:", flags);
  const head = `Host: ${new URL(server.url).host}\r\nConnection: close\r\n\r\n`;
  const answer = await rawRequest(
    server.proxy,
    `GET ${server.url}/?token=${TOKEN} HTTP/1.1\r\n${head}`,
  );
  assert.deepEqual([/^HTTP\/1.1 303 .*set-cookie/is.test(answer), router.heard], [true, []]);
});

Deno.test("a name without its ending, and the page as localhost, reach no outproxy", async () => {
  await using page = tcpServer((peer) => peer.until("\r\n\r\n").then(() => peer.write(OK)));
  await using proxy = proxyBefore(undefined, { page: parseEndpoint(page.address) });
  for (const host of ["pet", "pet.ip2", "PET.12p", "pet.i2"]) {
    assert.match(await proxy.get(`http://${host}/a`, NAVIGATION), /find\?name=pet\.i2p/, host);
  }
  proxy.book.add("blog.mine.i2p", pet.b32, { book: "private" });
  assert.match(await proxy.get("http://blog.mine/", NAVIGATION), /find\?name=blog\.mine\.i2p/);
  assert.equal(await proxy.get(`http://localhost:${page.address.split(":")[1]}/?q=pet.i2p`), OK);
  assert.deepEqual(proxy.heard, []);
  for (const host of ["pet.io", "pet.zip", "i2p", "10.0.0.12", "nas:8080"]) {
    assert.equal(await proxy.get(`http://${host}/`, NAVIGATION), OK, host);
  }
});

Deno.test("with i2p-only, nothing that a router would give to its outproxy passes", async () => {
  await using proxy = proxyBefore(undefined, { isI2pOnly: true });
  const hosts = [
    "example.org",
    "a.i2p.example.org",
    "a.i2p.",
    "a.i2p.alt",
    "a.I2P",
    "a.i2p@b.org",
    "[::1]",
  ];
  for (const host of hosts) {
    assert.match(
      await proxy.get(`http://${host}/?q=pet.i2p`),
      /^HTTP\/1.1 403 .*outside I2P/s,
      host,
    );
  }
  assert.match(await proxy.ask("CONNECT example.org:443 HTTP/1.1\r\n\r\n"), /^HTTP\/1.1 403 /);
  assert.match(await proxy.get("/", "Host: example.org\r\n"), /^HTTP\/1.1 403 /);
  assert.deepEqual(proxy.heard, []);
  for (const host of ["a.i2p", "PET.i2p.alt", pet.b32]) {
    assert.equal(await proxy.get(`http://${host}/`), OK);
  }
});

Deno.test(
  "with i2p-only, Deno confines the server, also from the login's command",
  ON_LINUX,
  async () => {
    const site = newSite();
    await using router = fakeRouter({ body: `fed.i2p=${site.base64}\n` });
    await using i2cp = fakeI2cp([site]);
    await using outside = tcpServer(() => {});
    await using home = newHome();
    const [port, proxyPort] = [await freePort(), await freePort()];
    home.settings({ ...router.settings, port, "proxy-port": proxyPort, "i2cp": i2cp.address });
    await home.ib(
      "subscribe",
      `http://feed.i2p/hosts.txt,http://${outside.address}/`,
      "--clearnet",
    );
    const check = async () =>
      (await home.ib("status")).json.checks.find(({ name }) => name === "i2p-only");
    const { autostart } = (await home.ib("setup", "--yes")).json;
    assert.match((await check()).detail, /^off/);
    await home.ib("config", "update-every", "--unset");
    await home.ib("config", "i2p-only", "true");
    assert.equal((await check()).ok, false);
    await home.ib("restart");
    assert.match((await check()).detail, /Deno allows no other/);
    await home.ib("stop");

    // The login's command was written before the setting.
    const words = [...Deno.readTextFileSync(autostart).matchAll(/"(.*?)"/g)]
      .map(([, word]) => word.replaceAll("%%", "%"));
    const child = spawn(words[0], words.slice(1), {
      env: home.env,
      stdout: "null",
      stderr: "null",
    });
    await eventually(async () => /Deno allows no other/.test((await check()).detail));
    const flags = (await run("cat", [`/proc/${child.pid}/cmdline`])).out.split("\0")
      .filter((word) => /^--(allow|no-prompt)/.test(word));
    const attempt = async (code) =>
      (await run(Deno.execPath(), ["run", ...flags, "-"], { input: code })).err;
    const connect = ({ address }) =>
      attempt(`await Deno.connect({ port: ${address.split(":")[1]} })`);
    const before = outside.connections;
    assert.match(await connect(outside), /NotCapable: Requires net access/);
    assert.match(
      await attempt('new Deno.Command("true").outputSync()'),
      /NotCapable: Requires run/,
    );
    assert.equal(await connect(i2cp), "");

    const headers = { Authorization: `Bearer ${Deno.readTextFileSync(`${home.db}.token`).trim()}` };
    const call = (path, body) =>
      fetch(`http://127.0.0.1:${port}${path}`, { method: body ? "POST" : "GET", headers, body });
    const { feeds } = await (await call("/api/update", "{}")).json();
    assert.deepEqual([feeds[0].error, feeds[1].error.code], [undefined, "i2p_only"]);
    assert.equal(
      (await (await call("/api/probe", '{"names": "fed.i2p"}')).json()).rows[0].state,
      "up",
    );
    const form = new FormData();
    form.set("file", new File([await (await call("/api/backup")).blob()], "backup.db"));
    form.set("sure", "on");
    await home.ib("remove", "fed.i2p");
    await (await call("/do/restore", form)).text();
    await eventually(async () => (await home.ib("lookup", "fed.i2p")).status === 0);
    assert.equal(outside.connections, before);
    await home.ib("stop");
    assert.equal((await child.status).code, 0);
  },
);

Deno.test("the words that people type are understood, and undo says what is gone", async () => {
  using folder = scratch();
  const [ib, said] = [
    cliOn(folder.db),
    async (...args) => (await cli(["--db", folder.db, ...args])).out,
  ];
  const [mine, first, second] = [newSite(), newSite(), newSite()];
  {
    using book = AddressBook.open(folder.db);
    for (const name of ["a.i2p", "b.i2p", "c.i2p"]) book.add(name, mine.base64);
    feed(book, [`a.i2p=${first.base64}`, `b.i2p=${first.base64}`, `b.i2p=${second.base64}`]);
  }
  const accepted = await ib("conflicts", "--accept", "all");
  assert.deepEqual(accepted.lines.map(({ name }) => name), ["a.i2p"]);
  assert.match(accepted.err, /b\.i2p is left/);
  assert.match(await said("lookup", "c.i2p"), /b33 .*\n +\(works only if the site is an encrypted/);
  assert.equal((await ib("rm", "c.i2p")).json.name, "c.i2p");
  assert.match(await said("--help"), /-V, --version/);

  const b33 = second.b33With({ needsSecret: true });
  await ib("add", "club.i2p", b33, "--secret", "sesame", "--note", "Tuesdays");
  assert.match(
    await said("undo"),
    new RegExp(`for good:\\s+club.i2p .*Tuesdays\\s+${b33}\\s+and the secret`),
  );
  await ib("note", "a.i2p", "hello");
  assert.match(await said("undo"), /the change to a\.i2p .*hello/);
  await ib("add", "a.i2p", second.b32, "--append");
  assert.match(await said("undo"), /the change to a\.i2p /);
  assert.match(await said("undo", "--help"), /i2pbook revert/);
});

Deno.test("the front page's new names leave out the bulk of each feed's first fetch", async () => {
  using book = AddressBook.open(":memory:");
  const entry = (name) => `${name}=${newSite().base64}`;
  const steps = [
    () => book.import(entry("imported.i2p")),
    () => feed(book, hostsList(30), "http://one.i2p/hosts.txt"),
    () => feed(book, entry("new.i2p"), "http://one.i2p/hosts.txt"),
    () => feed(book, hostsList(30, "other"), "http://two.i2p/hosts.txt"),
    () => feed(book, entry("newer.i2p"), "http://three.i2p/hosts.txt"),
  ];
  const shown = [];
  for (const step of steps) {
    step();
    shown.push(overviewOf(book).fresh.map(([{ name }]) => name));
    await sleep(5);
  }
  assert.deepEqual(shown, [[], [], ["new.i2p"], ["new.i2p"], ["newer.i2p", "new.i2p"]]);
});

Deno.test("with i2p-only, the proxy reaches a page that listens on localhost", async () => {
  await using router = fakeRouter();
  await using home = newHome();
  const ports = { "port": await freePort(), "proxy-port": await freePort() };
  home.settings({ ...router.settings, ...ports, "host": "localhost", "i2p-only": true });
  const { url, proxy } = (await home.ib("start")).json;
  const head = `Host: ${new URL(url).host}\r\nConnection: close\r\n\r\n`;
  assert.match(await rawRequest(proxy, `GET ${url}/health HTTP/1.1\r\n${head}`), /^HTTP\/1.1 200 /);
});

Deno.test("with i2p-only, subscribing to a feed outside I2P says who will fetch it", async () => {
  await using server = await serve(":memory:", ["--i2p-only"]);
  const said = async (url) => (await server.submit("subscribe", { url, clearnet: "on" })).text;
  assert.match(await said(`http://${await closedPort()}/hosts.txt`), /set to I2P only, so only/);
  assert.match(await said("http://feed.i2p/hosts.txt"), /fetched at the next update/);
});
