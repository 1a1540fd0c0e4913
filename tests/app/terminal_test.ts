/** What people see at a terminal of 80 columns, which util-linux's `script` provides. */
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import stringWidth from "string-width";
import { qrText } from "../../app/qr.ts";
import { AddressBook, encodeKeyFile } from "../../mod.ts";
import { CLI, cli, newSite, run, scratch } from "../helpers.ts";

const NEEDS_SCRIPT = { ignore: Deno.build.os !== "linux" || !existsSync("/usr/bin/script") };
const LONG_NAME = `${"a-very-long-name-".repeat(3)}site.i2p`;
const NOTE = "日本語のフォーラム 🎉 and a good many more words than a line can hold";
const [site, other] = [newSite(), newSite()];

function bookIn(folder) {
  using book = AddressBook.open(folder.db);
  book.add("forum.i2p", site.base64, { note: NOTE });
  book.add(LONG_NAME, other.b33);
  book.probes.save([{
    target: book.probes.targets(["forum.i2p"])[0],
    state: "up",
    checked: Date.UTC(2026, 0, 2),
  }]);
}

async function atTerminal(folder, words, columns = 80) {
  const command = [Deno.execPath(), "--quiet", ...CLI, "--db", folder.db].map((word) => `'${word}'`)
    .join(" ");
  const { out } = await run("script", [
    "-qec",
    `stty cols ${columns} rows 24; ${command} ${words}`,
    "/dev/null",
  ]);
  return out.replaceAll("\r", "").replace(/\n$/, "").split("\n");
}

Deno.test(
  "list and search fit the terminal, and are never cut in a pipe",
  NEEDS_SCRIPT,
  async () => {
    using folder = scratch();
    bookIn(folder);
    for (const words of ["list", "search i2p"]) {
      const lines = await atTerminal(folder, words);
      assert.deepEqual(lines.filter((line) => stringWidth(line) > 80), []);
      assert.ok(lines.includes(LONG_NAME));
      assert.match(
        lines.at(-1),
        new RegExp(`^forum.i2p +local +${site.b32.slice(0, 10)}… +up +日本語.*…$`),
      );
    }
    assert.ok((await atTerminal(folder, "list", 200)).at(-1).includes(site.b32));
    const { out } = await cli(["--db", folder.db, "list"], { env: { COLUMNS: "80" } });
    for (const whole of [LONG_NAME, NOTE, site.b32, other.b33]) assert.ok(out.includes(whole));
  },
);

Deno.test("a QR code that would not fit holds the link with the b32", NEEDS_SCRIPT, async () => {
  using folder = scratch();
  bookIn(folder);
  const link = (value) => `http://forum.i2p/?i2paddresshelper=${value}`;
  for (const [columns, value] of [[80, site.b32], [120, site.base64]]) {
    const [first, ...rest] = await atTerminal(folder, "jump forum.i2p --qr", columns);
    assert.equal(first, link(site.base64));
    assert.ok(rest.join("\n").endsWith(qrText(link(value))));
    assert.ok(rest.every((line) => line.length <= columns));
  }
  assert.match(
    (await atTerminal(folder, "jump forum.i2p --qr", 30)).at(-1),
    /needs a terminal of \d+ columns/,
  );
});

Deno.test("lookup shows the book, the source, the note and the state", async () => {
  using folder = scratch();
  bookIn(folder);
  const { out } = await cli(["--db", folder.db, "lookup", site.b32]);
  assert.match(
    out,
    /book +local\n +source +user, added .*\n +note +日本語.*\n +state +up, seen 2026-01-02/,
  );
});

Deno.test("register says where to submit its line, and warns of a name that is another site's", async () => {
  using folder = scratch();
  bookIn(folder);
  const [own, strangers] = [site, other].map(({ key }, at) =>
    folder.write(`${at}.dat`, encodeKeyFile(key))
  );
  const register = (...args) => cli(["--db", folder.db, "register", "forum.i2p", ...args]);
  const taken = await register("--key", strangers);
  assert.deepEqual([taken.status, taken.out.trim().split("\n").length], [0, 1]);
  assert.match(taken.err, new RegExp(`another site, ${site.b32}.*http://reg.i2p/add`, "s"));
  for (
    const args of [["--key", own], ["--key", strangers, "--old-key", own, "--action", "changedest"]]
  ) {
    assert.doesNotMatch((await register(...args)).err, /warning/);
  }
});
