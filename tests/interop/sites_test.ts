/** Sites that depend on their name, or pry for ours: in Chromium, through real i2pd. */
import assert from "node:assert/strict";
import { once } from "node:events";
import http from "node:http";
import https from "node:https";
import { text } from "node:stream/consumers";
import { launchChromium } from "../chromium.ts";
import { cli, cliOn, mustRun, rawRequest, scratch } from "../helpers.ts";
import { env, joinNetwork, serveBeforeRouter, throughProxy, waitFor } from "./testnet.ts";

/** Two virtual hosts. Any other host is sent to the first. */
function shop(request, response) {
  const { host, origin, cookie } = request.headers;
  const { pathname } = new URL(request.url, `http://${host}`);
  const page = (status, title) =>
    response.writeHead(status, { "Content-Type": "text/html" }).end(
      `<h1>${title}</h1><form method="post" action="/login"><button>Log in</button></form>`,
    );
  if (host === "blog.shop.i2p") return page(200, `Blog, ${cookie ?? "no cookie"}`);
  if (host !== "shop.i2p") return response.writeHead(302, { Location: "http://shop.i2p/" }).end();
  if (pathname !== "/login") return page(200, `Shop, ${cookie ?? "no cookie"}`);
  if (origin !== `http://${host}`) return page(403, "Forged");
  response.writeHead(303, { "Location": "/", "Set-Cookie": "user=ann; Domain=shop.i2p" }).end();
}

/** Has the browser tell it the page's host in three ways. */
function prying(response, b32) {
  response.writeHead(200, {
    "Content-Type": "text/html",
    "Content-Security-Policy": "style-src 'none'; report-uri /pry/report",
    "Referrer-Policy": "unsafe-url",
  }).end(`<h1 style="color: red">Prying</h1><img src="https://${b32}/pry/image">
    <script>fetch("/pry/script?" + [location.href, document.referrer, document.domain])</script>`);
}

async function listening(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    port: server.address().port,
    [Symbol.dispose]() {
      server.closeAllConnections();
      server.close();
    },
  };
}

Deno.test("a site of its own behind real i2pd", async (t) => {
  using folder = scratch();
  const { b32, destination } = (await cli(["--json", "keygen", folder.path("site.dat")])).json;
  const [key, cert] = [folder.path("key.pem"), folder.path("cert.pem")];
  const selfSigned = "req -x509 -newkey rsa:2048 -nodes -subj /CN=site".split(" ");
  await mustRun("openssl", [...selfSigned, "-keyout", key, "-out", cert]);

  const heard = [];
  async function site(request, response) {
    const body = await text(request);
    heard.push(`${request.url} ${request.rawHeaders.join(" ")} ${body}`);
    if (request.url.includes("/pry/")) response.writeHead(204).end();
    else if (request.url.endsWith("/pry")) prying(response, b32);
    else shop(request, response);
  }
  using plain = await listening(http.createServer(site));
  using secure = await listening(
    https.createServer(
      { key: Deno.readTextFileSync(key), cert: Deno.readTextFileSync(cert) },
      site,
    ),
  );
  // Nothing listens behind port 81. A tunnel of this type passes every byte as it is.
  const tunnels = Object.entries({ 80: plain.port, 443: secure.port, 81: 1 }).map((
    [inport, port],
  ) =>
    `[port${inport}]\ntype = server\nhost = 127.0.0.1\nport = ${port}\ninport = ${inport}\n` +
    "keys = site.dat\ninbound.length = 0\noutbound.length = 0\n"
  );
  folder.write("tunnels.conf", tunnels.join("\n"));
  await using _ = joinNetwork(folder);
  await waitFor(
    "the site",
    120,
    async () => /^\S+ 302/.test(await throughProxy(`http://${b32}/`)),
  );

  const ib = cliOn(folder.db);
  for (const name of ["shop.i2p", "blog.shop.i2p"]) {
    await throughProxy(`http://${name}/?i2paddresshelper=${destination}`);
    await ib("add", name, destination);
  }
  await ib("add", "my-secret.i2p", destination, "--book", "private");
  await using server = await serveBeforeRouter(folder.db);

  await t.step("virtual hosts, a redirect, a cookie and a login work as without us", async () => {
    for (const proxy of [env("HTTP_PROXY"), server.proxy]) {
      await using browser = await launchChromium({ proxy });
      const page = await browser.newPage();
      const seen = [];
      const look = async () => seen.push(`${page.url()} ${await page.locator("h1").innerText()}`);
      await page.goto(`http://${b32}/`).then(look);
      await Promise.all([page.waitForEvent("load"), page.getByRole("button").click()]).then(look);
      await page.goto("http://blog.shop.i2p/").then(look);
      assert.deepEqual(seen, [
        "http://shop.i2p/ Shop, no cookie",
        "http://shop.i2p/ Shop, user=ann",
        "http://blog.shop.i2p/ Blog, user=ann",
      ], proxy);
    }
  });

  await t.step("a script, a CSP report and an https: image learn no private name", async () => {
    await using browser = await launchChromium({ proxy: server.proxy });
    const page = await browser.newPage({ ignoreHTTPSErrors: true });
    await page.goto("http://my-secret.i2p/pry");
    for (const way of ["script", "report", "image"]) {
      const told = await waitFor(
        way,
        60,
        () => Promise.resolve(heard.find((request) => request.includes(`/pry/${way}`))),
      );
      assert.ok(told.includes(`http://${b32}/pry`), told);
    }
    assert.doesNotMatch(heard.join(), /my-secret/);
  });

  await t.step("a site whose web server is down is not taken for the router", async () => {
    const request = "GET http://shop.i2p:81/ HTTP/1.1\r\nHost: shop.i2p:81\r\n\r\n";
    assert.match(
      await rawRequest(server.proxy, request),
      /^HTTP\/1.1 502 .*The site does not answer/s,
    );
  });
});
