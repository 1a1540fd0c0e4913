import assert from "node:assert/strict";
import { AddressBook, decodeB32, inspect } from "../../mod.ts";
import {
  bytesOf,
  CLI,
  cli,
  cliOn,
  firstLine,
  fixture,
  hostsList,
  IS_WINDOWS,
  jsonOf,
  mustRun,
  NEEDS_PUBLIC,
  NEEDS_UNIX,
  newSite,
  PRIVATE_MODE,
  publicFile,
  run,
  scratch,
  serve,
  spawn,
  textOf,
  THEN,
  utf8,
} from "../helpers.ts";

const [a, b] = [newSite(), newSite()];

Deno.test(
  "each of the real feed's 69 names resolves in every way, by module, command and HTTP",
  NEEDS_PUBLIC,
  async () => {
    using folder = scratch();
    assert.equal(
      (await cliOn(folder.db)("import", publicFile("hosts.txt"), "--strict")).json.added,
      69,
    );
    const cases = [];
    for (
      const [, name, base64] of Deno.readTextFileSync(publicFile("hosts.txt")).matchAll(
        /^([^#=\n]+)=([^#\n]+)/gm,
      )
    ) {
      const bytes = Uint8Array.fromBase64(base64.replaceAll("~", "_"), { alphabet: "base64url" });
      const hash = new Uint8Array(await crypto.subtle.digest("SHA-256", bytes));
      const { b32, b33, signingKey } = inspect(base64, { at: THEN });
      assert.deepEqual(decodeB32(b32), hash);
      for (const query of [name, b32, hash.toHex(), signingKey, b33].filter(Boolean)) {
        cases.push({
          query,
          name,
          base64,
        });
      }
    }
    assert.equal(cases.length, 69 * 4 + 34);
    using book = AddressBook.open(folder.db);
    await using server = await serve(folder.db);
    const { lines } = await cli(["lookup", "-", "--json", "--db", folder.db], {
      input: cases.map(({ query }) => query).join("\r\n"),
    });
    for (const [at, { query, name, base64 }] of cases.entries()) {
      const answer = book.lookup(query);
      assert.ok(
        answer.matches.some((match) => match.destination === base64 && match.names.includes(name)),
        query,
      );
      assert.deepEqual([lines[at], (await server.request(`/api/lookup?q=${query}`)).json], [
        answer,
        book.publicView.lookup(query),
      ]);
    }
  },
);

Deno.test("a day's use: add, note, rename, list, search, jump, remove, undo", async () => {
  using folder = scratch();
  const ib = cliOn(folder.db);
  assert.equal((await ib("add", `http://x.i2p/?i2paddresshelper=${a.base64}`)).json.name, "x.i2p");
  assert.equal((await ib("add", "x.i2p", a.base64)).status, 0);
  const taken = await ib("add", "x.i2p", b.base64);
  assert.deepEqual([taken.status, taken.json.error.code], [1, "name_taken"]);
  await ib("note", "x.i2p", "two", "words");
  await ib("rename", "x.i2p", "y.i2p");
  const [{ added: _, modified: _modified, ...row }] = (await ib("search", "WORDS")).lines;
  assert.deepEqual(row, {
    name: "y.i2p",
    book: "local",
    b32: a.b32,
    b33: a.b33,
    encrypted: false,
    source: "user",
    note: "two words",
    state: "unknown",
    lastUp: null,
  });
  const { json: jump } = await ib("jump", "y.i2p/a?b", "--qr");
  assert.equal(jump.url, `http://y.i2p/a?b&i2paddresshelper=${a.base64}`);
  assert.match(jump.qr, /█/);
  await ib("remove", "y.i2p");
  assert.deepEqual((await ib("list")).lines, []);
  assert.equal((await ib("undo")).json.remaining, 3);
  assert.deepEqual((await ib("history")).lines.map(({ command }) => command), [
    "rename",
    "note",
    "add",
  ]);
  assert.deepEqual((await ib("check")).json, { ok: true, names: 1, destinations: 1, problems: [] });
});

Deno.test("each input gets its line, and the status is the highest", async () => {
  using folder = scratch();
  const ib = cliOn(folder.db);
  await ib("add", "x.i2p", a.base64);
  assert.equal((await ib("lookup", "x.i2p", "y.i2p")).status, 1);
  const { status, lines } = await ib(
    "lookup",
    "y.i2p",
    `${a.b33.slice(0, 20)}${a.b33[20] === "a" ? "b" : "a"}${a.b33.slice(21)}`,
    "x.i2p",
  );
  assert.deepEqual([status, lines.map(({ found }) => found)], [2, [false, false, true]]);
  assert.match(lines[1].error.message, /checksum is wrong/);
  for (
    const args of [["frobnicate"], ["add"], ["list", "--book", "x"], ["lookup"], [
      "import",
      folder.path("none"),
    ], ["su3"]]
  ) {
    const wrong = await ib(...args);
    assert.deepEqual(
      [wrong.status, Object.keys(wrong.json.error)],
      [2, ["code", "message"]],
      args.join(),
    );
  }
});

Deno.test("a destination or client key that starts with a dash needs no --", async () => {
  using folder = scratch();
  const ib = cliOn(folder.db);
  for (const dashed of [`-${a.base64.slice(1)}`, `--${a.base64.slice(2)}`]) {
    assert.equal((await ib("add", "x.i2p", dashed, "--replace")).status, 0);
    assert.equal((await ib("lookup", dashed)).json.query, dashed);
    assert.equal((await ib("inspect", dashed)).json.destination, dashed);
  }
  assert.equal((await ib("add", b.b33, "--client-key", `-${"A".repeat(42)}=`)).status, 0);
});

Deno.test("for people: near names, router folders, no colour in a pipe, and no control character", async () => {
  using folder = scratch();
  const router = IS_WINDOWS ? "i2pd" : ".i2pd";
  folder.write(`${router}/addressbook/addresses.csv`, "");
  const home = folder.folder;
  const env = { HOME: home, APPDATA: home, LOCALAPPDATA: home, XDG_DATA_HOME: "", NO_COLOR: "" };
  const hint = (await cli(["list"], { env })).err.replaceAll('"', "");
  assert.ok(hint.includes(`i2pbook import ${folder.path(router)}`));
  await cli(["add", "forum.i2p", a.base64, "--note", "a\x1b[2Jb\nc"], { env });
  assert.deepEqual(folder.names(IS_WINDOWS ? "i2pbook" : ".local/share/i2pbook"), ["book.db"]);
  assert.match((await cli(["lookup", "froum.i2p"], { env })).err, /Did you mean forum\.i2p/);
  assert.match(
    (await cli(["list"], { env })).out,
    /^NAME {7}BOOK {3}ADDRESS +STATE +NOTE\nforum\.i2p {2}local {2}\S+ {2}unknown {2}a\ufffd\[2Jb c\n$/,
  );
});

Deno.test("a closed pipe ends a command quietly, and lookup - answers line by line", async () => {
  using folder = scratch();
  await cli(["import", "-", "--db", folder.db], { input: hostsList(3000) });
  const child = spawn(Deno.execPath(), [...CLI, "export", "--db", folder.db]);
  await firstLine(child.stdout);
  await child.stdout.cancel();
  assert.deepEqual([await new Response(child.stderr).text(), (await child.status).code], ["", 0]);

  const asker = spawn(Deno.execPath(), [...CLI, "lookup", "-", "--json", "--db", folder.db], {
    stdin: "piped",
  });
  const writer = asker.stdin.getWriter();
  for (const name of ["host1.i2p", "host2.i2p"]) {
    await writer.write(utf8(`${name}\n`));
    assert.equal(JSON.parse(await firstLine(asker.stdout)).query, name);
  }
  await writer.close();
  assert.equal((await asker.output()).code, 0);
});

Deno.test("secrets come from a file, and are printed only on request", async () => {
  using folder = scratch();
  const ib = cliOn(folder.db);
  const vector = jsonOf("structures/index.json").find(({ file }) =>
    file === "els-sig7-secret-dh.bin"
  );
  const files = [
    "--secret-file",
    folder.write("s", `\ufeff${vector.secret}\r\n`),
    "--client-key-file",
    folder.write("k", `${vector.clientPrivateKeyBase64}\n`),
  ];
  const outputs = [
    await ib("add", "club.i2p", vector.b33, ...files),
    await ib("add", fixture(`structures/${vector.file}`)),
  ];
  outputs.push(await ib("lookup", "club.i2p"), await ib("history"), await ib("export", "--all"));
  assert.equal(outputs[2].json.matches[0].b32, vector.b32);
  for (const { out, err } of outputs) {
    assert.ok(
      ![vector.secret, vector.clientPrivateKeyBase64].some((text) => (out + err).includes(text)),
    );
  }
  await ib("export", "--all", "--secrets", "--output", folder.path("all.json"));
  assert.ok(Deno.readTextFileSync(folder.path("all.json")).includes(vector.secret));
  assert.equal(Deno.statSync(folder.path("all.json")).mode & 0o777, PRIVATE_MODE);
  assert.equal((await ib("export", "--output", folder.db)).json.error.code, "file_exists");
});

Deno.test("keygen, b33, blind, register and inspect need no book", async () => {
  using folder = scratch();
  const ib = cliOn(folder.db);
  const key = folder.path("site.dat");
  const { json: made } = await ib("keygen", key, "--type", "red25519");
  const bytes = Deno.readFileSync(key);
  assert.deepEqual([
    (await ib("keygen", key)).status,
    Deno.readFileSync(key),
    Deno.statSync(key).mode & 0o777,
  ], [1, bytes, PRIVATE_MODE]);
  const { json: { line } } = await ib(
    "register",
    "x.i2p",
    "--key",
    key,
    "--action",
    "changedest",
    "--old-key",
    fixture("keys/sig0.dat"),
  );
  const { lines } = await ib("inspect", key, line, made.b33);
  assert.deepEqual(
    lines.map(({ kind, valid, sigType }) => [kind, valid, sigType]),
    ["keyfile", "feedline", "b33"].map((kind) => [kind, true, 11]),
  );
  assert.equal((await ib("inspect", line.replace("x.i2p", "y.i2p"))).status, 1);

  const { file, b33 } = jsonOf("i2pd/index.json").keys.find(({ clientAuth }) => clientAuth);
  assert.equal((await ib("b33", fixture(`i2pd/${file}`), "--needs-key")).json.b33, b33);
  const set = jsonOf("structures/index.json").find(({ file }) =>
    file === "els-sig11-secret-utf8.bin"
  );
  const { json: keys } = await ib("blind", set.b33, "--date", "2025-06-01", "--secret", set.secret);
  assert.deepEqual([keys.blindedKey, keys.storeHash], [set.blindedPublicKeyHex, set.storeHashHex]);
  const shown = await cli([
    "inspect",
    fixture(`structures/${set.file}`),
    "--b33",
    set.b33,
    "--secret",
    set.secret,
    "--at",
    String(THEN),
  ]);
  assert.match(shown.out, new RegExp(`encryptedleaseset, valid\n  b32 +${set.b32}`));
  assert.deepEqual(folder.names(), ["site.dat"]);
});

Deno.test("the demo and the server run within their tasks' permissions", async () => {
  using folder = scratch();
  assert.match(
    await mustRun(Deno.execPath(), ["task", "demo"]),
    /Resolve the b33[^]*i2paddresshelper=/,
  );
  const start = JSON.parse(textOf("../../deno.json")).tasks.start.split(" serve ")[0].replaceAll(
    "'",
    "",
  )
    .split(" ").slice(1);
  await using server = await serve(folder.db, ["--proxy-port", "0"], {
    command: [Deno.execPath(), ...start],
    env: {},
  });
  const body = JSON.stringify({ name: "x.i2p", address: a.b33 });
  assert.equal(
    (await server.request("/api/add", { method: "POST", body, token: server.token })).status,
    200,
  );
  assert.equal((await server.request("/", { token: server.token })).status, 200);
});

Deno.test("bash completes commands, flags and their values", NEEDS_UNIX, async () => {
  using folder = scratch();
  const script = folder.write("c.bash", (await cli(["completion", "bash"])).out);
  const complete = (...words) =>
    run("bash", [
      "-c",
      'source "$0"; COMP_WORDS=(i2pbook "$@"); COMP_CWORD=$#; _i2pbook; echo "${COMPREPLY[*]}"',
      script,
      ...words,
    ]);
  const cases = [
    [["un"], "unsubscribe undo"],
    [["su3", "v"], "verify"],
    [["--json", "list", "--book", "p"], "private"],
    [["su3", "news", "--s"], "--save-revocations"],
    [["import", ""], ""],
  ];
  for (const [words, due] of cases) assert.equal((await complete(...words)).out.trim(), due);
});

Deno.test("the command that upgrades a book says so, once, and --version may follow --db", async () => {
  using folder = scratch();
  for (const args of [["lookup", "x.i2p"], ["list"]]) {
    const ib = cliOn(folder.write(`${args[0]}.db`, bytesOf("format-2/book.db")));
    assert.match((await ib(...args)).err, /upgraded.*older i2pbook/);
    assert.equal((await ib(...args)).err, "");
  }
  assert.match((await cliOn(folder.db)("--version")).json.version, /^\d+\.\d+\.\d+$/);
});
