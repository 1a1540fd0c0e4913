/** The four steps of the guide, from a new home to a page in Chromium, through real i2pd. */
import assert from "node:assert/strict";
import { launchChromium } from "../chromium.ts";
import { mustRun, ROOT, scratch } from "../helpers.ts";
import { newHome } from "../home.ts";
import { env, startRouter, waitFor } from "./testnet.ts";

Deno.test("install, setup, one setting and add open a private name, also after stop and open", async () => {
  await using _site = Deno.serve(
    { hostname: "127.0.0.1", port: Number(env("SITE_PORT")), onListen() {} },
    () => new Response("<h1>The site</h1>", { headers: { "Content-Type": "text/html" } }),
  );
  using root = scratch();
  await using home = newHome({ command: root.path("bin/i2pbook") });
  Deno.symlinkSync(env("CLIENT_DATADIR"), `${home.path}/.i2pd`);

  await mustRun(Deno.execPath(), ["task", "install", root.folder], { cwd: ROOT, env: home.env });
  const { json: setup } = await home.ib("setup", "--yes");
  const failing = setup.checks.filter(({ ok }) => !ok).map(({ name }) => name);
  assert.deepEqual([setup.router.proxy, setup.router.sam, failing], [
    env("HTTP_PROXY"),
    env("SAM"),
    ["browser"],
  ]);
  await using browser = await launchChromium({ proxy: setup.proxy });
  await home.ib("add", "my-own.i2p", env("PLAIN_B32"), "--book", "private");

  const page = await browser.newPage();
  await page.goto(setup.signIn);
  await page.getByRole("button", { name: "Sign out" }).waitFor();
  const opens = () =>
    waitFor("the site", 90, async () => {
      await page.goto("http://my-own.i2p/");
      await page.getByRole("heading", { name: "The site", exact: true }).waitFor({ timeout: 5000 });
      return true;
    });
  await opens();
  // Though only SAM is saved, a probe finds the I2CP that it needs.
  assert.equal((await home.ib("probe", "my-own.i2p")).json.state, "up");
  assert.equal((await home.ib("stop")).status, 0);
  await assert.rejects(page.goto("http://my-own.i2p/again"), /ERR_PROXY_CONNECTION_FAILED/);
  const { url } = (await home.ib("open", "--print")).json;
  await opens();
  await page.goto(url);
  await page.getByRole("link", { name: "Status" }).click();
  await page.getByRole("heading", { name: "Names can open" }).waitFor();
  await page.getByText("One has come through the proxy").waitFor();
});

/** Runs `setup` for one more real i2pd, which has that i2pd.conf and tunnels.conf. */
async function setUpFor(settings, tunnels, then) {
  await using home = newHome();
  home.settings({ "port": 0, "proxy-port": 0 });
  using folder = scratch();
  folder.write("tunnels.conf", tunnels);
  await using _router = startRouter(folder, { "sam.enabled": true, ...settings });
  Deno.symlinkSync(folder.folder, `${home.path}/.i2pd`);
  const sam = { hostname: settings["sam.address"] ?? "127.0.0.1", port: settings["sam.port"] };
  await waitFor("its SAM", 60, async () => (await Deno.connect(sam)).close() ?? true);
  const { json: setup } = await home.ib(
    "setup",
    "--yes",
    "--no-autostart",
    "--router-folder",
    folder.folder,
  );
  const { json: status } = await home.ib("status");
  const checkOf = ({ checks }) => checks.find(({ name }) => name === "router-proxy");
  assert.deepEqual([setup.router.isRunning, checkOf(setup).advice], [true, checkOf(status).advice]);
  await then({ home, router: setup.router, check: checkOf(status), checkOf });
}

Deno.test("setup and status find an i2pd on another address, and tell its other ports", async () => {
  const services = { httpproxy: 14444, sam: 17656, socksproxy: 14447, http: 17070 };
  const settings = Object.entries(services).flatMap(([name, port]) => [
    [`${name}.enabled`, true],
    [`${name}.address`, "127.0.0.77"],
    [`${name}.port`, port],
  ]);
  await setUpFor(Object.fromEntries(settings), "", async ({ home, router, check, checkOf }) => {
    assert.deepEqual([router.proxy, router.sam, check.ok], [
      "127.0.0.77:14444",
      "127.0.0.77:17656",
      true,
    ]);
    await home.ib("stop");
    for (const [port, due] of [[14447, /is a SOCKS proxy/], [17070, /is the router's console/]]) {
      await home.ib("config", "proxy", `127.0.0.77:${port}`);
      assert.match(checkOf((await home.ib("status")).json).detail, due);
    }
  });
});

Deno.test("they find an i2pd's proxy in its tunnels.conf", async () => {
  const tunnels = "[web]\ntype = httpproxy\nport = 14445\n";
  await setUpFor({ "sam.port": 17657 }, tunnels, ({ router, check }) => {
    assert.deepEqual([router.proxy, check.ok], ["127.0.0.1:14445", true]);
  });
});

Deno.test("they say that a running i2pd has its proxy off", async () => {
  await setUpFor({ "sam.port": 17658, "httpproxy.port": 14446 }, "", ({ check }) => {
    assert.deepEqual([check.ok, /\[httpproxy\] is turned off in/.test(check.detail)], [
      false,
      true,
    ]);
  });
});
