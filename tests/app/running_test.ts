/** `start`, `open`, `stop` and `status`, and a sign-in that lasts. The router is a fake. */
import assert from "node:assert/strict";
import { dirname, join } from "node:path";
import { Access } from "../../app/server/access.ts";
import { KeptText } from "../../app/system/beside_book.ts";
import {
  eventually,
  IS_WINDOWS,
  NEEDS_UNIX,
  newSite,
  rawRequest,
  serve,
  tcpServer,
} from "../helpers.ts";
import { fakeRouter, newHome } from "../home.ts";
import { closedPort } from "./proxy_setup.ts";

async function request(url, init) {
  const response = await fetch(url, { redirect: "manual", ...init });
  return { status: response.status, headers: response.headers, text: await response.text() };
}

/** The checks that fail, by name, with what is said of each. */
async function faultsOf(home) {
  const { status, json } = await home.ib("status");
  assert.equal(status, json.ok ? 0 : 1);
  const failing = json.checks.filter(({ ok }) => !ok);
  return {
    ok: json.ok,
    ...Object.fromEntries(failing.map((one) => [one.name, `${one.detail}. ${one.advice}`])),
  };
}

Deno.test("a server in the background", async (t) => {
  await using router = fakeRouter();
  await using home = newHome();
  const port = (await closedPort()).split(":")[1];
  home.settings({ ...router.settings, port, "update-every": "12h" });
  await home.ib("add", "my-secret.i2p", newSite().b32, "--book", "private");
  await home.ib("subscribe", "http://my-secret.i2p/hosts.txt");
  const url = `http://127.0.0.1:${port}`;
  const sees = async (cookie) =>
    (await request(`${url}/api/history`, { headers: { cookie } })).status === 200;
  let cookie;

  await t.step("open starts it, and gives links for one use each", async () => {
    const links = [
      (await home.ib("open", "--print")).json.url,
      (await home.ib("open", "--print")).json.url,
    ];
    const cookies = [];
    for (const link of [...links, links[0]]) {
      cookies.push((await request(link)).headers.get("set-cookie"));
    }
    assert.deepEqual(cookies.map((one) => /Max-Age=2592000/.test(one)), [true, true, false]);
    cookie = cookies[0].split(";")[0];
    assert.ok(await sees(cookie));
  });

  await t.step("its files are the owner's alone, and none repeats a secret", async () => {
    const textOf = (ending) => Deno.readTextFileSync(`${home.db}.${ending}`);
    await eventually(() => textOf("log").includes("the update failed"));
    const secrets = new RegExp(`${textOf("token").trim()}|${cookie.split("=")[1]}|my-secret`);
    const endings = ["log", "sign-ins", `${port}.server`];
    assert.doesNotMatch(endings.map(textOf).join(), secrets);
    for (const ending of IS_WINDOWS ? [] : [...endings, "token"]) {
      assert.equal(Deno.statSync(`${home.db}.${ending}`).mode & 0o777, 0o600, ending);
    }
    const stop = { method: "POST", headers: { "I2pbook-Key": "guess" } };
    assert.equal((await request(`${url}/control/stop`, stop)).status, 404);
  });

  await t.step("status and the page tell a failing feed and a missing browser", async () => {
    const faults = await faultsOf(home);
    assert.deepEqual(Object.keys(faults), ["ok", "browser", "feeds"]);
    assert.equal(faults.ok, true);
    const page = (path) => request(url + path, { headers: { cookie } });
    assert.match((await page("/status")).text, /Names can open[^]*1 of 1 feed failed/);
    assert.equal((await request(`${url}/status`)).status, 401);
    const { proxy } = (await home.ib("status")).json;
    for (const [agent, leads] of [["curl/8", true], ["Mozilla/5.0", false]]) {
      await rawRequest(
        proxy,
        `GET http://a.i2p/ HTTP/1.1\r\nUser-Agent: ${agent}\r\nConnection: close\r\n\r\n`,
      );
      assert.equal((await page("/")).text.includes(`--proxy-server=${proxy}`), leads);
    }
    assert.equal((await faultsOf(home)).browser, undefined);
  });

  await t.step("a sign-in outlasts a restart, and signing out ends it for good", async () => {
    assert.equal((await home.ib("start", "--again")).json.url, url);
    assert.ok(await sees(cookie));
    await request(`${url}/sign-out`, { method: "POST", headers: { cookie, origin: url } });
    assert.equal(await sees(cookie), false);
    await home.ib("start", "--again");
    assert.equal(await sees(cookie), false);
  });

  await t.step(
    "a restart minds neither a second server, nor loses this one to a taken port",
    async () => {
      await using second = await serve(home.db);
      assert.equal((await home.ib("start", "--again")).json.url, url);
      assert.match((await home.ib("serve")).json.error.message, /runs at .* already/);
      for (const taken of [router.ports.proxy, second.url.split(":")[2]]) {
        await home.ib("config", "proxy-port", taken);
        assert.notEqual((await home.ib("start", "--again")).status, 0);
        assert.ok((await request(`${url}/health`)).status === 200);
      }
      await home.ib("config", "proxy-port", "0");
    },
  );

  await t.step({
    name: "a server that hangs is not taken for none",
    ...NEEDS_UNIX,
    async fn() {
      const { pid } = JSON.parse(Deno.readTextFileSync(`${home.db}.${port}.server`));
      Deno.kill(pid, "SIGSTOP");
      const answers = await Promise.all(
        [["stop"], ["start"], ["start", "--again"]].map((args) => home.ib(...args)),
      ).finally(() => Deno.kill(pid, "SIGCONT"));
      for (const { json } of answers) {
        assert.match(json.error.message, new RegExp(`does not answer.*${pid}`));
      }
    },
  });

  await t.step("after a crash, a program that has taken its port gets no token", async () => {
    const info = JSON.parse(Deno.readTextFileSync(`${home.db}.${port}.server`));
    Deno.kill(info.pid, "SIGKILL");
    const heard = [];
    await using _ = await eventually(() =>
      Deno.serve({ hostname: "127.0.0.1", port: Number(port), onListen() {} }, ({ headers }) => {
        heard.push(...headers.values());
        return Response.json({ ticket: "forged" });
      })
    );
    assert.match(
      (await faultsOf(home)).server,
      new RegExp(`another program has taken port ${port}`),
    );
    assert.equal((await home.ib("stop")).status, 1);
    const { status, json } = await home.ib("open", "--print");
    assert.deepEqual([status, json.error.code], [3, "start_failed"]);
    assert.match(json.error.message, /cannot listen on/);
    assert.ok(!heard.join().includes(Deno.readTextFileSync(`${home.db}.token`).trim()));
  });

  await t.step("stop ends it, and leaves no server file", async () => {
    await home.ib("start");
    assert.deepEqual([(await home.ib("stop")).status, (await home.ib("stop")).status], [0, 1]);
    await assert.rejects(fetch(url));
    assert.ok(!home.files("data/i2pbook").includes(`book.db.${port}.server`));
  });
});

Deno.test("status tells the broken links apart, and makes no file", async () => {
  await using home = newHome();
  const off = await closedPort();
  home.settings({ "port": 0, "proxy-port": 0, "proxy": off, "sam": off });
  let faults = await faultsOf(home);
  assert.deepEqual(Object.keys(faults), ["ok", "book", "server", "router-proxy", "router-names"]);
  assert.match(faults.server, /i2pbook start/);
  assert.match(faults["router-proxy"], /Start the router/);
  assert.match(faults["router-names"], /To turn SAM on/);
  assert.deepEqual(home.files("data/i2pbook"), ["book.db.conf"]);

  await using guarded = fakeRouter({ status: "407 Login" });
  await using sam = tcpServer(async (peer) => {
    await peer.until("\n");
    await peer.write('HELLO REPLY RESULT=I2P_ERROR MESSAGE="USER and PASSWORD required"\n');
  });
  home.settings({ ...guarded.settings, sam: sam.address });
  faults = await faultsOf(home);
  for (const name of ["router-proxy", "router-names"]) {
    assert.match(faults[name], /It needs a login.*config router-user/);
  }

  // A server at a terminal goes by its own flags.
  await using router = fakeRouter();
  await home.ib("add", "a.i2p", newSite().b32);
  await using _ = await serve(home.db, ["--proxy", router.settings.proxy, "--sam", off]);
  faults = await faultsOf(home);
  assert.deepEqual([faults.ok, Object.keys(faults)], [true, ["ok", "router-names", "browser"]]);
  assert.deepEqual(router.heard, ["GET http://proxy.i2p/ HTTP/1.1"]);
  assert.equal((await home.ib("start", "--again")).status, 1);
});

Deno.test("a sign-in ends with its time or its token, and works where nothing can be written", async () => {
  await using home = newHome();
  const signIn = (access, token) => {
    const cookie = access.signIn(new Headers(), token).split(";")[0];
    return new Headers({ cookie });
  };
  const kept = new KeptText(home.db, "sign-ins");
  const headers = signIn(new Access("one", kept), "one");
  assert.deepEqual(["one", "two"].map((token) => new Access(token, kept).proof(headers)), [
    "cookie",
    null,
  ]);
  kept.write(kept.read().replace(/ \d+/, ` ${Date.now() - 1}`));
  assert.equal(new Access("one", kept).proof(headers), null);

  const underFile = join(dirname(home.write("file", "")), "file", "book.db");
  const access = new Access("one", new KeptText(underFile, "sign-ins"));
  assert.equal(access.proof(signIn(access, "one")), "cookie");
});
