/** `probe` through a real i2pd. */
import assert from "node:assert/strict";
import { cliOn, newSite, scratch } from "../helpers.ts";
import { env, samValue, startRouter, waitFor } from "./testnet.ts";

Deno.test("probing through real i2pd", async (t) => {
  using folder = scratch();
  const ib = cliOn(folder.db);
  const [dead, remembered] = [newSite(), newSite()];
  await ib("add", "remembered.i2p", remembered.base64);
  await ib("export", "--format", "i2pd", "--output", `${env("CLIENT_DATADIR")}/addressbook`);
  await ib("add", "dead.i2p", dead.base64);
  await ib("add", "live.i2p", env("PLAIN_DEST"));
  await ib("add", "club.i2p", env("B33"));
  await ib("add", "gone-club.i2p", newSite().b33);
  const probe = async (...args) => {
    const { status, lines, err } = await ib("probe", ...args);
    assert.equal(status, 0, err);
    return Object.fromEntries(lines.map(({ name, state }) => [name, state]));
  };
  const all = (state) => ({ "dead.i2p": state, "live.i2p": state, "remembered.i2p": state });

  await t.step(
    "over SAM, which finds a dead site that is in i2pd's book, nothing is called up",
    async () => {
      assert.equal(await samValue(env("SAM"), remembered.b32), remembered.base64);
      const names = Object.keys(all("unknown"));
      assert.deepEqual(await probe(...names, "--sam", env("SAM")), all("unknown"));
      const { status, json } = await ib("probe", "--all", "--sam", env("SAM"));
      assert.deepEqual([status, json.error.code], [3, "needs_i2cp"]);
    },
  );

  await t.step("a router with no network marks no site as down", async () => {
    using data = scratch();
    await using _ = startRouter(data, { "i2cp.enabled": true, "i2cp.port": 17654 });
    const lonely = () => probe("--all", "--i2cp", "127.0.0.1:17654", "--timeout", "20");
    assert.deepEqual(await waitFor("the router", 60, lonely), all("unknown"));
  });

  await t.step("with no flag, the live site is up, and both dead ones are down", async () => {
    assert.deepEqual(await probe("--all"), { ...all("down"), "live.i2p": "up" });
    assert.deepEqual((await ib("list", "--state", "up")).lines.map(({ name }) => name), [
      "live.i2p",
    ]);
  });

  await t.step("encrypted sites are told apart when they are named", async () => {
    assert.deepEqual(await probe("club.i2p", "gone-club.i2p"), {
      "club.i2p": "up",
      "gone-club.i2p": "down",
    });
  });
});
