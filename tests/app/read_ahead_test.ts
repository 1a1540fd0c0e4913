/** Long lists, read on two threads. */
import assert from "node:assert/strict";
import { receiveMessageOnPort } from "node:worker_threads";
import { readAhead } from "../../app/threads/read_ahead.ts";
import { startThread } from "../../app/threads/start.ts";
import { siteOf } from "../../lib/address/site.ts";
import { PRIVATE_END, PRIVATE_START, readHostsLine } from "../../lib/formats/hosts.ts";
import { preparedItems } from "../../lib/formats/prepared_lines.ts";
import { encodeBase64, encodeKeyFile, importPath } from "../../mod.ts";
import {
  exported,
  feed,
  hostsList,
  line,
  LOSSLESS,
  memoryBook,
  newSite,
  scratch,
} from "../helpers.ts";

const [a, b] = [newSite(), newSite()];
const signed = (name) => line("add", name, a, 0);
const ODD_LINES = [
  `plain.i2p=${a.base64}`,
  signed("signed.i2p"),
  signed("signed.i2p").replace("signed", "forged"),
  ` UPPER.I2P = ${b.base64} `,
  `noted.i2p=${a.base64} # a note`,
  `hash.i2p=${a.b32}`,
  `keys.i2p=${encodeBase64(encodeKeyFile(b.key))}`,
  `cut.i2p=${a.base64.slice(0, 400)}`,
  "",
  "# a comment",
];

Deno.test("the other thread prepares sound lines as they are read here, and no others", async () => {
  const { worker, port } = startThread("reader", { position: new Int32Array(1) });
  port.postMessage({ number: 9, text: ODD_LINES.join("\n") });
  let received;
  while (!(received = receiveMessageOnPort(port))) await new Promise((go) => setTimeout(go, 10));
  port.close();
  worker.terminate();

  const entry = (text) => ({ ...readHostsLine(text), site: siteOf(readHostsLine(text).address) });
  assert.deepEqual(preparedItems(ODD_LINES, received.message), [
    entry(ODD_LINES[0]),
    { type: "signed", text: ODD_LINES[1], isVerified: true },
    null,
    entry(ODD_LINES[3]),
    ...Array(6).fill(null),
  ]);
});

Deno.test("a long list gives the same book and the same report on two threads as on one", () => {
  using folder = scratch();
  const lines = hostsList(12_000).trim().split("\n").flatMap((host, at) =>
    at % 250 > 0
      ? host
      : [host, ...ODD_LINES.map((odd) => odd.replace(/^(\w+)\.i2p=(?!.*#!)/, `$1${at}.i2p=`))]
  );
  lines.splice(9000, 0, PRIVATE_START, `mine.i2p=${b.base64}`, PRIVATE_END, "x".repeat(200_000));
  const path = folder.write("hosts.txt", lines.join("\r\n"));
  const [one, two] = [false, true].map((parallel) => {
    using book = memoryBook();
    const report = importPath(book, path, { parallel });
    assert.deepEqual(book.check().problems, []);
    assert.equal(book.entries(["mine.i2p"])[0].book, "private");
    assert.equal(book.lookup("forged.i2p").found, false);
    return { report, text: exported(book, LOSSLESS).replace(/\d{4}-[\d-]+T[\d:.]+Z/g, "") };
  });
  assert.deepEqual(two.report, one.report);
  assert.ok(two.text === one.text);
  assert.ok(one.report.added > 12_000 && one.report.rejected > 90);
});

Deno.test("each line keeps its own item when one thread takes over from another", () => {
  const lines = Array.from({ length: 110_000 }, (_, at) => at % 50 ? "" : `n${at}.i2p=${a.base64}`);
  const { lines: given, read } = readAhead(lines);
  const names = Array.from(given, (text) => read(text)?.name ?? "");
  assert.deepEqual(names, lines.map((text) => text.split("=")[0]));
});

Deno.test("a feed that is nearly all junk is given up early, and one with a bad part is not", () => {
  using book = memoryBook();
  const good = hostsList(1500).trim().split("\n");
  const junk = feed(book, [good[0], "junk\n".repeat(1_000_000)]);
  assert.equal(junk.error.code, "junk_feed");
  assert.match(junk.error.message, /10000 of its first 10001 lines/);
  assert.deepEqual([book.counts().router, book.feeds()[0].etag], [0, null]);
  const mixed = feed(book, [...good, "junk\n".repeat(12_000)]);
  assert.deepEqual([mixed.added, mixed.rejected], [1500, 12_000]);
});
