/** Real Chromium, set to our proxy, in front of real i2pd. */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { launchChromium } from "../chromium.ts";
import { cliOn, connectTo, run, scratch } from "../helpers.ts";
import { env, samValue, serveBeforeRouter, waitFor } from "./testnet.ts";

const PAGE = `<!doctype html><h1>Front page</h1>
  <form method="post" action="/post"><input name="word" value="hello"><button>Send</button></form>`;

/** The site behind every published destination. `log` has each connection's bytes. */
function startSite() {
  const inner = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    const { pathname, searchParams } = new URL(request.url);
    if (pathname === "/socket") {
      const { socket, response } = Deno.upgradeWebSocket(request);
      socket.onmessage = ({ data }) => socket.send(`echo ${data}`);
      return response;
    }
    if (pathname === "/moved.txt") {
      return Response.redirect(`http://planted.i2p/feed.txt?i2paddresshelper=${env("PLAIN_DEST")}`);
    }
    if (pathname === "/feed.txt") return new Response(`from-feed.i2p=${env("RED_DEST")}\n`);
    if (pathname === "/post") {
      return new Response(null, {
        status: 303,
        headers: { Location: `/thanks?${await request.text()}` },
      });
    }
    const body = pathname === "/thanks" ? `<h1>Thanks for ${searchParams.get("word")}</h1>` : PAGE;
    return new Response(body, { headers: { "Content-Type": "text/html" } });
  });
  const log = [];
  const front = Deno.listen({ hostname: "127.0.0.1", port: Number(env("SITE_PORT")) });
  const stop = new AbortController();
  const relays = [];
  const accepting = (async () => {
    for await (const outside of front) {
      const at = log.push("") - 1;
      const inside = await Deno.connect({ hostname: "127.0.0.1", port: inner.addr.port });
      const noting = new TransformStream({
        transform(bytes, controller) {
          const text = Buffer.from(bytes).toString("latin1");
          log[at] += text;
          // The site's own tunnel, in i2pd 2.45, closes every request, and Deno insists on the header.
          const mended = text.startsWith("GET /socket")
            ? text.replace(": close", ": Upgrade")
            : text;
          controller.enqueue(Buffer.from(mended, "latin1"));
        },
      });
      relays.push(Promise.allSettled([
        outside.readable.pipeThrough(noting, stop).pipeTo(inside.writable, stop),
        inside.readable.pipeTo(outside.writable, stop),
      ]));
    }
  })();
  return {
    log,
    async [Symbol.asyncDispose]() {
      front.close();
      stop.abort();
      await Promise.all([accepting, ...relays, inner.shutdown()]);
    },
  };
}

Deno.test("a browser behind our proxy and real i2pd", async (t) => {
  using folder = scratch();
  const ib = cliOn(folder.db);
  await ib("add", "my-pet.i2p", env("PLAIN_DEST"), "--book", "private");
  await ib("add", "hash-only.i2p", env("PLAIN_B32"));
  await ib("add", "my-club.i2p", env("B33"));
  await using site = startSite();
  await using server = await serveBeforeRouter(folder.db);
  await using browser = await launchChromium({ proxy: server.proxy });
  const page = await browser.newPage();
  const heading = () =>
    page.locator("h1", { hasNotText: "Opening the site" }).innerText({ timeout: 10_000 });

  const shownAs = {
    "my-pet.i2p": env("PLAIN_B32"),
    "hash-only.i2p": "hash-only.i2p",
    "my-club.i2p": env("B33"),
  };
  for (const [name, shown] of Object.entries(shownAs)) {
    await t.step(
      `${name} opens, posts a form, follows a redirect and holds a WebSocket`,
      async () => {
        await waitFor(name, 60, async () => {
          await page.goto(`http://${name}/`);
          return await heading() === "Front page";
        });
        await page.getByRole("button").click();
        await page.waitForURL(`http://${shown}/thanks?word=hello`);
        assert.equal(await heading(), "Thanks for hello");
        const echoes = await page.evaluate(`new Promise((resolve, reject) => {
        const socket = new WebSocket("ws://" + location.host + "/socket"), heard = [];
        socket.onopen = () => socket.send("one");
        socket.onerror = () => reject(new Error("the socket failed"));
        socket.onmessage = ({ data }) =>
          heard.push(data) < 2 ? setTimeout(() => socket.send("two"), 1000) : resolve(heard);
      })`);
        assert.deepEqual(echoes, ["echo one", "echo two"]);
      },
    );
  }

  await t.step("curl reaches a private name and an encrypted site over SOCKS", async () => {
    for (const scheme of ["socks5h", "socks4a"]) {
      for (const name of ["my-pet.i2p", "my-club.i2p"]) {
        const proxy = ["--noproxy", "", "-x", `${scheme}://${server.proxy}`];
        const { out, err } = await run("curl", [
          "-q",
          "-sS",
          "-m",
          "60",
          ...proxy,
          `http://${name}/`,
        ]);
        assert.equal(out + err, PAGE);
      }
    }
  });

  await t.step("a feed is fetched from a private name, and by way of a jump link", async () => {
    await ib("subscribe", "http://my-pet.i2p/moved.txt");
    const { json } = await ib("update", "--proxy", env("HTTP_PROXY"), "--sam", env("SAM"));
    assert.deepEqual([json.error, json.added], [undefined, 1]);
    assert.equal(await samValue(env("SAM"), "planted.i2p"), undefined);
  });

  await t.step("neither the site nor the router has seen a private name", async () => {
    await page.goto(`http://my-pet.i2p/?i2paddresshelper=${env("PLAIN_DEST")}`);
    assert.deepEqual([await heading(), page.url()], ["Front page", `http://${env("PLAIN_B32")}/`]);
    const log = site.log.join();
    assert.doesNotMatch(log, /my-pet|my-club/);
    assert.ok(
      log.includes(`Origin: http://${env("PLAIN_B32")}`) &&
        log.includes("Origin: http://hash-only.i2p"),
    );
    assert.equal((await run("grep", ["-rlE", "my-pet|my-club", env("CLIENT_DATADIR")])).status, 1);
    assert.equal(await samValue(env("SAM"), "my-pet.i2p"), undefined);
  });

  await t.step(
    "a request reaches the site with the same bytes as one sent straight to the router",
    async () => {
      for (
        const [proxy, host] of [[env("HTTP_PROXY"), env("PLAIN_B32")], [server.proxy, "my-pet.i2p"]]
      ) {
        using connection = await connectTo(proxy);
        await connection.write(
          `POST http://${host}/post?same HTTP/1.1\r\nHost: ${host}\r\nx-LOWER: 1\r\nUser-Agent: mine\r\nX-b:  2\r\n` +
            `Referer: http://${host}/a\r\nContent-Length: 6\r\nConnection: close\r\n\r\nword=a`,
        );
        assert.match(await connection.until("\r\n"), / 303 /);
      }
      const [straight, throughUs] = site.log.filter((text) => text.includes("/post?same"));
      assert.match(straight, /x-LOWER.*word=a$/s);
      assert.equal(throughUs, straight);
    },
  );
});
