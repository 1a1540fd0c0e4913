/** `setup`, and the files that start the server at login. The router is a fake. */
import assert from "node:assert/strict";
import { cpSync, existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { parseXml } from "@rgrove/parse-xml";
import { importAsRoot } from "../../app/cli/setup_plan.ts";
import { addressSettings, portSettings } from "../../app/cli/setup_settings.ts";
import { readConfiguration } from "../../app/router/configuration.ts";
import { shellWord } from "../../app/system/own_command.ts";
import { desktopEntry, launchdAgent, systemdUnit } from "../../app/system/start_files.ts";
import { fakeI2cp } from "../fake_routers.ts";
import {
  bytesOf,
  CLI,
  cli,
  cliOn,
  eventually,
  fixture,
  hostsList,
  mustRun,
  ROOT,
  run,
  scratch,
  spawn,
  utf8,
} from "../helpers.ts";
import { fakeRouter, newHome } from "../home.ts";
import { closedPort } from "./proxy_setup.ts";

/** The usual places and the start at login are Linux's here. tests/windows has those of Windows. */
const ON_LINUX = { ignore: Deno.build.os !== "linux" };
const needs = (tool) => ({ ignore: ON_LINUX.ignore || !existsSync(`/usr/bin/${tool}`) });
const ANY_PORTS = { "port": 0, "proxy-port": 0 };
const ODD_COMMAND = ["/bin/echo", `a "b" $HOME %h \\ 'c' <d> & é`];

function i2pdIn(home, { proxy, sam }) {
  home.write(".i2pd/i2pd.conf", `[httpproxy]\nport = ${proxy}\n[sam]\nport = ${sam}\n`);
  home.write(".i2pd/subscriptions.txt", "http://reg.i2p/hosts.txt\n");
  home.write(".i2pd/router.keys", "the router's own");
  cpSync(fixture("i2pd/addressbook"), join(home.path, ".i2pd/addressbook"), { recursive: true });
}

Deno.test(
  "a second setup brings back no feed from a router that had no names",
  ON_LINUX,
  async () => {
    await using router = fakeRouter();
    await using home = newHome();
    i2pdIn(home, router.ports);
    Deno.removeSync(join(home.path, ".i2pd/addressbook"), { recursive: true });
    home.settings(ANY_PORTS);
    await home.ib("setup", "--yes");
    assert.equal((await home.ib("unsubscribe", "http://reg.i2p/hosts.txt")).status, 0);
    await home.ib("setup", "--yes");
    assert.deepEqual((await home.ib("feeds")).lines, []);
  },
);

Deno.test("setup finds the router that runs, and is harmless a second time", ON_LINUX, async () => {
  await using router = fakeRouter();
  await using home = newHome();
  i2pdIn(home, router.ports);
  // A Java router that is no longer used has the same proxy port.
  home.write(
    ".i2p/i2ptunnel.config",
    `tunnel.0.type=httpclient\ntunnel.0.listenPort=${router.ports.proxy}`,
  );
  home.write(".i2p/router.config", `i2cp.port=${(await closedPort()).split(":")[1]}`);
  assert.equal((await home.ib("setup")).status, 2);
  assert.deepEqual(home.files(), [".i2p", ".i2pd"]);

  home.settings(ANY_PORTS);
  const { status, json } = await home.ib("setup", "--yes");
  assert.deepEqual([status, json.ok, json.router.kind], [0, true, "i2pd"]);
  assert.equal((await home.ib("list")).lines.length, json.imported);
  const { proxy, sam } = router.settings;
  const saved = {
    "port": "0",
    "proxy-port": "0",
    proxy,
    sam,
    "update-every": "12h",
    "teach-router": "true",
  };
  assert.deepEqual((await home.ib("config")).json, saved);
  assert.match(Deno.readTextFileSync(json.autostart), /"serve" "--unattended" "--db" ".*100%%/);
  await eventually(() => router.heard.some((line) => line.includes("/hosts.txt")));

  await home.ib("unsubscribe", "http://reg.i2p/hosts.txt");
  await home.ib("config", "update-every", "--unset");
  delete saved["update-every"];
  const steps = (await home.ib("history")).lines;
  const again = (await home.ib("setup", "--yes")).json;
  assert.deepEqual([again.url, again.autostart], [json.url, json.autostart]);
  assert.deepEqual([(await home.ib("history")).lines, (await home.ib("config")).json], [
    steps,
    saved,
  ]);

  assert.deepEqual((await home.ib("setup", "--remove")).json, { removed: true, stopped: true });
  assert.deepEqual([existsSync(json.autostart), existsSync(home.db)], [false, true]);
  assert.deepEqual(home.files(".i2pd"), [
    "addressbook",
    "i2pd.conf",
    "router.keys",
    "subscriptions.txt",
  ]);
});

Deno.test("Java is asked over I2CP, and the server starts before the router does", async () => {
  await using home = newHome();
  await using i2cp = fakeI2cp([]);
  const proxy = await closedPort();
  home.settings(ANY_PORTS);
  home.write("java/router.config", `i2cp.port=${i2cp.address.split(":")[1]}`);
  home.write(
    "java/i2ptunnel.config.d/00.config",
    `type=httpclient\nlistenPort=${proxy.split(":")[1]}`,
  );
  const flags = ["--yes", "--no-autostart", "--router-folder", join(home.path, "java")];
  const { status, json } = await home.ib("setup", ...flags);
  assert.deepEqual([status, json.ok, json.autostart, json.router.i2cp], [
    0,
    false,
    null,
    i2cp.address,
  ]);
  const passing = json.checks.filter(({ ok }) => ok).map(({ name }) => name);
  assert.deepEqual(passing, ["book", "server", "router-names", "i2p-only", "feeds"]);
  assert.deepEqual(home.files(), ["data", "java"]);
});

/** Runs `setup` at a terminal of 80 columns, and gives all that it showed. */
async function setupAnswering(home, ...answers) {
  const command = `stty cols 80; ${[Deno.execPath(), ...CLI, "setup"].map(shellWord).join(" ")}`;
  const child = spawn("script", ["-qec", command, "/dev/null"], {
    env: home.env,
    stdin: "piped",
    stderr: "null",
  });
  const keys = child.stdin.getWriter();
  let shown = "";
  for await (const text of child.stdout.pipeThrough(new TextDecoderStream())) {
    if (/\[(Y\/n(\/c)?|y\/N)\] $/.test(shown += text)) {
      await keys.write(utf8(`${answers.shift() ?? "n"}\n`));
    }
  }
  await keys.close().catch(() => {});
  assert.deepEqual([(await child.status).code, answers], [0, []]);
  assert.deepEqual(shown.split("\r\n").filter((line) => line.length > 80), []);
  return shown;
}

Deno.test(
  "at a terminal it shows its plan, and asks once or item by item",
  needs("script"),
  async () => {
    await using router = fakeRouter();
    await using home = newHome();
    i2pdIn(home, router.ports);
    home.settings(ANY_PORTS);
    const older = bytesOf("format-1/book.db");
    home.write("data/i2pbook/book.db", older);
    assert.match(
      await setupAnswering(home, "n"),
      /1\. Import.*Save.*feeds.*login.*now.*Nothing was/s,
    );
    // An older book is not upgraded either.
    assert.deepEqual([home.files("data/i2pbook"), Deno.readFileSync(home.db)], [[
      "book.db",
      "book.db.conf",
    ], older]);
    Deno.removeSync(home.db);

    const chosen = await setupAnswering(home, "c", "n", "", "n", "n", "", "n", "y");
    assert.match(chosen, /0 names.*left for you.*Firefox.*Chromium.*\/\?token=\S+\s*$/s);
    assert.deepEqual([home.files(), (await home.ib("config", "update-every")).status], [[
      ".i2pd",
      "data",
    ], 1]);

    assert.equal((await setupAnswering(home, "")).match(/\[Y\/n/g).length, 1);
    assert.equal((await home.ib("config")).json["update-every"], "12h");
  },
);

Deno.test(
  "a book with no feed is offered some, and gets only one that is chosen",
  needs("script"),
  async () => {
    await using router = fakeRouter();
    await using home = newHome();
    i2pdIn(home, router.ports);
    home.write(".i2pd/subscriptions.txt", "");
    home.settings(ANY_PORTS);
    await home.ib("setup", "--yes");
    assert.match(await setupAnswering(home, ""), /Only if you choose.*notbob.*reg.*stats/s);
    assert.deepEqual((await home.ib("feeds")).lines, []);
    await setupAnswering(home, "c", "", "y", "n");
    const { lines } = await home.ib("feeds", "--suggested");
    assert.deepEqual(lines.map(({ subscribed }) => subscribed), [false, true, false]);
    assert.equal((await home.ib("config", "i2p-only")).status, 1);
    assert.doesNotMatch(await setupAnswering(home, "c", "y", "y"), /notbob/);
    assert.match(JSON.stringify((await home.ib("status")).json), /in force, and Deno/);
  },
);

for (const book of ["a new book", "a book in use"]) {
  Deno.test(`an i2pd's built-in feed is taken over once for ${book}, and not after it was dropped`, async () => {
    await using router = fakeRouter();
    await using home = newHome();
    home.settings(router.settings);
    const folder = dirname(
      home.write(
        "i2pd/i2pd.conf",
        `[httpproxy]\nport = ${router.ports.proxy}\n[sam]\nport = ${router.ports.sam}\n[addressbook]\n# subscriptions = http://a.i2p/`,
      ),
    );
    const words = ["setup", "--yes", "--no-autostart", "--router-folder", folder];
    const setup = () => cli(words, { env: home.env });
    if (book === "a book in use") await home.ib("start");
    // The feed that the plan subscribes to is not offered as well.
    assert.equal((await setup()).out.match(/Subscribe to/g).length, 1);
    const [{ url }, ...others] = (await home.ib("feeds")).lines;
    // As i2pd 2.45.1's own binary has it.
    assert.deepEqual([url, others], [
      "http://shx5vqsw7usdaunyzr2qmes2fq37oumybpudrd4jjj4e4vk4uusa.b32.i2p/hosts.txt",
      [],
    ]);
    await home.ib("revert", String((await home.ib("history")).lines.at(-1).step));
    await setup();
    assert.deepEqual((await home.ib("feeds")).lines, []);
  });
}

Deno.test("setup stops at an older release's server, and changes nothing", async () => {
  await using home = newHome();
  await using old = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    () => Response.json({ info: { title: "i2pbook", version: "1.1.0" } }),
  );
  home.settings({ port: old.addr.port });
  const { status, json: { error } } = await home.ib("setup", "--yes");
  assert.deepEqual([status, error.code, home.files("data/i2pbook")], [3, "older_server", [
    "book.db.conf",
  ]]);
  assert.match(error.message, new RegExp(`1\\.1\\.0 has port ${old.addr.port}`));

  home.settings({ port: 0 });
  const env = { ...home.env, I2PBOOK_PORT: String(old.addr.port) };
  assert.match((await cli(["setup", "--yes"], { env })).err, /nothing was changed.*1\.1\.0/);
});

Deno.test("a router's addresses are taken only if they are this machine's", () => {
  using folder = scratch();
  const read = (file, text) => readConfiguration(dirname(folder.write(file, text)));
  const hosts = {
    "127.0.0.77": "127.0.0.77",
    "::1": "[::1]",
    "0.0.0.0": "127.0.0.1",
    "192.0.2.1": "127.0.0.1",
    "router.lan": "127.0.0.1",
  };
  for (const [written, due] of Object.entries(hosts)) {
    const { proxy, sam } = read(
      "a/i2pd.conf",
      `[httpproxy]\naddress = ${written}\n[sam]\naddress = ${written}`,
    );
    assert.deepEqual([proxy, sam], [`${due}:4444`, `${due}:7656`]);
  }
  const { kind, proxy, sam } = read(
    "b/router.toml",
    "[http-proxy]\nport = 4450\n[sam]\ntcp_port = 7666",
  );
  assert.deepEqual([kind, proxy, sam], ["emissary", "127.0.0.1:4450", "127.0.0.1:7666"]);
});

Deno.test(
  "Homebrew's i2pd has its settings apart, and a proxy among its tunnels counts",
  ON_LINUX,
  () => {
    using folder = scratch();
    const data = dirname(folder.write("brew/var/lib/i2pd/router.info", ""));
    folder.write("brew/etc/i2pd/i2pd.conf", "[httpproxy]\nenabled = false");
    assert.match(
      readConfiguration(data).proxyOff.cause,
      /\[httpproxy\] is turned off in .*etc.i2pd/,
    );
    folder.write("brew/etc/i2pd/tunnels.d/web.conf", "[web]\ntype = httpproxy\nport = 4450");
    const { proxy, proxyOff } = readConfiguration(data);
    assert.deepEqual([proxy, proxyOff], ["127.0.0.1:4450", undefined]);
  },
);

Deno.test(
  "the command for a closed folder has root read the book, and no key",
  ON_LINUX,
  async () => {
    await using home = newHome();
    i2pdIn(home, { proxy: 1, sam: 1 });
    const tools = {
      sudo: '"$@" | tee "$HOME/read by root"',
      i2pbook: `exec ${[Deno.execPath(), ...CLI].map(shellWord).join(" ")} "$@"`,
    };
    for (const [name, line] of Object.entries(tools)) {
      Deno.chmodSync(home.write(`bin/${name}`, `#!/bin/sh\n${line}`), 0o755);
    }
    Deno.mkdirSync(join(home.path, "tmp"));
    const env = { ...home.env, PATH: `${home.path}/bin:/usr/bin:/bin`, TMPDIR: `${home.path}/tmp` };
    const line = importAsRoot({ kind: "i2pd", folder: join(home.path, ".i2pd") }, home.db);
    assert.match(await mustRun("sh", ["-c", line], { env }), /Imported: \d+ added.*1 subscription/);
    assert.doesNotMatch(Deno.readTextFileSync(join(home.path, "read by root")), /router's own/);
    assert.deepEqual(home.files("tmp"), []);
  },
);

Deno.test("an I2CP that was turned on after setup is saved beside the same router's SAM", () => {
  const router = { proxy: "192.0.2.1:4444", sam: "192.0.2.1:7656", i2cp: "127.0.0.1:7654" };
  assert.deepEqual(addressSettings({ ...router, i2cp: undefined }, router), [[
    "i2cp",
    router.i2cp,
  ]]);
  assert.deepEqual(addressSettings({ proxy: router.proxy, sam: "127.0.0.1:1" }, router), []);
});

Deno.test("a port that the user has saved is neither changed nor given twice", () => {
  assert.deepEqual(portSettings({ port: 1, proxyPort: 2 }, []), []);
  const own = [{ url: "http://127.0.0.1:7691", proxy: "127.0.0.1:7692" }];
  assert.deepEqual(portSettings({ port: 7691 }, own), [["proxy-port", "7692"]]);
});

Deno.test("systemd takes the unit, and finds it enabled", needs("systemd-analyze"), async () => {
  await using home = newHome();
  const env = {
    ...home.env,
    XDG_RUNTIME_DIR: home.path,
    XDG_CONFIG_HOME: join(home.path, ".config"),
  };
  const verify = (path) =>
    run("systemd-analyze", ["--user", "--recursive-errors=no", "verify", path], { env });
  using folder = scratch();
  const plain = folder.write("a b/$x 50%", "#!/bin/sh\n");
  Deno.chmodSync(plain, 0o755);
  const good = await verify(folder.write("a.service", systemdUnit([plain, ODD_COMMAND[1]])));
  assert.deepEqual([good.status, good.err], [0, ""]);
  assert.equal((await verify(folder.write("b.service", systemdUnit([`${plain}x`])))).status, 1);

  const enable = `import { WAYS } from "${import.meta.resolve("../../app/system/autostart.ts")}";
    WAYS.systemd[Deno.args[0]](Deno.args[1]);`;
  const script = [
    "run",
    "-A",
    "--config",
    join(ROOT, "deno.json"),
    folder.write("enable.ts", enable),
  ];
  const state = async () =>
    (await run("systemctl", ["--user", "is-enabled", "i2pbook"], { env })).out;
  await mustRun(Deno.execPath(), [...script, "enable", home.db], { env });
  assert.equal(await state(), "enabled\n");
  assert.equal((await verify(join(home.path, ".config/systemd/user/i2pbook.service"))).status, 0);
  await mustRun(Deno.execPath(), [...script, "disable", home.db], { env });
  assert.notEqual(await state(), "enabled\n");
});

Deno.test("GLib starts the autostart entry with each word whole", needs("gio"), async () => {
  using folder = scratch();
  const words = ["/bin/sh", "-c", 'printf %s "$1" > "$0"', folder.path("said"), ODD_COMMAND[1]];
  await mustRun("gio", ["launch", folder.write("a.desktop", desktopEntry(words))]);
  assert.equal(await eventually(() => Deno.readTextFileSync(folder.path("said"))), ODD_COMMAND[1]);
});

Deno.test("the launchd agent is XML with each word whole", () => {
  const elements = (node) => node.children.filter(({ type }) => type === "element");
  const fields = elements(elements(parseXml(launchdAgent(ODD_COMMAND, "i2pbook")).root)[0]);
  assert.deepEqual(elements(fields[3]).map(({ text }) => text), ODD_COMMAND);
});

Deno.test("Python reads the launchd agent as a plist", needs("python3"), async () => {
  const read =
    "import json, plistlib, sys; print(json.dumps(plistlib.loads(sys.stdin.buffer.read())))";
  const agent = JSON.parse(
    await mustRun("python3", ["-c", read], { input: launchdAgent(ODD_COMMAND, "x") }),
  );
  assert.deepEqual([agent.Label, agent.ProgramArguments, agent.RunAtLoad], [
    "x",
    ODD_COMMAND,
    true,
  ]);
});

Deno.test("Ctrl-C during an i2pd export leaves no part behind", ON_LINUX, async () => {
  using folder = scratch();
  await cliOn(folder.db)("import", folder.write("hosts.txt", hostsList(5000)));
  const flags = ["--db", folder.db, "export", "--format", "i2pd", "--output", folder.path("out")];
  const child = spawn(Deno.execPath(), [...CLI, ...flags]);
  const parts = () => folder.names().filter((name) => name.endsWith(".part"));
  await eventually(() => parts().length > 0, { pause: 2 });
  child.kill("SIGINT");
  assert.deepEqual([(await child.output()).code, parts()], [130, []]);
});
