import assert from "node:assert/strict";
import { AddressBook } from "../../mod.ts";
import { cli, cliOn, fixture, hostsList, rawRequest, ROOT, scratch, serve } from "../helpers.ts";
import { makeSigner } from "../signers.ts";
import { env, joinNetwork, samValue, startRouter, throughProxy, waitFor } from "./testnet.ts";

/** Every published site leads to this port, where our own service stands in for the site. */
const AS_THE_SITE = ["--public", "--port", env("SITE_PORT")];

async function resolves(ib, address, destination, ...flags) {
  const { json } = await waitFor(address, 150, async () => {
    const result = await ib("lookup", address, "--router", "--timeout", "60", ...flags);
    return result.status === 0 && result;
  });
  assert.equal(json.matches[0].destination, destination);
  assert.equal((await ib("lookup", address)).json.matches[0].destination, destination);
}

// One test, as the client router fetches the site's feed once, 180 seconds after its start.
// The client router fetches our /hosts.txt three minutes after its start, and this test must have
// begun well before that. Files run in the order of their names, so a long one must sort after this.
Deno.test("with real i2pd routers", async (t) => {
  using site = scratch();
  using published = AddressBook.open(site.db);
  published.import(hostsList(200));
  for (const name of ["1-base", "2-commands"]) {
    published.import(Deno.readFileSync(fixture(`feed/scenario-${name}.txt`)));
  }
  published.add("plain-site.i2p", env("PLAIN_DEST"));
  published.add("hidden-site.i2p", env("B33"), { book: "local" });
  await using service = await serve(site.db, AS_THE_SITE);

  await t.step("the plain site resolves over I2CP", async () => {
    using folder = scratch();
    await resolves(cliOn(folder.db), env("PLAIN_B32"), env("PLAIN_DEST"), "--i2cp", env("I2CP"));
  });

  await t.step("over I2CP the router is known for i2pd, and is given nothing unasked", async () => {
    using folder = scratch();
    const flags = ["--i2cp", env("I2CP"), "--client-key", env("AUTH_KEY")];
    for (const command of [["lookup", "--router"], ["authorize"]]) {
      const { status, json } = await cliOn(folder.db)(...command, env("AUTH_B33"), ...flags);
      assert.equal(status, 1);
      assert.match(
        json.error.message,
        /is i2pd, which (finds a b33 only over SAM|takes no client key)/,
      );
    }
  });

  await t.step("the plain, type 7, type 11, DH and PSK sites resolve over SAM", async () => {
    using folder = scratch();
    const ib = cliOn(folder.db);
    const sam = ["--sam", env("SAM")];
    await ib("add", "dh.i2p", env("AUTH_B33"), "--client-key", env("AUTH_KEY"), "--auth", "dh");
    await resolves(ib, env("PLAIN_B32"), env("PLAIN_DEST"), ...sam);
    await resolves(ib, env("B33"), env("B33_DEST"), ...sam);
    await resolves(ib, env("RED_B33"), env("RED_DEST"), ...sam);
    const short = [...sam, "--sam-option", "inbound.length=0", "--sam-option", "outbound.length=0"];
    await Promise.all([
      resolves(ib, "dh.i2p", env("AUTH_DEST"), ...short),
      resolves(ib, env("PSK_B33"), env("PSK_DEST"), ...sam, "--client-key", env("PSK_KEY")),
    ]);
    assert.equal((await ib("lookup", env("PSK_B33"))).json.matches[0].hasClientKey, true);
    assert.equal((await ib("lookup", env("RED_B32"))).json.matches[0].encrypted, true);
    const { status, json } = await ib("lookup", "unknown.i2p", "--router", ...sam);
    assert.deepEqual([status, json.error.code], [1, "not_found"]);
  });

  await t.step(
    "a site that lists a key from keygen --client lets it in, and no other",
    async () => {
      using folder = scratch();
      const keygen = async (...args) => (await cli(["--json", "keygen", ...args])).json;
      const sites = [];
      for (const auth of ["dh", "psk"]) {
        const { b33 } = await keygen(folder.path(`${auth}.dat`));
        const { file, i2pd } = await keygen(folder.path(`${auth}.key`), "--client", auth);
        const tunnel = `[${auth}]\ntype = http\nhost = 127.0.0.1\nport = 1\nkeys = ${auth}.dat\n` +
          `inbound.length = 0\noutbound.length = 0\n${i2pd.join("\n")}\n`;
        sites.push({
          file,
          tunnel,
          b33: (await cli(["--json", "b33", b33, "--needs-key"])).json.b33,
        });
      }
      folder.write("tunnels.conf", sites.map(({ tunnel }) => tunnel).join("\n"));
      await using _ = joinNetwork(folder);
      const short = ["--sam-option", "inbound.length=0", "--sam-option", "outbound.length=0"];
      const lookup = (db, { b33 }, { file }) =>
        cliOn(folder.path(db))(
          "lookup",
          b33,
          "--router",
          "--sam",
          env("SAM"),
          "--client-key-file",
          file,
          ...short,
        );
      await Promise.all(
        sites.map((site) =>
          waitFor(
            "the site",
            120,
            async () => (await lookup("book.db", site, site)).json.matches[0].hasClientKey,
          )
        ),
      );
      assert.match(
        (await lookup("other.db", sites[0], sites[1])).json.error.message,
        /client key is wrong/,
      );
    },
  );

  await t.step("we update from a feed through the router's proxy", async () => {
    using folder = scratch();
    const ib = cliOn(folder.db);
    await ib("subscribe", `http://${env("PLAIN_B32")}/hosts.txt`);
    const update = async () =>
      (await ib("update", "--proxy", env("HTTP_PROXY"), "--timeout", "30")).json;
    await waitFor("the feed", 90, async () => (await update()).status === "updated");
    assert.equal((await update()).status, "unchanged");
    assert.equal((await ib("check")).json.names, published.check().names);
  });

  await t.step("the proxy follows our jump link to a plain and to an encrypted site", async () => {
    for (const name of ["plain-site.i2p", "hidden-site.i2p"]) {
      const link = (await service.request(`/jump/http://${name}/health`)).headers.get("location");
      assert.match(await throughProxy(link), /added to router's addressbook|"ok":true/);
      await waitFor(
        name,
        60,
        async () => (await throughProxy(`http://${name}/health`)).includes('{"ok":true}'),
      );
    }
  });

  await t.step("a router takes our key files, and answers from our exported folder", async () => {
    using folder = scratch();
    const keys = [];
    for (const type of ["ed25519", "red25519"]) {
      keys.push((await cli(["--json", "keygen", folder.path(`${type}.dat`), "--type", type])).json);
    }
    // The tunnel of the manual, once for each key.
    const [section] = /\[i2pbook\][^`]*/.exec(Deno.readTextFileSync(`${ROOT}docs/recipes.md`));
    folder.write(
      "tunnels.conf",
      ["ed25519", "red25519"].map((type) => section.replaceAll("i2pbook", type)).join(""),
    );
    await cliOn(site.db)("export", "--format", "i2pd", "--output", folder.path("addressbook"));
    await using _ = startRouter(folder, {
      "sam.enabled": true,
      "sam.port": 17656,
      "http.enabled": true,
      "http.port": 17070,
    });

    await waitFor("the router", 30, () => samValue("127.0.0.1:17656", "host0.i2p"));
    for (const { name } of [...published.list()].filter(({ encrypted }) => !encrypted)) {
      assert.equal(
        await samValue("127.0.0.1:17656", name),
        published.lookup(name).matches[0].destination,
        name,
      );
    }
    const page = await rawRequest(
      "127.0.0.1:17070",
      "GET /?page=i2p_tunnels HTTP/1.1\r\nHost: localhost\r\n\r\n",
    );
    for (const { b32 } of keys) assert.ok(page.includes(b32), b32);
  });

  await t.step(
    "a router that verifies reseeds loads our bundle, and not a stranger's",
    async () => {
      for (const isTrusted of [true, false]) {
        using folder = scratch();
        const flags = await makeSigner(folder, "certificates/reseed", 6);
        const { json } = await cli([
          "--json",
          "su3",
          "create",
          `${env("CLIENT_DATADIR")}/netDb`,
          ...flags,
          "-o",
          folder.path("i2pseeds.su3"),
        ]);
        assert.ok(json.routers >= 5);
        if (!isTrusted) await makeSigner(folder, "certificates/reseed", 6);
        await using router = startRouter(folder, {
          "certsdir": folder.path("certificates"),
          "reseed.verify": true,
          "reseed.threshold": 25,
          "reseed.file": folder.path("i2pseeds.su3"),
        });
        const log = await waitFor(
          "the reseed",
          30,
          async () =>
            /NetDb: Starting|Router: Starting|Daemon: Starting Transports/.test(
              await router.log(),
            ) &&
            router.log(),
        );
        assert.equal(/signature verification failed/i.test(log), !isTrusted, log);
        assert.equal(
          log.match(/RouterInfo added/g)?.length ?? 0,
          isTrusted ? json.routers : 0,
          log,
        );
      }
    },
  );

  await t.step("the router subscribes to our /hosts.txt, and gets every entry", async () => {
    await waitFor("the router's first fetch", 260, () => samValue(env("SAM"), "host199.i2p"));
    const rows = await waitFor("its saved book", 20, async () => {
      const text = await Deno.readTextFile(`${env("CLIENT_DATADIR")}/addressbook/addresses.csv`);
      return text.includes("upper-violet-example.i2p") && text.split("\n");
    });
    for (const { name } of [...published.list()].filter(({ encrypted }) => !encrypted)) {
      const [{ b32, destination }] = published.lookup(name).matches;
      assert.ok(rows.includes(`${name},${b32.slice(0, 52)}`), name);
      // Where two signed lines give a name two destinations, i2pd keeps only the last one's hash.
      const heads = new Set(
        published.signedLines(name).map((line) => line.split("#")[0]).filter(Boolean),
      );
      if (heads.size < 2) assert.equal(await samValue(env("SAM"), name), destination, name);
    }
  });
});
