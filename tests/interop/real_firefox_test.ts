/** The real Firefox that `browse` starts. */
import assert from "node:assert/strict";
import { mustRun, ROOT, tcpServer } from "../helpers.ts";
import { newHome } from "../home.ts";
import { startDesktop } from "./desktop.ts";
import { env, throughProxy, waitFor } from "./testnet.ts";

Deno.test("Firefox opens a private name through real i2pd, and then the book in the same window", async () => {
  await using local = tcpServer(() => {});
  const seen = [];
  await using _site = Deno.serve(
    { hostname: "127.0.0.1", port: Number(env("SITE_PORT")), onListen() {} },
    (request) => {
      seen.push(request.url, ...request.headers.values());
      const pictures = ["127.0.0.1", "localhost"].map((host) =>
        `<img src="http://${local.address.replace("127.0.0.1", host)}/">`
      );
      const page = `<body onload="document.title = 'Loaded, WebRTC ' + typeof RTCPeerConnection">`;
      return new Response(page + pictures.join(""), { headers: { "Content-Type": "text/html" } });
    },
  );
  await waitFor(
    "the site",
    90,
    async () => / 200 /.test(await throughProxy(`http://${env("PLAIN_B32")}/`)),
  );
  await using home = newHome();
  home.settings({ "port": 0, "proxy-port": 0, "proxy": env("HTTP_PROXY"), "sam": env("SAM") });
  await home.ib("add", "my-fox.i2p", env("PLAIN_B32"), "--private");
  await using desktop = await startDesktop(home.env);

  assert.equal((await home.ib("browse", "my-fox.i2p/den")).status, 0);
  const window = await desktop.shows("Loaded, WebRTC undefined");
  assert.ok(seen.includes(`http://${env("PLAIN_B32")}/den`));
  assert.deepEqual([/my-fox/.test(seen.join()), local.connections], [false, 0]);

  // Only a browser that is signed in gets this title.
  assert.equal((await home.ib("open")).status, 0);
  assert.equal(await desktop.shows("Your book"), window);
  assert.deepEqual(await desktop.windows("Firefox"), [window]);
});

Deno.test("in its first minute Firefox connects to nothing of its own accord", async () => {
  const test = [
    Deno.execPath(),
    "test",
    "--no-check",
    "--allow-all",
    "tests/interop/firefox_alone.ts",
  ];
  await mustRun("unshare", ["--net", ...test], { cwd: ROOT });
});
