/** real_firefox_test.ts runs this in a network namespace of its own, and every packet there is recorded. */
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { fakeServices, page } from "../fake_services.ts";
import { firstLine, mustRun, newSite, spawn } from "../helpers.ts";
import { newHome } from "../home.ts";
import { startDesktop } from "./desktop.ts";

/** A link that leads nowhere, so that Firefox believes it is online, and what it sends can be seen. */
const DEAD_END = `link set lo up
link add out type veth peer name end
address add 198.19.9.1/24 dev out
link set out up
link set end up
neighbour add 198.19.9.2 lladdr 02:00:00:00:00:01 dev out
route add default via 198.19.9.2`;

Deno.test("a minute of Firefox", async () => {
  assert.deepEqual(Deno.networkInterfaces(), [], "this needs a network namespace of its own");
  await mustRun("ip", ["-batch", "-"], { input: DEAD_END });
  const newConnections = "udp or tcp[tcpflags] == tcp-syn or (ip6 and tcp)";
  const recorder = spawn("tcpdump", ["-Z", "root", "-lnt", "-i", "any", newConnections]);
  const recorded = new Response(recorder.stdout).text();
  await firstLine(recorder.stderr);

  const site = newSite();
  await using router = fakeServices({}, { otherwise: () => page("<title>The site</title>") });
  await using home = newHome();
  const { proxy, sam } = router.options;
  home.settings({ "port": 0, "proxy-port": 0, proxy, sam });
  await home.ib("add", "my-secret.i2p", site.b32, "--private");
  const server = (await home.ib("start")).json;
  {
    await using desktop = await startDesktop(home.env);
    const minute = sleep(60_000);
    await home.ib("browse");
    await desktop.shows("Your book");
    await minute;
    assert.deepEqual(router.urls(), []);

    for (const text of ["two words", "my-secret", "my-secret.ip2"]) {
      await desktop.type(text);
      await sleep(2000);
    }
    await desktop.type("my-secret.i2p");
    await desktop.shows("The site");
    assert.deepEqual(router.urls().filter((url) => !url.startsWith(`http://${site.b32}/`)), []);
  }

  // This one shows that a packet for another machine would have been recorded.
  await mustRun("bash", ["-c", "echo > /dev/udp/198.19.9.2/9"]);
  await sleep(1500);
  recorder.kill();
  await Promise.all([recorder.status, recorder.stderr.cancel()]);
  const ours = [new URL(server.url).host, server.proxy, proxy, sam]
    .map((address) => `> ${address.replace(":", ".")}:`);
  const others = (await recorded).split("\n")
    .filter((line) => line && !ours.some((target) => line.includes(target)));
  const { control, strays } = Object.groupBy(
    others,
    (line) => line.includes("> 198.19.9.2.9:") ? "control" : "strays",
  );
  assert.deepEqual([control?.length > 0, strays], [true, undefined]);
});
