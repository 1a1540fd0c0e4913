/** Windows only, under wine: `wineboot` acts out a login. The router is a fake. */
import assert from "node:assert/strict";
import { join } from "node:path";
import { cliOn, eventually, newSite, run, scratch, spawn } from "../helpers.ts";
import { fakeRouter, newHome } from "../home.ts";

const RUN_KEY = "HKCU\\Software\\Microsoft\\Windows\\CurrentVersion\\Run";

Deno.test("after setup a login starts the server, and after --remove nothing does", async () => {
  await using router = fakeRouter();
  await using home = newHome();
  const { proxy, sam } = router.ports;
  home.write(
    "roaming/i2pd/i2pd.conf",
    `[httpproxy]\r\nport = ${proxy}\r\n[sam]\r\nport = ${sam}\r\n`,
  );
  home.settings({ "port": 0, "proxy-port": 0 });
  const { json } = await home.ib("setup", "--yes");
  assert.deepEqual([json.ok, json.router.kind, json.autostart], [
    true,
    "i2pd",
    `${RUN_KEY}\\i2pbook`,
  ]);
  assert.equal((await home.ib("stop")).status, 0);

  await spawn("wineboot", [], { stdout: "null", stderr: "null" }).status;
  await eventually(async () => (await home.ib("status")).json.ok, { seconds: 60 });

  assert.deepEqual((await home.ib("setup", "--remove")).json, { removed: true, stopped: true });
  assert.equal((await run("reg", ["query", RUN_KEY, "/v", "i2pbook"])).status, 1);
});

Deno.test("an export to a drive that does not exist says that it cannot be written", async () => {
  using folder = scratch();
  const ib = cliOn(folder.db);
  await ib("add", "a.i2p", newSite().base64);
  for (const flags of [[], ["--format", "i2pd"]]) {
    const { json } = await ib("export", "--output", join("Q:\\", "no", "out"), ...flags);
    assert.equal(json.error.code, "write_failed");
  }
});
