/** A site that needs its own name, in Chromium through our proxy and real i2pd. */
import assert from "node:assert/strict";
import { launchChromium } from "../chromium.ts";
import { cliOn, run, scratch } from "../helpers.ts";
import { env, samValue, serveBeforeRouter, waitFor } from "./testnet.ts";

const html = (body, headers) =>
  new Response(body, { headers: { "Content-Type": "text/html", ...headers } });

/** A forum with a virtual host and a login. Under any other host it redirects to `forum.name`. */
function startForum() {
  const forum = { name: null, reports: [], hosts: new Set() };
  const server = Deno.serve({
    hostname: "127.0.0.1",
    port: Number(env("SITE_PORT")),
    onListen() {},
  }, async (request) => {
    const { host, pathname, search } = new URL(request.url);
    forum.hosts.add(host).add(request.headers.get("referer"));
    if (pathname === "/report") return new Response(forum.reports.push(await request.text()));
    if (pathname === "/ready") return html("<h1>Ready</h1>");
    if (pathname === "/nosy") {
      const guesses = "http://my-forum.i2p http://my-club.i2p";
      const pages = guesses.split(" ").map((url, at) =>
        `<iframe src="${url}/"></iframe><form action="${url}/" target="_blank"><button>Go ${at}</button></form>`
      );
      return html(`<h1>Nosy</h1><img src="http://unlisted.i2p/">${pages.join("")}`, {
        "Content-Security-Policy":
          `default-src 'self'; frame-src ${guesses}; form-action ${guesses}; report-uri /report`,
      });
    }
    if (host !== forum.name) {
      return Response.redirect(`http://${forum.name}${pathname}${search}`, 301);
    }
    if (request.method === "POST") {
      if (request.headers.get("origin") !== `http://${host}`) return html("<h1>Forged</h1>");
      const headers = { "Location": `http://${host}/`, "Set-Cookie": `user=ann; Domain=${host}` };
      return new Response(null, { status: 303, headers });
    }
    const user = /user=(\w+)/.exec(request.headers.get("cookie"))?.[1] ?? "guest";
    return html(`<h1>Hello ${user}</h1><form method="post"><button>Log in</button></form>`);
  });
  return Object.assign(forum, { [Symbol.asyncDispose]: () => server.shutdown() });
}

Deno.test("a site under each of its names", async (t) => {
  using folder = scratch();
  const ib = cliOn(folder.db);
  await using forum = startForum();
  await using server = await serveBeforeRouter(folder.db, ["--teach-router"]);
  await using browser = await launchChromium({ proxy: server.proxy });
  const page = await (await browser.newContext()).newPage();
  const shows = (name) => page.getByRole("heading", { name }).waitFor({ timeout: 30_000 });
  const logIn = async () => {
    await shows("Hello guest");
    await page.getByRole("button", { name: "Log in" }).click();
    await shows("Hello ann");
  };
  await waitFor("the site", 90, async () => {
    await page.goto(`http://${env("PLAIN_B32")}/ready`);
    return await page.locator("h1").innerText() === "Ready";
  });

  await t.step("a jump link's name works, from a browser that was not signed in", async () => {
    forum.name = "linked-forum.i2p";
    await page.goto(`http://${forum.name}/topic?id=7&i2paddresshelper=${env("PLAIN_DEST")}`);
    await page.getByRole("link", { name: "Add it to your book" }).click();
    await shows("Sign in first");
    await page.goto((await ib("open", "--print")).json.url);
    await page.getByRole("button", { name: "Add", exact: true }).click();
    await page.waitForURL(`http://${forum.name}/topic?id=7`);
    await logIn();
    assert.equal((await ib("list")).json.book, "local");
    assert.equal(await samValue(env("SAM"), forum.name), env("PLAIN_DEST"));
  });

  await t.step("a nickname leads to the name that it was made from, with its login", async () => {
    await ib("add", "my-forum.i2p", forum.name, "--private");
    await ib("add", "hash-forum.i2p", env("PLAIN_B32"));
    await page.goto("http://my-forum.i2p/topic?id=8#post-3");
    await shows("Hello ann");
    assert.equal(page.url(), `http://${forum.name}/topic?id=8#post-3`);
    await page.goBack();
    assert.equal(page.url(), `http://${forum.name}/`);
  });

  await t.step(
    "a site that frames a private name, or aims a form at it, learns no address",
    async () => {
      await ib("add", "my-club.i2p", env("B33"));
      forum.reports.length = 0;
      await page.goto(`http://${env("PLAIN_B32")}/nosy`);
      for (const name of ["Go 0", "Go 1"]) {
        const [opened] = await Promise.all([
          page.context().waitForEvent("page"),
          page.getByRole("button", { name }).click(),
        ]);
        await opened.waitForURL((url) => !url.host.startsWith("my-"), {
          waitUntil: "commit",
          timeout: 60_000,
        });
        await opened.close();
      }
      // The picture's report shows that reports do reach the site.
      await waitFor("a report", 60, () => forum.reports.length > 0);
      const blocked = forum.reports.map((text) => JSON.parse(text)["csp-report"]["blocked-uri"]);
      // Chromium may also report the site's own icon.
      const foreign = blocked.filter((url) => url !== `http://${env("PLAIN_B32")}/favicon.ico`);
      assert.deepEqual([...new Set(foreign)], ["http://unlisted.i2p/"]);
    },
  );

  await t.step("a site whose real name is kept private ends at a page that says so", async () => {
    forum.name = "my-real.i2p";
    await ib("add", forum.name, env("PLAIN_B32"), "--private");
    // The second time the browser has the site's redirect in its cache.
    for (const _ of [1, 2]) {
      await page.goto(`http://${forum.name}/real`, { waitUntil: "commit" });
      await shows("This site seems to work only under its own name");
    }
    await page.getByRole("link", { name: "Open its entry" }).click();
    await shows(`${forum.name} private`);
  });

  await t.step("the router has no private name, and without the setting learns none", async () => {
    await using plain = await serveBeforeRouter(folder.db);
    const curl = ["-q", "-sS", "-m", "60", "--noproxy", "", "-x", plain.proxy];
    assert.match((await run("curl", [...curl, "http://hash-forum.i2p/nosy"])).out, /Nosy/);
    // i2pd logs each name that it is asked for, so its folder is searched before we ask.
    const found = await run("grep", ["-rE", "my-(forum|club|real)", env("CLIENT_DATADIR")]);
    assert.deepEqual([found.out, found.status], ["", 1]);
    assert.doesNotMatch([...forum.hosts].join(), /my-/);
    assert.equal(await samValue(env("SAM"), "hash-forum.i2p"), undefined);
  });
});
