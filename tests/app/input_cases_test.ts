/** Input as people hold it: the files of fixtures/cases/input, and others of their kinds. */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { encodeBase64, importPath } from "../../mod.ts";
import { readSecret } from "../../app/cli/secrets.ts";
import { parseClientKey } from "../../lib/address/credentials.ts";
import { parseSpreadsheetTime } from "../../lib/formats/spreadsheet_time.ts";
import {
  cli,
  cliOn,
  exported,
  feed,
  fixture,
  hex,
  line,
  memoryBook,
  namesIn,
  newSite,
  PRIVATE_MODE,
  scratch,
  serve,
  textOf,
} from "../helpers.ts";

const input = (name) => fixture(`cases/input/${name}`);
const ALDER = "shkosk3jdvwvczisjkh2kpvaafc5rxqzxac52vxl2s6puv4cqbhq.b32.i2p";
const BIRCH = "zwvi2j54utzhnt4rxotd37rsfgjboi4akv5zerfyfkfm6uurmpta.b32.i2p";
const CLUB = "34c22x6rn2goeyblusb473653pjucwo3jzo3xyygb6ieodeq6jsennnb.b32.i2p";
const [a, b] = [newSite(), newSite()];

function imported(content) {
  using book = memoryBook();
  const report = book.import(content);
  return { report, names: namesIn(book), rows: [...book.list()], nameless: book.nameless() };
}

Deno.test("add takes a file's line for that name, or all of its lines, and guesses none", async () => {
  using folder = scratch();
  const ib = cliOn(folder.db);
  assert.equal((await ib("add", "two.i2p", input("two-signed-lines.txt"))).json.b32, BIRCH);
  const { lines } = await ib("add", input("two-signed-lines.txt"));
  assert.deepEqual(lines.map(({ name, status }) => `${name} ${status}`), [
    "one.i2p added",
    "two.i2p unchanged",
  ]);

  using book = memoryBook();
  const two = textOf("cases/input/two-destinations.txt");
  for (
    const text of [
      two,
      two.replace("\n", " "),
      two.replace("\n", ""),
      textOf("cases/input/two-signed-lines.txt"),
    ]
  ) {
    assert.throws(() => book.add("alder.i2p", text), {
      code: "several_addresses",
      message: /two destinations/,
    });
  }
  assert.throws(() => book.add(null, textOf("cases/input/helper-twice.txt")), {
    message: /i2paddresshelper appears twice/,
  });
  assert.throws(() => book.add(null, line("add", "x.i2p", a, 1).replace("x.i2p", "y.i2p")), {
    code: "bad_signature",
  });
  assert.throws(() => book.add(null, line("remove", "x.i2p", a, 1)), { code: "bad_line" });
  assert.equal(book.add("mine.i2p", `x.i2p=${a.base64}`).warnings[0].code, "other_name");
});

Deno.test("add, lookup, b33 and inspect read the same pasted forms", async () => {
  const forms = [
    `http://${a.b32}/blog?x=1#top`,
    `<${a.b32}:0>`,
    `"${a.base64}",`,
    `[a site](http://${a.b32.toUpperCase()}/)`,
    `${a.b32.slice(0, 20)}\u200b${a.b32.slice(20)}`,
    a.base64.replace(/.{64}/g, "$&\r\n"),
    `x.i2p=${a.base64.replace(/.{64}/g, "$&\n")}`,
    `http://x.i2p/a?b&amp;i2paddresshelper=${encodeURIComponent(a.base64)}`,
  ];
  for (const form of forms) {
    using book = memoryBook();
    assert.equal(book.add("http://X.i2p/", form).b32, a.b32, form);
    assert.equal(book.lookup(form).matches[0].b32, a.b32, form);
  }
  using folder = scratch();
  const ib = cliOn(folder.db);
  const { lines } = await ib("inspect", ...forms);
  assert.deepEqual(lines.map(({ b32 }) => b32), forms.map(() => a.b32));
  assert.equal((await ib("b33", forms.at(-1))).json.b33, a.b33);
  const key = input("two-line.i2pkeys");
  assert.match((await ib("register", "http://Alder.i2p/", "--key", key)).json.line, /^alder\.i2p=/);
  assert.equal((await ib("add", "alder.i2p", key)).json.b32, ALDER);
});

Deno.test("www. that is another site: import, lookup and jump all say so", async () => {
  using folder = scratch();
  const ib = cliOn(folder.db);
  const [{ message }] = (await ib("import", input("www-hosts.txt"))).json.problems;
  assert.match(message, new RegExp(`another destination.*i2pbook add www.alder.i2p ${BIRCH}`));
  for (const command of ["lookup", "jump"]) {
    const { json, err } = await ib(command, "www.alder.i2p");
    assert.deepEqual([json.answeredAs, /answers for alder\.i2p/.test(err)], ["alder.i2p", true]);
  }
});

Deno.test("a link's helper is weighed against the book, by the command and on the page", async () => {
  using folder = scratch();
  const link = textOf("cases/input/helper-link.txt");
  const lookup = (...flags) => cli(["--db", folder.db, "lookup", "-", ...flags], { input: link });
  assert.match((await lookup()).err, /carries an address.*i2pbook add LINK/);
  await cliOn(folder.db)("add", "alder.i2p", ALDER);
  const { json, err } = await lookup("--json");
  assert.deepEqual(json.helper, { b32: BIRCH, agrees: false });
  assert.match(err, /helper is not the book's destination/);
  await using server = await serve(folder.db);
  const page = async (text) => (await server.request(`/?q=${encodeURIComponent(text)}`)).text;
  assert.match(await page(link), /helper is not the book/);
  assert.doesNotMatch(await page(`http://alder.i2p/?i2paddresshelper=${ALDER}`), /role="alert"/);
});

Deno.test("a hosts.txt of hashes says that routers skip them", async () => {
  using folder = scratch();
  await cliOn(folder.db)("import", input("addresses.csv"));
  const { json, err } = await cliOn(folder.db)(
    "export",
    "--format",
    "hosts",
    "-o",
    folder.path("hosts.txt"),
  );
  assert.deepEqual(json.omitted, { destinations: 3 });
  assert.match(err, /3 of 3 .*routers skip them.*lookup --router --incomplete/);
});

Deno.test("an empty secret file is refused, and a padded one is kept with a warning", async () => {
  using folder = scratch();
  const add = (file) => cliOn(folder.db)("add", "club.i2p", CLUB, "--secret-file", input(file));
  const empty = await add("empty.txt");
  assert.deepEqual([empty.status, /is empty/.test(empty.json.error.message), folder.names()], [
    2,
    true,
    [],
  ]);
  assert.equal((await add("secret-trailing-space.txt")).json.warnings[0].code, "secret_padded");
  const { lines } = await cliOn(folder.db)("export", "--all", "--secrets");
  assert.equal(readSecret("secret", undefined, folder.write("blank", "sesame\r\n  \n")), "sesame");
  assert.equal(
    lines.at(-1).secret,
    textOf("cases/input/secret-trailing-space.txt").replace("\n", ""),
  );
});

Deno.test("a client key is read as tools and configurations write it", () => {
  const key = hex("fbff".repeat(16));
  const [ours, standard] = [encodeBase64(key), key.toBase64()];
  for (
    const text of [
      standard,
      `friend:${ours}`,
      `# mine\ni2cp.leaseSetPrivKey = ${ours}\n`,
      `option.i2cp.leaseSetClient.psk.0=ZnJpZW5k:${ours}`,
    ]
  ) {
    assert.deepEqual(parseClientKey(text), key);
  }
  assert.throws(() => parseClientKey(`i2cp.leaseSetClient.dh.0 = friend:${ours}`), {
    message: /public key/,
  });
  assert.throws(() => parseClientKey(`a:${ours}\nb:${ours}`), { code: "bad_key" });
});

Deno.test("keygen --client writes a private file, and prints no DH key", async () => {
  using folder = scratch();
  const { json, out } = await cli(["--json", "keygen", folder.path("alice.key"), "--client", "dh"]);
  const key = Deno.readTextFileSync(json.file).trim();
  assert.deepEqual([
    parseClientKey(key).length,
    out.includes(key),
    Deno.statSync(json.file).mode & 0o777,
  ], [32, false, PRIVATE_MODE]);
  assert.deepEqual([json.i2pd[2], json.java[2]], [
    `i2cp.leaseSetClient.dh.0 = alice:${json.siteKey}`,
    `option.i2cp.leaseSetClient.dh.0=YWxpY2U=:${json.siteKey}`,
  ]);
  assert.match(json.java[3], /^option\.i2cp\.leaseSetPrivKey=[A-Za-z0-9~-]{43}=$/);
});

Deno.test("import takes bare addresses", () => {
  const { report, nameless } = imported(textOf("cases/input/peers.txt"));
  assert.deepEqual([report.nameless, nameless.map(({ b32 }) => b32)], [2, [ALDER, BIRCH]]);
  const mixed = imported(`${a.base64} # a friend\nhttp://${b.b32}/\nwhat?`);
  assert.deepEqual([
    mixed.nameless.flatMap(({ note }) => note ?? []),
    mixed.report.nameless,
    mixed.report.rejected,
  ], [["a friend"], 2, 1]);
});

Deno.test("import takes the jump links of any text, page or bookmarks, but not a proxy's page or a feed's", () => {
  const due = { "alder.i2p": [ALDER], "birch.i2p": [BIRCH] };
  const [first, second] = textOf("cases/input/links.md").match(/http:[^\s)]+/g);
  const escaped = first.replace("?", "?a=(1)&amp;").replaceAll("=", "&#61;");
  const texts = [
    textOf("cases/input/links.md"),
    `See ${first}, and (${second}).\nhttp://plain.i2p/\nhttp://other.i2p/\nhttp://third.i2p/`,
    `<!doctype html><style>${
      "a{} ".repeat(50_000)
    }</style><a href="${escaped}">${second}</a><a href='${second}'>`,
    `<!DOCTYPE NETSCAPE-Bookmark-file-1>\n<DT><A HREF="${first}">A</A>\n<DT><A HREF="${second}">B</A>`,
    JSON.stringify({ roots: { children: [{ url: first }, { url: second }] } }).replaceAll(
      "/",
      "\\/",
    ).replaceAll("=", "\\u003D"),
    `alder.i2p=${ALDER}\nAlso try ${second} today`,
  ];
  for (const text of texts) {
    const { names, report } = imported(text);
    assert.deepEqual([names, report.problems], [due, []], text.slice(0, 40));
  }
  using book = memoryBook();
  for (
    const page of [
      `<title>I2Pd HTTP proxy</title><a href="${first}">`,
      `<html><link href="http://proxy.i2p/a.css">${first}`,
      "<html>No links",
    ]
  ) {
    assert.throws(() => book.import(page), { code: "html_page" });
  }
  assert.deepEqual([feed(book, texts[1]).status, feed(book, texts[3]).error.code, namesIn(book)], [
    "failed",
    "html_page",
    {},
  ]);
});

Deno.test("a spreadsheet's CSV keeps its letters and the dates that have one reading", () => {
  using book = memoryBook();
  const { warnings } = importPath(book, input("excel.csv"));
  const [{ note, added }] = book.list();
  assert.deepEqual([note, added, warnings.map(({ line, code }) => `${line} ${code}`)], [
    "café",
    "2025-03-04T00:00:00.000Z",
    ["2 bad_encoding"],
  ]);
  for (
    const text of [
      "25/3/2025",
      "3/25/2025",
      "2025/03/25",
      "25-Mar-2025",
      "March 25, 2025",
      "3/25/2025 12:00 AM",
    ]
  ) {
    assert.equal(parseSpreadsheetTime(text), Date.UTC(2025, 2, 25), text);
  }
  for (const text of ["04/03/2025", "04.03.25", "31.02.2025"]) {
    assert.throws(() => parseSpreadsheetTime(text), { code: "bad_time" });
  }

  const stray = Buffer.concat([Buffer.from(`a.i2p=${a.b32} # Génü `), Buffer.of(0xeb, 0x0a)]);
  assert.equal(imported(stray).rows[0].note, "Génü \ufffd");
  const bytes = Buffer.from(`a.i2p=${a.b32} # ${"€ü𝄞".repeat(40)}`);
  const { report, rows } = imported([...bytes].map((byte) => Uint8Array.of(byte)));
  assert.deepEqual([rows[0].note, report.warnings], ["€ü𝄞".repeat(40), []]);
});

Deno.test("no escape sequence of a feed's reaches a CSV export", () => {
  using book = memoryBook();
  feed(book, `a.i2p=${a.b32} # \x1b]0;title\x07\u009b2J\u202e`);
  assert.equal(
    exported(book, { format: "csv" }).split(",").at(-2),
    '"\ufffd]0;title\ufffd\ufffd2J\ufffd"',
  );
});
