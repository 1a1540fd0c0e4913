/** The server on one machine and Chromium on another: two network namespaces, and real i2pd. */
import assert from "node:assert/strict";
import { CHROMIUM, launchChromium } from "../chromium.ts";
import { cli, cliOn, firstLine, mustRun, run, scratch, serve, spawn } from "../helpers.ts";
import { env, throughProxy, waitFor } from "./testnet.ts";

const [SERVER, LAPTOP, STRANGER] = ["198.19.1.1", "198.19.1.2", "198.19.1.3"];
const [SERVER6, LAPTOP6, STRANGER6] = ["fd19::1", "fd19::2", "fd19:0:0:0:1::3"];

/** The other machine has the laptop's addresses and the stranger's. */
async function startOtherMachine(folder) {
  const holder = spawn("unshare", ["--net", "sh", "-c", "echo; exec sleep 900"], {
    stderr: "null",
  });
  await firstLine(holder.stdout);
  const enter = ["--net", "--target", String(holder.pid)];
  const linesFor = (link, ...addresses) =>
    addresses.map((one) =>
      `address add ${one}${one.includes(":") ? "/64 nodad" : "/24"} dev ${link}\n`
    )
      .join("") + `link set ${link} up\nlink set lo up\n`;
  const cable = `link add lan type veth peer name wlan netns ${holder.pid}\n`;
  await mustRun("ip", ["-batch", "-"], { input: cable + linesFor("lan", SERVER, SERVER6) });
  const input = linesFor("wlan", LAPTOP, STRANGER, LAPTOP6, STRANGER6);
  await mustRun("nsenter", [...enter, "ip", "-batch", "-"], { input });
  const chromium = folder.write(
    "chromium",
    `#!/bin/sh\nexec nsenter ${enter.join(" ")} ${CHROMIUM} "$@"\n`,
  );
  Deno.chmodSync(chromium, 0o755);
  return {
    chromium,
    curl: (from, ...args) =>
      run("nsenter", [
        ...enter,
        "curl",
        "-q",
        "-sS",
        "-m",
        "60",
        "--noproxy",
        "",
        "--interface",
        from,
        ...args,
      ]),
    async [Symbol.asyncDispose]() {
      holder.kill();
      await Promise.all([holder.status, holder.stdout.cancel()]);
    },
  };
}

/** Ends TLS, and passes the bytes on to the page. */
async function startReverseProxy(folder) {
  const [key, cert] = [folder.path("key.pem"), folder.path("cert.pem")];
  const request = ["req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=book"];
  await mustRun("openssl", [...request, "-keyout", key, "-out", cert]);
  const files = { key: Deno.readTextFileSync(key), cert: Deno.readTextFileSync(cert) };
  const listener = Deno.listenTls({ hostname: SERVER, port: 443, ...files });
  const passed = [];
  const accepting = (async () => {
    for await (const outer of listener) {
      const inner = await Deno.connect({ port: 17690 });
      passed.push(
        Promise.allSettled([
          outer.readable.pipeTo(inner.writable),
          inner.readable.pipeTo(outer.writable),
        ]),
      );
    }
  })();
  return {
    async [Symbol.asyncDispose]() {
      listener.close();
      await accepting;
      await Promise.all(passed);
    },
  };
}

Deno.test("a server for the whole home", async (t) => {
  using folder = scratch();
  await using _site = Deno.serve(
    { hostname: "127.0.0.1", port: Number(env("SITE_PORT")), onListen() {} },
    () => new Response("<h1>The site</h1>", { headers: { "Content-Type": "text/html" } }),
  );
  await waitFor(
    "the site",
    90,
    async () => / 200 /.test(await throughProxy(`http://${env("PLAIN_B32")}/`)),
  );
  await using other = await startOtherMachine(folder);
  const serveAt = (db, pageUrl, host) =>
    serve(db, ["--port", "17690"], {
      env: {
        I2PBOOK_HOST: host,
        I2PBOOK_PAGE_URL: pageUrl,
        I2PBOOK_PROXY_HOST: "::",
        I2PBOOK_PROXY_PORT: "17691",
        I2PBOOK_PROXY_ALLOW: `${LAPTOP}, fd19::/112`,
        I2PBOOK_PROXY: env("HTTP_PROXY"),
        I2PBOOK_SAM: env("SAM"),
      },
    });

  const ways = [
    ["over plain HTTP", `http://${SERVER}:17690`, "0.0.0.0", SERVER],
    ["with the page through the proxy too", `http://${SERVER}:17690`, "127.0.0.1", undefined],
    ["behind a reverse proxy with TLS", `https://${SERVER}`, "127.0.0.1", SERVER],
  ];
  for (const [at, [way, pageUrl, host, direct]] of ways.entries()) {
    await t.step(
      `${way}, Chromium signs in, edits the book, and opens a private name`,
      async () => {
        const db = folder.path(`${at}.db`);
        await using _reverse = pageUrl.startsWith("https") ? await startReverseProxy(folder) : null;
        await using _server = await serveAt(db, pageUrl, host);
        const executablePath = other.chromium;
        await using browser = await launchChromium({
          proxy: `${SERVER}:17691`,
          direct,
          executablePath,
        });
        const context = await browser.newContext({
          javaScriptEnabled: false,
          ignoreHTTPSErrors: true,
        });
        const page = await context.newPage();
        const shows = (name) => page.getByRole("heading", { name }).waitFor();
        const press = (name, role = "button") =>
          page.getByRole(role, { name, exact: true }).click();

        await page.goto(`http://linked.i2p/a?i2paddresshelper=${env("PLAIN_B32")}`);
        await press("Add it to your book", "link");
        await shows("Sign in first");
        await page.goto((await cliOn(db)("open", "--print")).json.url);
        await press("Add");
        await shows("The site");
        assert.equal(page.url(), "http://linked.i2p/a");
        const cookies = await context.cookies(pageUrl);
        assert.deepEqual([...new Set(cookies.map(({ secure }) => secure))], [
          pageUrl.startsWith("https"),
        ]);

        await page.goto("http://my-home.i2p/", { waitUntil: "commit" });
        await press("add the name", "link");
        await page.getByLabel(/^Address/).fill(env("PLAIN_B32"));
        await page.getByRole("radio", { name: /^Private/ }).check();
        await press("Add");
        await shows("The site");
        await page.goto("http://my-home.i2p/b", { waitUntil: "commit" });
        await page.waitForURL(`http://${env("PLAIN_B32")}/b`);
        await shows("The site");

        await page.goto(pageUrl);
        await page.getByRole("link", { name: "my-home.i2p", exact: true }).waitFor();
        await press("Sign out");
        await page.getByRole("link", { name: "Sign in" }).waitFor();
        assert.doesNotMatch(await page.content(), /my-home/);
      },
    );
  }

  await t.step("a third address gets nothing from the proxy, by HTTP or SOCKS", async () => {
    await using _server = await serveAt(folder.path("0.db"), `http://${SERVER}:17690`, "0.0.0.0");
    const started = await cli(["start", "--db", folder.path("0.db")]);
    assert.ok(started.out.includes(`the proxy at ${SERVER}:17691`), started.out);
    for (
      const [server, allowed, third] of [[SERVER, LAPTOP, STRANGER], [
        `[${SERVER6}]`,
        LAPTOP6,
        STRANGER6,
      ]]
    ) {
      for (const scheme of ["http", "socks5h"]) {
        const get = (from) =>
          other.curl(from, "-i", "-x", `${scheme}://${server}:17691`, "http://my-home.i2p/");
        assert.match((await get(allowed)).out, /The site/);
        const { status, out } = await get(third);
        // The connection was made, and then closed: 52 and 56 for HTTP, and 97 for SOCKS.
        assert.deepEqual(
          [[52, 56, 97].includes(status), out],
          [true, ""],
          `${scheme} ${third} ${status}`,
        );
      }
    }
    const own = await run("curl", [
      "-q",
      "-sS",
      "--noproxy",
      "",
      "-x",
      `${SERVER}:17691`,
      "http://my-home.i2p/",
    ]);
    assert.match(own.out, /The site/);
    assert.doesNotMatch(
      (await other.curl(STRANGER, `http://${SERVER}:17690/?q=my-home`)).out,
      /my-home\.i2p/,
    );
  });
});
