import assert from "node:assert/strict";
import { join } from "node:path";
import { Buffer } from "node:buffer";
import { gzipSync } from "node:zlib";
import { encodeB33, encodeBase64, exportPath, importPath } from "../../mod.ts";
import {
  bytesOf,
  exported,
  fixture,
  jsonOf,
  LOSSLESS,
  memoryBook,
  namesIn,
  newSite,
  scratch,
  textOf,
  utf8,
} from "../helpers.ts";

const [a, b] = [newSite(), newSite()];

function imported(content, options) {
  using book = memoryBook();
  return { report: book.import(content, options), names: namesIn(book), rows: [...book.list()] };
}

Deno.test("hosts-plain.txt gives Java's names, however it was saved", () => {
  const text = textOf("feed/hosts-plain.txt");
  const wide = Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le");
  const forms = [
    text,
    `\ufeff${text}`,
    text.replaceAll("\n", "\r"),
    `My hosts\n${text}`,
    wide,
    wide.subarray(2),
    Buffer.from(wide).swap16(),
    gzipSync(text),
    gzipSync(wide),
  ];
  for (const form of forms) {
    assert.deepEqual(imported(form).names, jsonOf("feed/hosts-plain-expected.json"));
  }
});

Deno.test("as-found/: each oddity has its right reading, and no private key is kept", () => {
  const lines = jsonOf("as-found/expected.json");
  const { report, names } = imported(bytesOf("as-found/hosts.txt"));
  assert.deepEqual(
    names,
    Object.fromEntries(lines.filter(({ b32 }) => b32).map(({ name, b32 }) => [name, [b32]])),
  );
  const brief = (list) => list.map(({ line, code }) => `${line} ${code}`);
  assert.deepEqual(brief(report.problems), ["1 bad_line", "18 bad_address", "19 truncated"]);
  assert.deepEqual(brief(report.warnings), ["12 trailing_bytes_dropped", "13 private_key_dropped"]);
  using book = memoryBook();
  book.import(bytesOf("as-found/hosts.txt"));
  assert.ok(
    !exported(book, LOSSLESS).includes(textOf("as-found/hosts.txt").split("\n")[12].slice(-40, -4)),
  );
});

Deno.test("what is no list is named for what it is, and --strict keeps all or nothing", () => {
  const faults = [
    ["\n<!DOCTYPE html><title>Proxy error</title>", "html_page"],
    [bytesOf("keys/sig7.dat"), "not_a_list"],
    ["", "empty_list"],
    ["just\nwords", "nothing_readable"],
    [gzipSync(textOf("feed/hosts-plain.txt")).subarray(0, 30_000), "damaged"],
    [textOf("format-1/export.json").split("\n").slice(0, 4).join("\n"), "truncated"],
  ];
  using book = memoryBook();
  for (const [content, code] of faults) {
    assert.throws(() => book.import(content), { code, kind: "input" });
  }
  assert.throws(() => book.import(`a.i2p=${a.base64}\nbad`, { strict: true }), {
    code: "strict",
    message: /line 2/,
  });
  assert.deepEqual(book.import(`a.i2p=${a.base64}`, { dryRun: true }).changes, [{
    change: "added",
    name: "a.i2p",
  }]);
  assert.deepEqual([namesIn(book), book.history()], [{}, []]);
});

Deno.test("a b33 in a file is private unless a book is asked for", () => {
  assert.equal(imported(`a.i2p=${a.b33}`).rows[0].book, "private");
  assert.equal(imported(`a.i2p=${a.b33}`, { book: "local" }).rows[0].book, "local");
  assert.equal(
    imported(`name,book,b32\na.i2p,private,${a.b32}`, { book: "router" }).rows[0].book,
    "private",
  );
});

Deno.test("Java's blockfile imports as Java reads it", () => {
  const { lists, lookup, reverse, removed } = jsonOf("java/hostsdb-expected.json");
  using book = memoryBook();
  assert.deepEqual(book.import(bytesOf("java/hostsdb.blockfile")).problems, []);
  for (
    const [list, name] of [["privatehosts.txt", "private"], ["userhosts.txt", "local"], [
      "hosts.txt",
      "router",
    ]]
  ) {
    const found = [...book.list({ book: name })].map((
      one,
    ) => [one.name, one.b32, one.source, Date.parse(one.added), one.note]);
    const due = Object.entries(lists[list]).sort(([x], [y]) => x < y ? -1 : 1)
      .flatMap(([host, targets]) =>
        targets.map((
          { b32, properties: { s, a, notes } },
        ) => [host, b32, s, Number(a), notes ?? null])
      );
    assert.deepEqual(found, due);
  }
  for (const [name, b32] of Object.entries(lookup)) {
    assert.equal(book.lookup(name).matches[0].b32, b32);
  }
  // Java's own reverse index has lost some names.
  for (const [b32, names] of Object.entries(reverse).filter(([, names]) => names.length > 0)) {
    assert.deepEqual(book.lookup(b32).matches[0].names, names.toSorted());
  }
  for (const name of removed) assert.equal(book.lookup(name).found, false);
  book.import(bytesOf("java/hostsdb.blockfile"));
  assert.equal(book.history().length, 1);
});

Deno.test("a looping or cut blockfile gives what can be read, and says that it is damaged", () => {
  const bytes = bytesOf("java/hostsdb.blockfile");
  const view = new DataView(bytes.buffer);
  for (let page = 0; page < bytes.length / 1024; page++) {
    const at = page * 1024;
    if (view.getUint32(at) === 0x5370616e && view.getUint32(at + 12) !== 0) {
      view.setUint32(at + 12, page + 1);
    }
  }
  const { report } = imported(bytes);
  assert.ok(report.added > 0 && report.added < 284);
  assert.match(report.problems[0].message, /loop/);
  assert.match(
    imported(bytesOf("java/hostsdb.blockfile").subarray(0, 150_000)).report.problems[0].message,
    /page \d+ is missing/,
  );
});

Deno.test("Java's blind cache imports as Java reads it", () => {
  using book = memoryBook();
  book.import(bytesOf("java/router.blindcache.dat"));
  for (const due of jsonOf("java/blindcache-expected.json")) {
    const { secret, clientKey, auth } = book.encryptedSites().find((site) =>
      encodeB33(site.b33) === due.b33
    );
    assert.deepEqual([secret, clientKey && encodeBase64(clientKey), auth ?? "none"], [
      due.secret,
      due.clientPrivateKeyBase64,
      due.authType,
    ]);
    assert.equal(book.lookup(due.b33).matches[0].destination, due.destinationBase64);
    if (due.b32) assert.equal(book.lookup(due.b32).matches[0].b33, due.b33);
  }
});

Deno.test("i2pd's folder imports with its b33 rows, rows without files and files without rows", () => {
  const { entries, unreferencedFiles, local } = jsonOf("i2pd/index.json").addressbook;
  using book = memoryBook();
  importPath(book, fixture("i2pd"));
  for (const { name, kind, address, destination } of entries) {
    const [match] = book.lookup(name).matches;
    assert.equal(match[kind], address);
    assert.equal(book.entries([name.toLowerCase()])[0].book, kind === "b33" ? "private" : "router");
    if (kind === "b32") assert.equal(match.destination, destination ?? null);
  }
  for (const { destination } of unreferencedFiles) assert.ok(book.lookup(destination).found);
  assert.equal(book.entries([local.entries[0].name])[0].book, "local");
  assert.equal(
    book.lookup("hidden-garden.i2p").matches[0].destination,
    jsonOf("i2pd/index.json").keys[1].destination,
  );
});

Deno.test("a Java folder brings its subscriptions, but none outside I2P, and not its stale hosts.txt", () => {
  using folder = scratch();
  folder.write("hostsdb.blockfile", bytesOf("java/hostsdb.blockfile"));
  folder.write("hosts.txt", `stale.i2p=${a.base64}`);
  folder.write(
    "addressbook/subscriptions.txt",
    "# feeds\nhttp://feed.i2p/hosts.txt\nhttp://example.org/hosts.txt\n",
  );
  using book = memoryBook();
  const { problems } = importPath(book, folder.folder);
  assert.deepEqual(book.feeds().map(({ url }) => url), ["http://feed.i2p/hosts.txt"]);
  assert.deepEqual(problems.map(({ file, line, code }) => [file, line, code]), [[
    join("addressbook", "subscriptions.txt"),
    3,
    "clearnet_refused",
  ]]);
  assert.equal(book.lookup("stale.i2p").found, false);
});

Deno.test("our i2pd folder has the very files that i2pd wrote, and prunes an older export", () => {
  using folder = scratch();
  using book = memoryBook();
  book.add("secret.i2p", a.base64, { book: "private" });
  importPath(book, fixture("i2pd"));
  exportPath(book, folder.path("out"), { format: "i2pd", all: true });
  assert.match(
    Deno.readTextFileSync(folder.path("out/addresses.csv")),
    /^hidden-garden\.i2p,[a-z2-7]{56}$/m,
  );
  exportPath(book, folder.path("out"), { format: "i2pd", prune: true });
  for (
    const { name, file, address } of jsonOf("i2pd/index.json").addressbook.entries.filter((
      { file },
    ) => file)
  ) {
    assert.deepEqual(
      Deno.readFileSync(folder.path(file.replace("addressbook", "out"))),
      bytesOf(`i2pd/${file}`),
    );
    assert.ok(
      Deno.readTextFileSync(folder.path("out/addresses.csv")).includes(
        `${name.toLowerCase()},${address.slice(0, 52)}\n`,
      ),
    );
  }
  assert.ok(!folder.names(`out/b${a.b32[0]}`).includes(a.b32.slice(0, -4)));
  assert.throws(() => exportPath(book, folder.folder, { format: "i2pd" }), { code: "file_exists" });
});

Deno.test("CSV cells stay text in a spreadsheet, and come back as they were", () => {
  const notes = ["=1+1", "-2", "@a", " +b", "'=c", 'a,"b";\nc', "plain"];
  using book = memoryBook();
  notes.forEach((note, at) => book.add(`n${at}.i2p`, a.base64, { note }));
  book.add("z.i2p", b.base64, { b33: b.b33 });
  const csv = exported(book, { format: "csv", all: true });
  assert.doesNotMatch(csv, /,"?\s*[=+@-]/);
  const { rows } = imported(csv);
  assert.deepEqual(rows, [...book.list()]);
});

Deno.test("CSV as a spreadsheet saves it reads, and a stray quote costs one row", () => {
  const { report, names } = imported(
    `My book\r\nsep=;\r\nNote;Name;B32\r\n"open;bad.i2p;x\r\n;;\r\nok;a.i2p;${a.b32};\r\n`,
  );
  assert.deepEqual([names, report.problems.map(({ line }) => line)], [{ "a.i2p": [a.b32] }, [4]]);
  assert.equal(imported(`name, note, b32\na.i2p, , ${a.b32}`).rows[0].note, null);
  assert.deepEqual(imported(`${a.b32.slice(0, 52)},a.i2p`).names, { "a.i2p": [a.b32] });
  assert.equal(
    imported(`[{"name":"a.i2p","b32":"${a.b32}","note":"caf\ufffd"}]`).report.warnings.length,
    1,
  );
  const latin = new Uint8Array([...utf8(`name,b32,note\na.i2p,${a.b32},caf`), 0xe9]);
  assert.equal(imported(latin).report.warnings[0].code, "bad_encoding");
});

Deno.test("an export says what it could not hold, and holds nothing private unasked", () => {
  using book = memoryBook();
  book.add("open.i2p", a.base64, { note: "a note" });
  book.add("open.i2p", newSite().base64, { append: true });
  book.add("club.i2p", b.base64, { secret: "sesame" });
  assert.deepEqual(book.export(() => {}).omitted, { "further targets": 1, "notes": 1 });
  for (const format of ["hosts", "csv", "json", "i2pd"]) {
    assert.doesNotMatch(exported(book, { format }), /club\.i2p/);
    assert.match(exported(book, { format, all: true }), /club\.i2p/);
    assert.doesNotMatch(exported(book, { format, all: true }), /sesame/);
  }
  const pretty = JSON.stringify(JSON.parse(exported(book, LOSSLESS)), null, 2);
  assert.deepEqual(imported(pretty).rows, [...book.list()]);
});

/** Put together from the specification, as Java I2P 2.8.0 writes only format 1.2 and version 4. */
function oneNameBlockfile(minor, version, note) {
  const short = (number) => [number >> 8, number & 0xff];
  const page = (number) => [0, 0, ...short(number)];
  const string = (
    text,
  ) => [...text.length < 255 ? [text.length] : [0xff, ...short(text.length)], ...utf8(text)];
  const mapping = (pairs) => {
    const body = Object.entries(pairs).flatMap((
      [key, value],
    ) => [...string(key), 0x3d, ...string(value), 0x3b]);
    return [...short(body.length), ...body];
  };
  const table = (first, records) => [
    [...utf8("SkipList"), ...page(first + 1)],
    [
      ...utf8("Span"),
      ...Array(14).fill(0),
      ...short(records.length),
      ...records.flatMap((
        [key, value],
      ) => [...short(key.length), ...short(value.length), ...utf8(key), ...value]),
    ],
  ];
  const pages = [
    [
      0x31,
      0x41,
      0xde,
      0x49,
      0x32,
      0x50,
      1,
      minor,
      ...Array(16).fill(0),
      ...page(minor === 2 ? 1024 : 0),
    ],
    ...table(2, [["%%__INFO__%%", page(4)], ["userhosts.txt", page(6)]]),
    ...table(4, [["info", mapping({ lists: "userhosts.txt", version })]]),
    ...table(6, [["a.i2p", [
      ...version === "4" ? [1] : [],
      ...mapping({ notes: note }),
      ...a.destination.bytes,
    ]]]),
  ];
  return new Uint8Array(
    pages.flatMap((bytes) => [...bytes, ...Array(1024 - bytes.length).fill(0)]),
  );
}

Deno.test("a blockfile of format 1.1 and version 3 reads, as does a note of over 255 bytes", () => {
  for (const [minor, version, note] of [[1, "3", "old"], [2, "4", "x".repeat(300)]]) {
    const [row] = imported(oneNameBlockfile(minor, version, note)).rows;
    assert.deepEqual([row.name, row.book, row.b32, row.note], ["a.i2p", "local", a.b32, note]);
  }
  assert.throws(() => imported(oneNameBlockfile(2, "5", "")), { code: "unsupported_version" });
});
