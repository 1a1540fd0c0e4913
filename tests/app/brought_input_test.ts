/** What people bring from other programs: their exports, their notes, and their ways to write an address. */
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { importPath, inspect } from "../../mod.ts";
import { parseClientKey } from "../../lib/address/credentials.ts";
import {
  cli,
  cliOn,
  exported,
  feed,
  fixture,
  memoryBook,
  newSite,
  scratch,
  serve,
  textOf,
  utf8,
} from "../helpers.ts";

const input = (name) => fixture(`cases/input/${name}`);
const [a, b] = [newSite(), newSite()];
const SUSI = textOf("cases/input/susidns-private-export.txt");
const LARCH = "w2gzpvdpeyklg3ozw2rox2isxxjwvxmbokamm2tjleslteumr5qa.b32.i2p";
const SOUTH = "qv4uqtqjaovg6f75lf67fsvbzxbumbndjltlcqxadn5x2zdssmxq.b32.i2p";
const ROWAN = "gzwsgwj23di67scnb2aezvduqbklzw6ti7cjqbamkdo4s2lec3vrj7wb.b32.i2p";
const booksIn = (book) => [...book.list()].map((entry) => `${entry.name} ${entry.book}`);

Deno.test("the export of Java's private list stays private, however it is saved or asked for", () => {
  const headed = (heading) => SUSI.replace(/^.*/, `# Address book: ${heading}`);
  const texts = [
    SUSI,
    SUSI.replaceAll("\n", "\r\n"),
    `\ufeff\n${SUSI}`,
    SUSI.replaceAll(" ", "\u00a0"),
    headed("/home/me/.i2p/privatehosts.txt"),
    headed("C:\\Users\\Me (work)\\I2P\\privatehosts.txt"),
    headed("MetaNamingService (/var/lib/i2p/privatehosts.txt)"),
    `<html><body><pre>${SUSI.trim()}</pre>`,
    `My names:\n\`\`\`\n${SUSI}\`\`\`\n`,
    `\`\`\`\n${SUSI}\`\`\`\n`,
  ];
  for (const text of texts) {
    for (const asked of [undefined, "router", "local"]) {
      using book = memoryBook();
      book.import(text, { book: asked });
      assert.deepEqual(booksIn(book), ["my-diary.i2p private", "my-nas.i2p private"], text);
      assert.equal(exported(book), "");
    }
  }
  using book = memoryBook();
  const { problems } = feed(book, [SUSI, "# Address book: B (hosts.txt)", `a.i2p=${a.base64}`]);
  assert.deepEqual(problems.map(({ code }) => code), ["private_line", "private_line"]);
  assert.deepEqual(booksIn(book), ["a.i2p router"]);
});

Deno.test("each list of one Java export goes to its own book, but no feed's does", () => {
  const text = [
    "# Address book: /i2p/privatehosts.txt",
    `a.i2p=${a.base64}`,
    "# Address book: BlockfileNamingService (userhosts.txt)",
    `b.i2p=${b.base64}`,
    `club.i2p=${a.b33}`,
    "# Address book: /privatehosts/hosts.txt",
    `c.i2p=${b.base64}`,
  ];
  using book = memoryBook();
  book.import(text.join("\n"));
  assert.deepEqual(booksIn(book), [
    "a.i2p private",
    "b.i2p local",
    "c.i2p router",
    "club.i2p private",
  ]);
  using other = memoryBook();
  feed(other, text.slice(2, 4));
  assert.deepEqual(booksIn(other), ["b.i2p router"]);
});

Deno.test("a copy of privatehosts.txt is private, and so is what add takes from an export", async () => {
  using folder = scratch();
  for (const name of ["privatehosts (1).txt", "PrivateHosts.txt.bak"]) {
    using book = memoryBook();
    importPath(book, folder.write(name, `a.i2p=${a.base64}`));
    assert.deepEqual(booksIn(book), ["a.i2p private"]);
  }
  const { lines } = await cliOn(folder.db)("add", input("susidns-private-export.txt"));
  assert.deepEqual(lines.map(({ book }) => book), ["private", "private"]);
  const own = folder.write("privatehosts.txt", `a.i2p=${a.base64}`);
  assert.equal((await cliOn(folder.db)("add", own)).json.book, "private");
  using book = memoryBook();
  assert.equal(book.add("my-nas.i2p", SUSI).book, "private");
});

Deno.test("a private list stays so when files are joined, and under a person's own heading", () => {
  const [heading] = SUSI.split("\n");
  for (const mark of [heading, "# i2pbook: private names start here"]) {
    using book = memoryBook();
    book.import(`a.i2p=${a.base64}${mark}\n# Address book: my friends\nb.i2p=${b.base64}`);
    assert.deepEqual(booksIn(book), ["a.i2p router", "b.i2p private"]);
    assert.deepEqual([...book.list()].map(({ note }) => note), [null, null]);
  }
  // What one site's owner writes in a signed line must not send the rest of a list anywhere.
  using book = memoryBook();
  book.import(`a.i2p=${a.base64}#!sig=AA${heading}=1\nb.i2p=${b.base64}`);
  assert.deepEqual(booksIn(book), ["b.i2p router"]);
});

Deno.test("a private list's name that is public already says so, and move makes it private", () => {
  using book = memoryBook();
  book.import(`a.i2p=${a.base64}`);
  const { warnings } = book.import(`${SUSI}\na.i2p=${a.base64}`);
  assert.deepEqual(warnings.map(({ code }) => code), ["also_public"]);
  assert.match(exported(book), /^a\.i2p=/);
  assert.deepEqual(book.move("a.i2p", "private", { from: "private" }).books, []);
  assert.equal(book.move("a.i2p", "private").from, "router");
  assert.equal(exported(book), "");
  assert.deepEqual(book.move("a.i2p", "private").books, []);
  book.undo();
  assert.match(exported(book), /^a\.i2p=/);
});

Deno.test("a private name among bookmarks stays private, whatever book they go to", () => {
  using book = memoryBook();
  book.add("a.i2p", a.base64, { book: "private" });
  const page = `<html><a href="http://a.i2p/?i2paddresshelper=${a.base64}">`;
  assert.equal(book.import(page, { book: "router" }).warnings.at(-1).code, "kept_private");
  assert.equal(exported(book), "");
});

/** What an import into an empty book gives, in brief. */
function outcomeOf(content) {
  using book = memoryBook();
  const { problems, warnings } = book.import(content);
  return {
    names: [...book.list()].map(({ name }) => name),
    alone: book.nameless().map(({ b32, b33, encrypted }) => encrypted ? b33 : b32).sort(),
    problems: problems.map(({ line, code }) => `${line} ${code}`),
    warnings: warnings.map(({ code }) => code),
    feeds: book.feeds().map(({ url }) => url),
  };
}

const NOTHING = { names: [], alone: [], problems: [], warnings: [], feeds: [] };
const picked = (alone, more) => (
  { ...NOTHING, alone: alone.sort(), warnings: ["picked_from_text"], ...more }
);

Deno.test("addresses are picked out of Markdown, JSON and bookmarks, and that is said", () => {
  const due = {
    "peers.md": picked([LARCH, SOUTH]),
    "mirrors.json": picked([LARCH, SOUTH]),
    "bookmarks-mixed.html": picked([LARCH, ROWAN], { names: ["fir.i2p"] }),
    "link-text-split.md": picked([], { names: ["larch.i2p"] }),
    "fenced.json": { ...NOTHING, names: ["larch.i2p"] },
    "tunnels/tunnels.conf": picked([
      "fuksc4756avl4uxnsq5k5gw2qrbk3cnawffcoeuq2s4skx7huutq.b32.i2p",
    ]),
    "conf/i2pd.conf": {
      ...NOTHING,
      feeds: ["http://larch.i2p/hosts.txt", "http://rowan.i2p/new.txt"],
    },
  };
  for (const [file, outcome] of Object.entries(due)) {
    const text = textOf(`cases/input/${file}`);
    assert.deepEqual(outcomeOf(text), outcome, file);
    assert.deepEqual(outcomeOf([...utf8(text)].map((byte) => Uint8Array.of(byte))), outcome, file);
  }
});

Deno.test("an export is read whole under a comment or title, and its private names stay so", () => {
  using book = memoryBook();
  book.import(textOf("cases/input/export-after-comment.json"));
  book.add("pet.i2p", a.base64, {
    book: "private",
    note: `http://pet.i2p/?i2paddresshelper=${a.b32}`,
  });
  const rows = (one) => [...one.list()].map(({ name, book, note }) => [name, book, note]);
  assert.deepEqual(rows(book)[0], ["alder.i2p", "local", "A wiki"]);

  const json = exported(book, { format: "json", all: true });
  const texts = [
    `// my backup\n${json}`,
    `# of ${LARCH}\r\n\r\n${json}`,
    `/* my\nbackup */ ${JSON.stringify(JSON.parse(json), null, 2)}`,
    `My backup:\n\`\`\`json\n${json}\`\`\`\n`,
    `My rows\n${[...book.list()].map((row) => JSON.stringify(row)).join("\n")}`,
  ];
  for (const text of texts) {
    using copy = memoryBook();
    assert.deepEqual(copy.import(text).problems, [], text);
    assert.deepEqual(rows(copy), rows(book), text);
    assert.doesNotMatch(exported(copy), /pet/);
  }
});

Deno.test("an address is found whatever stands around it", () => {
  const texts = [
    `peers:\n  - ${LARCH}:4100\n  - "${SOUTH}"`,
    `http://${LARCH}/wiki/Start\nhttp://${SOUTH}/shop?x=1\nhttp://plain.i2p/`,
    `addnode=${LARCH}:0\naddnode=${SOUTH}:0\nproxy=127.0.0.1:4447`,
    `<p align="center">Set your I2P HTTP Proxy, or see http://proxy.i2p/</p>\n${LARCH}, ${SOUTH}.`,
    `# http://${LARCH}/\n## ${SOUTH}`,
    `${LARCH}\nand also _${SOUTH.toUpperCase()}_`,
    `${LARCH},my wiki\n${SOUTH},my shop`,
    `["${LARCH}","line\\n${SOUTH}"]`,
    `[{"name":"North","b32":"${LARCH}"},{"name":"South","b32":"${SOUTH}"}]`,
    `{"a":${"[".repeat(40)}"${LARCH}"${"]".repeat(40)},"b":"http:\\/\\/${SOUTH}"} // cut`,
    `https://a.example/?u=http%3A%2F%2F${LARCH}%2F&t=see%20${SOUTH}`,
    `见${LARCH}和${SOUTH.slice(0, 20)}<wbr>${SOUTH.slice(20)}`,
    `/garlic32/${LARCH.slice(0, 52)}/p2p/Qm and ${SOUTH.replace(".", "====.")}`,
    `http://wiki.i2p/\nSome words\nand more of them\n* ${LARCH} ${SOUTH} ${LARCH}`,
    `${"filler,".repeat(40_000)}${LARCH},${"x".repeat(99)},`.repeat(3) + SOUTH,
    `${"Words.\r".repeat(9000)}see ${LARCH}\r- ${SOUTH}`,
    `http://${LARCH}/?i2paddresshelper=${LARCH} or ?i2paddresshelper=${SOUTH}`,
    `| Name | Address |\n|---|---|\n| My wiki | http://${LARCH}/ |\n| Shop | \`${SOUTH}\` |`,
    `http://${LARCH}/robots.txt\nhttp://${SOUTH}/ghosts`,
    `Set:\n[addressbook]\nsubscriptions = http://a.i2p/hosts.txt\nSee ${LARCH} and ${SOUTH}`,
    `[{"type":"entry","url":"http://${LARCH}"},{"type":"line","url":"http://${SOUTH}"}]`,
  ];
  for (const text of texts) {
    assert.deepEqual(outcomeOf(text), picked([LARCH, SOUTH]), text.slice(0, 200));
  }
  const picture = `<img src="data:image/png;base64,${"A".repeat(5000)}/${"Qx".repeat(900)}">`;
  assert.deepEqual(outcomeOf(`<p>${picture} key: ${a.base64}</p>`), picked([a.b32]));
});

Deno.test("each of several links keeps its own name, and a list's line is still read as one", () => {
  const link = (name, site) => `http://${name}/a%20b?i2paddresshelper=${site.base64}`;
  const named = picked([], { names: ["a.i2p", "b.i2p"] });
  for (
    const text of [
      `See http://other.i2p/,${link("a.i2p", a)},${link("b.i2p", b)}`,
      `[${a.b32}](${link("a.i2p", a)}) [${link("b.i2p", b).slice(0, 60)}...](${link("b.i2p", b)})`,
      `Try ${b.b32}\n- \`b.i2p=${b.base64}\`\nhttps://go.example/?to=${link("a.i2p", a)}`,
      `See http://jump.i2p/go?to=${link("a.i2p", a)} or old.i2p,${link("b.i2p", b).slice(7)}`,
      `<a href="http://find.i2p/?u=${encodeURIComponent(link("a.i2p", a))}">${link("b.i2p", b)}`,
    ]
  ) {
    assert.deepEqual(outcomeOf(text), named, text);
  }
  assert.deepEqual(
    outcomeOf(`a.i2p=${a.base64}\nb.i2p=${b.base64}\nbad_name.i2p=${LARCH}\nand see ${SOUTH}`),
    { ...named, alone: [SOUTH], problems: ["3 bad_name"] },
  );
});

Deno.test("one stray line does not make a list into any text", () => {
  const link = `http://a.i2p/?i2paddresshelper=${a.base64}`;
  const bare = [LARCH, SOUTH].map((address) => address.slice(0, 52));
  const feeds = ["http://a.i2p/hosts.txt", `http://${LARCH}/hosts.txt`];
  const both = { names: ["a.i2p", "b.i2p"] };
  const due = [
    [
      `  ${bare[0]}\n${bare[1]}\n${bare[1].slice(2)}\n${link}`,
      { names: ["a.i2p"], alone: [LARCH, SOUTH].sort(), problems: ["3 b32_length"] },
    ],
    [`${feeds[0]}\n${feeds[1].slice(7)}`, { feeds }],
    [
      `http://${SOUTH}/list\nhttp://${LARCH}/newhosts`,
      { feeds: [`http://${SOUTH}/list`, `http://${LARCH}/newhosts`] },
    ],
    [`My\nfeeds\n${feeds[0]}`, { feeds: [feeds[0]], problems: ["1 bad_url", "2 bad_url"] }],
    [`a.i2p=${a.base64}\n1. \`b.i2p=${b.base64}\`  `, both],
    [`a.i2p=${a.base64}\nb.i2p is ${LARCH}`, { names: ["a.i2p"], problems: ["2 bad_line"] }],
    [`| name | b32 |\n|---|:-:|\n| a.i2p | ${LARCH} |\n| b.i2p | \`${SOUTH}\` |`, both],
    [`${bare[0]},A.I2P.alt\n${bare[1]},b.i2p`, both],
    [
      JSON.stringify([{ tags: [{}], name: "A mirror", b32: LARCH }, { name: "b.i2p", b32: SOUTH }]),
      { names: ["b.i2p"], problems: ["1 bad_name"], warnings: ["unread_column"] },
    ],
  ];
  for (const [text, outcome] of due) {
    assert.deepEqual(outcomeOf(text), { ...NOTHING, ...outcome }, text);
  }
  using folder = scratch();
  using book = memoryBook();
  assert.equal(
    importPath(book, folder.write("subscriptions.txt", `http://${LARCH}/list`)).subscriptions,
    1,
  );
});

Deno.test("a list's line that has a would-be name beside its address is reported", () => {
  const good = `b.i2p=${b.base64}`;
  const spaced = [`mysite ${a.base64}`, `mysite\t${a.base64} # mine`, `mysite.i2p ${a.b32}`];
  const others = [`my site: ${a.base64}`, `${a.base64} mysite`, `mysite,${a.b32}`, `сайт ${a.b33}`];
  for (const line of [...spaced, ...others]) {
    for (const text of [`${good}\n${line}`, `${good}\n${line}\n${line}`]) {
      const { names, alone, problems } = outcomeOf(text);
      assert.deepEqual([names, alone, problems[0]], [["b.i2p"], [], "2 bad_line"], text);
    }
  }
  using book = memoryBook();
  assert.throws(() => book.import(`${good}\n${spaced[0]}`, { strict: true }), /line 2/);
  const unended = ["mysite=", "mysite.com=", "mysite = "].map((start) => start + a.base64);
  for (const line of [...spaced, ...unended]) assert.throws(() => book.import(line), /line 1/);
  assert.deepEqual([booksIn(book), book.nameless()], [[], []]);
  for (const key of ["[irc]\ndestination = ", "tunnel.0.targetDestination="]) {
    assert.deepEqual(outcomeOf(key + a.base64).alone, [a.b32]);
  }
});

Deno.test("what looks like an address and is none is reported with its line", () => {
  const text = `Ours: ${LARCH}\nShort: ${SOUTH.slice(1)}\nMistyped: a${ROWAN.slice(1, 30)}a${
    ROWAN.slice(31)
  }\nAs in example.b32.i2p or ?i2paddresshelper=\nCut: ~${a.base64.slice(0, 450)}`;
  assert.deepEqual(
    outcomeOf(text),
    picked([LARCH], { problems: ["2 b32_length", "3 b33_checksum", "5 truncated"] }),
  );
});

Deno.test("a text with no address says so, a router's page is called one, and no feed is searched", () => {
  using book = memoryBook();
  const refusals = [
    ["<html><title>Forum</title>Hello", "html_page", /Forum.*no jump link, b32 or b33/],
    ['{"a":1}', "nothing_readable", /no jump link, b32 or b33/],
    ["a.i2p/topics/1\nb.i2p/index.php", "nothing_readable", /line 1/],
    ["word ".repeat(20_000), "nothing_readable", /no jump link, b32 or b33/],
    [
      `HTTP/1.1 500 Error\r\n\r\n<html><title>I2Pd HTTP proxy</title>${LARCH}`,
      "html_page",
      /proxy/,
    ],
    [`<html><link href="page_files/proxy.css" rel="stylesheet">${LARCH}`, "html_page", /proxy/],
    [`<html><body><H1>I2P ERROR: DESTINATION NOT FOUND</H1>${LARCH}`, "html_page", /proxy/],
    [`<html><body>${LARCH}<p><i>I2P HTTP Proxy Server<br>`, "html_page", /proxy/],
    [`[{"name":"a.i2p","b32":"${LARCH}"},{"na`, "bad_json", /cut short/],
  ];
  for (const [text, code, message] of refusals) {
    assert.throws(() => book.import(text), { code, message }, text.slice(0, 60));
  }
  for (const file of ["peers.md", "mirrors.json", "link-text-split.md"]) {
    assert.equal(feed(book, textOf(`cases/input/${file}`)).status, "failed");
  }
  assert.deepEqual([booksIn(book), book.nameless()], [[], []]);
});

Deno.test("any addresses between any words are all found, in pieces of any size", async () => {
  const addresses = [LARCH, SOUTH, ROWAN, a.b32];
  const words = fc.string({
    unit: fc.constantFrom(..." \n\r\"'<>()[]{},:;/*_|xé%&\\"),
    maxLength: 30,
  });
  const mark = fc.constantFrom(..." \n\"'<>()[],:/*|");
  await fc.assert(
    fc.property(
      fc.array(fc.tuple(words, mark, fc.constantFrom(...addresses), mark), { minLength: 1 }),
      fc.integer({ min: 1, max: 200 }),
      (parts, size) => {
        const bytes = utf8(`See ${LARCH} and ${parts.flat().join("")}`);
        const count = Math.ceil(bytes.length / size);
        const pieces = Array.from(
          { length: count },
          (_, at) => bytes.slice(at * size, ++at * size),
        );
        const due = [...new Set([LARCH, ...parts.map(([, , address]) => address)])];
        assert.deepEqual(outcomeOf(pieces), picked(due));
      },
    ),
    { seed: 1, numRuns: 200 },
  );
});

Deno.test("a description is the note, and any column that is not read is named once", () => {
  const tried = (text) => {
    using book = memoryBook();
    const { warnings } = book.import(text);
    const unread = warnings.flatMap(({ message }) => message.match(/(?<=")\w+(?=")/g));
    return [[...book.list()].map(({ name, note }) => `${name} ${note}`), unread];
  };
  assert.deepEqual(tried(textOf("cases/input/described.csv")), [["larch.i2p garden wiki"], []]);
  assert.deepEqual(
    tried(`Host;Comment;Note;b32;Owner;Empty\na.i2p;c;n;${LARCH};me;\nb.i2p;c;;${SOUTH};me;`),
    [["a.i2p n", "b.i2p null"], ["Comment", "Owner"]],
  );
  assert.deepEqual(
    tried(JSON.stringify([{ host: "a.i2p", address: LARCH, description: "d", tags: ["x"] }])),
    [["a.i2p d"], ["tags"]],
  );
  assert.deepEqual(
    tried(JSON.stringify([{ name: "a.i2p", address: "127.0.0.1:80", b32: LARCH, comment: {} }])),
    [["a.i2p null"], ["address", "comment"]],
  );
  assert.deepEqual(tried(`a.i2p,${LARCH},wiki\n${SOUTH},b.i2p,shop`), [
    ["a.i2p null", "b.i2p null"],
    ["3"],
  ]);
});

Deno.test("an address is taken as other programs write it, wherever one is due", async () => {
  const label = a.b32.slice(0, 52);
  const forms = [
    `${a.base64}.i2p`,
    `${a.base64.replaceAll("=", "")}.i2p:6881`,
    `http://${a.base64}.i2p/announce`,
    `http://i2p/${a.base64}/`,
    `${label}====.b32.i2p`,
    `${label.toUpperCase()}====`,
    `/garlic32/${label}`,
    `/garlic32/${label}/p2p/QmPeer`,
    `/garlic64/${a.base64}`,
    `socks://localhost:4447/${a.b32}:4100`,
  ];
  for (const form of [...forms, `me@${a.b32}`]) {
    using book = memoryBook();
    assert.equal(book.add("a.i2p", form).b32, a.b32, form);
    assert.deepEqual(book.lookup(form).matches[0].names, ["a.i2p"], form);
    assert.equal(inspect(form, { at: 0 }).b32, a.b32, form);
  }
  using book = memoryBook();
  assert.equal(book.import(forms.map((form, at) => `n${at}.i2p=${form}`).join("\n")).added, 10);
  assert.equal(book.add("club.i2p", `/garlic32/${ROWAN.slice(0, 56)}`).b33, ROWAN);

  using folder = scratch();
  const ib = cliOn(folder.db);
  assert.equal((await ib("add", "larch.i2p", `/garlic32/${label}`)).json.b32, a.b32);
  const { lines } = await ib("lookup", "git@larch.i2p:me/repo.git", "me@larch.i2p");
  assert.deepEqual(lines.map(({ matches }) => matches[0].b32), [a.b32, a.b32]);
  await using server = await serve(folder.db);
  assert.match((await server.request("/?q=me@larc.i2p")).text, /Did you mean .*larch\.i2p/);
});

Deno.test("the hash of no bytes is taken, with a warning", async () => {
  const hash = new Uint8Array(await crypto.subtle.digest("SHA-256", new Uint8Array()));
  const b32 = "4oymiquy7qobjgx36tejs35zeqt24qpemsnzgtfeswmrw6csxbkq.b32.i2p";
  for (const text of [b32, hash.toHex()]) {
    using book = memoryBook();
    const results = [
      book.add("a.i2p", text),
      book.import(`b.i2p=${text}`),
      inspect(text, { at: 0 }),
    ];
    for (const { warnings } of results) assert.equal(warnings[0].code, "empty_hash");
    assert.equal(book.lookup("b.i2p").matches[0].b32, b32);
  }
  assert.match((await cli(["--db", ":memory:", "lookup", b32])).err, /hash of no bytes/);
});

Deno.test("of a pair of keys as a tool prints it, the private one is the client's", () => {
  const [first, second] = textOf("cases/input/x25519-output.txt").trim().split("\n");
  for (const text of [`${first}\n${second}\n`, `${second}\r\n${first}`, second]) {
    assert.match(parseClientKey(text).toHex(), /^8254c329/);
  }
  assert.throws(() => parseClientKey(first), { message: /public key/ });
});

Deno.test("a chat's log that is full of colour codes is text all the same", () => {
  using book = memoryBook();
  const { b32 } = newSite();
  const log = `${
    "\x0304ann\x0f: \x02hi\x02\n".repeat(9)
  }\x1b[1mhttp://x.i2p/?i2paddresshelper=${b32}\x1b[0m`;
  book.import(log);
  assert.equal(book.lookup("x.i2p").matches[0].b32, b32);
});
