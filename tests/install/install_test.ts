/** Each way to install, from a fresh clone of the last commit. These need npm's registry. */
import assert from "node:assert/strict";
import { hostsList, mustRun, ROOT, run, scratch, serve, TOKEN } from "../helpers.ts";
import { fakeRouter, newHome } from "../home.ts";

async function cloned() {
  const folder = scratch();
  await mustRun("git", ["clone", "--quiet", ROOT, folder.path("clone")]);
  return folder;
}

/** Uses commands from several chunks of the bundle, with the clone gone and no Deno on the PATH. */
async function works(folder) {
  Deno.renameSync(folder.path("clone/examples/hosts.txt"), folder.path("hosts.txt"));
  Deno.removeSync(folder.path("clone"), { recursive: true });
  const node = (await mustRun("node", ["-p", "process.execPath"])).trim();
  Deno.mkdirSync(folder.path("path"));
  await mustRun("ln", ["-s", node, folder.path("path/node")]);
  const [command, env] = [folder.path("root/bin/i2pbook"), {
    PATH: folder.path("path"),
    I2PBOOK_DB: folder.db,
    I2PBOOK_TOKEN: TOKEN,
  }];
  const ib = (...args) => mustRun(command, args, { cwd: folder.folder, env });
  assert.match(await ib("import", "hosts.txt"), /8 added/);
  assert.match(await ib("lookup", "forum.example.i2p"), /EdDSA/);
  assert.match(
    await ib(
      "su3",
      "news",
      `${ROOT}tests/fixtures/su3/news-xml.su3`,
      "--certs",
      `${ROOT}tests/fixtures/su3/certificates`,
    ),
    /Release/,
  );
  const piped = await mustRun(command, ["import", "/dev/stdin"], {
    env,
    input: Deno.readFileSync(folder.path("hosts.txt")),
  });
  assert.match(piped, /8 unchanged/);
  assert.equal(await ib("export", "--output", "/dev/stdout"), await ib("export"));
  const inMemory = `/dev/shm/i2pbook-test-${crypto.randomUUID()}`;
  try {
    await ib("backup", `${inMemory}/book.db`);
    await ib("--db", `${inMemory}/book.db`, "export", "--output", `${inMemory}/hosts.txt`);
    assert.match(await ib("import", `${inMemory}/hosts.txt`), /8 unchanged/);
  } finally {
    await mustRun("rm", ["-rf", inMemory]);
  }
  await ib("subscribe", "hosts.txt");
  assert.match(await ib("update"), /8 unchanged/);
  assert.equal((await run(command, ["lookup", "none.i2p"], { env })).status, 1);
  await using server = await serve(folder.db, [], { command: [command], env });
  assert.equal((await server.request("/?q=forum.example.i2p")).status, 200);
  // Each of these needs a thread of its own.
  const upload = { method: "POST", token: TOKEN, body: hostsList(5000) };
  assert.equal((await server.request("/api/import", upload)).json.added, 5000);
  assert.match((await server.request("/hosts.txt")).text, /^host4999\.i2p=/m);
  assert.deepEqual(await server.stop(), { status: 0, err: "" });
}

/** The type check must pass for a right use, and fail for a wrong one. */
async function importsWithTypes(folder, specifier) {
  const source = (type) =>
    `import { AddressBook } from "${specifier}";
    using book = AddressBook.open(":memory:");
    const names: ${type} = book.lookup("a.i2p").matches.flatMap((match) => match.names);
    console.log(names.length);`;
  const options = { cwd: folder.path("project") };
  folder.write("project/right.ts", source("string[]"));
  folder.write("project/wrong.ts", source("number[]"));
  assert.equal(await mustRun(Deno.execPath(), ["run", "--check", "right.ts"], options), "0\n");
  assert.match((await run(Deno.execPath(), ["check", "wrong.ts"], options)).err, /TS2322/);
}

Deno.test("deno task install, and importing from the clone", async () => {
  using folder = await cloned();
  folder.write("project/deno.json", '{ "links": ["../clone"] }');
  await importsWithTypes(folder, "../clone/mod.ts");
  await mustRun(Deno.execPath(), ["task", "install"], {
    cwd: folder.path("clone"),
    env: { DENO_INSTALL_ROOT: folder.path("root"), I2PBOOK_DB: folder.db },
  });
  await works(folder);
});

Deno.test("installing again starts the running server anew, and says how to keep the PATH", async () => {
  using folder = await cloned();
  const root = folder.path("my tools");
  await using router = fakeRouter();
  await using home = newHome({ command: `${root}/bin/i2pbook` });
  const env = { ...home.env, SHELL: "/bin/bash" };
  const install = () =>
    mustRun(Deno.execPath(), ["task", "install", root], { cwd: folder.path("clone"), env });
  const [, keepOnPath] = /^ {2}(echo .*)$/m.exec(await install());
  const inNewTerminal = `${keepOnPath}; . ~/.bashrc; command -v i2pbook`;
  assert.equal(await mustRun("bash", ["-c", inNewTerminal], { env }), `${root}/bin/i2pbook\n`);

  home.settings(router.settings);
  const { url } = (await home.ib("start")).json;
  folder.write("clone/app/version.ts", 'export const VERSION = "9.9.9";\n');
  assert.match(await install(), /started again/);
  const after = (await home.ib("status")).json.url;
  assert.equal((await (await fetch(`${after}/api/openapi.json`)).json()).info.version, "9.9.9");
  if (after !== url) await assert.rejects(fetch(url));

  // A build that fails leaves the command as it was.
  folder.write("clone/app/version.ts", "export const");
  await assert.rejects(install());
  assert.equal((await home.ib("--version")).json.version, "9.9.9");
});

Deno.test("npm install of the packed tarball, as a command and as a module", async () => {
  using folder = await cloned();
  await mustRun("npm", ["pack", "--pack-destination", folder.folder], {
    cwd: folder.path("clone"),
  });
  const tarball = folder.path(folder.names().find((name) => name.endsWith(".tgz")));
  folder.write("project/package.json", "{}");
  await mustRun("npm", ["install", tarball], { cwd: folder.path("project") });
  await importsWithTypes(folder, "i2pbook");
  const fromNode = folder.write("project/node.mjs", 'import { AddressBook } from "i2pbook";');
  assert.match((await run("node", [fromNode])).err, /Error: i2pbook's module needs Deno/);
  await mustRun("npm", ["install", "--global", "--prefix", folder.path("root"), tarball], {
    cwd: folder.folder,
  });
  await works(folder);
});

Deno.test("npm install from a git URL", async () => {
  using folder = await cloned();
  const url = `git+file://${folder.path("clone")}`;
  await mustRun("npm", [
    "install",
    "--global",
    "--prefix",
    folder.path("root"),
    "--install-links",
    url,
  ], { cwd: folder.folder });
  await works(folder);
});
