/** The causes that `status` tells apart. The routers are fakes: tests/interop has a real i2pd. */
import assert from "node:assert/strict";
import { fakeI2cp } from "../fake_routers.ts";
import { cli, newSite, rawRequest, serve, tcpServer, TOKEN } from "../helpers.ts";
import { fakeRouter, newHome } from "../home.ts";
import { closedPort } from "./proxy_setup.ts";

/** What is said of each check, by its name. */
async function said(home) {
  const { checks } = (await home.ib("status")).json;
  return Object.fromEntries(
    checks.map((one) => [one.name, `${one.ok} ${one.detail}. ${one.advice}`]),
  );
}

Deno.test("a port that is not the router's HTTP proxy is called what it is", async () => {
  await using router = fakeRouter();
  await using home = newHome();
  await using page = await serve(":memory:");
  await using socks = tcpServer(async (peer) => {
    if ((await peer.read(1))[0] === 5) await peer.write(Uint8Array.of(5, 0));
  });
  await using javaConsole = tcpServer(async (peer) => {
    await peer.until("\r\n\r\n");
    await peer.write("HTTP/1.1 403 Forbidden\r\n\r\nConsole request denied.");
  });
  const cases = [
    [page.url, /^false .* is i2pbook's own page/],
    [socks.address, /^false .* is a SOCKS proxy/],
    [javaConsole.address, /^false .* is the router's console/],
    [await closedPort(), /^false the router runs, but its HTTP proxy is turned off/],
    [router.settings.proxy, /^true .*Whether the router has peers is not checked/],
  ];
  for (const [proxy, due] of cases) {
    home.settings({ ...router.settings, proxy });
    assert.match((await said(home))["router-proxy"], due);
  }
});

Deno.test("the router's own configuration says that its proxy is off, or has moved", {
  ignore: Deno.build.os !== "linux",
}, async () => {
  await using router = fakeRouter();
  await using home = newHome();
  home.settings({ ...router.settings, proxy: await closedPort() });
  const flatpak = ".var/app/website.i2pd.i2pd/data/.i2pd/i2pd.conf";
  const configure = (line) =>
    home.write(flatpak, `[sam]\nport = ${router.ports.sam}\n[httpproxy]\n${line}`);
  configure("enabled = false");
  assert.match((await said(home))["router-proxy"], /\[httpproxy\] is turned off in .*i2pd\.conf/);
  configure("address = 127.0.0.77");
  assert.match((await said(home))["router-proxy"], /config proxy 127\.0\.0\.77:4444/);
});

Deno.test("an empty book, no feeds, conflicts and a missing I2CP are noted, and fail nothing", async () => {
  await using router = fakeRouter();
  await using home = newHome();
  home.settings(router.settings);
  await home.ib("add", newSite().b32);
  await using _server = await serve(home.db, [], { env: home.env });
  let checks = await said(home);
  assert.match(checks.book, /^true it is empty/);
  assert.match(checks.feeds, /^true there are none.*subscribe/);
  assert.match(checks.probes, /^true .*needs the router's I2CP.*\[i2cp\]/);
  const { status, out } = await cli(["status"], { env: home.env });
  assert.deepEqual([status, out.match(/^note /gm).length], [0, 3]);

  await home.ib("stop");
  await using i2cp = fakeI2cp([]);
  home.settings({ ...router.settings, i2cp: i2cp.address });
  await home.ib("import", home.write("list", `a.i2p=${newSite().b32}\na.i2p=${newSite().b32}`));
  checks = await said(home);
  assert.match(checks.conflicts, /^true 1 claim on your names is open/);
  assert.equal(checks.probes, undefined);
});

Deno.test("a browser that mixes up the page's port and the proxy's is told which is which", async () => {
  await using router = fakeRouter();
  const { proxy, sam } = router.settings;
  await using server = await serve(":memory:", [
    "--proxy-port",
    "0",
    "--proxy",
    proxy,
    "--sam",
    sam,
  ]);
  const ask = (address, target, host) =>
    rawRequest(
      address,
      `GET ${target} HTTP/1.1\r\nHost: ${host}\r\nUser-Agent: Mozilla/5.0\r\nConnection: close\r\n\r\n`,
    );
  assert.ok(
    (await ask(server.url, "http://a.i2p/", "a.i2p")).includes(`proxy to <code>${server.proxy}`),
  );
  assert.ok((await ask(server.proxy, "/", server.proxy)).includes(`href="${server.url}/"`));
  assert.deepEqual(router.heard, []);
  assert.match((await server.request("/status", { token: TOKEN })).text, /None has come/);
});
