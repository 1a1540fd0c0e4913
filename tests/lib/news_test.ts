import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { gzipSync } from "node:zlib";
import * as fc from "fast-check";
import { I2pError } from "../../mod.ts";
import { readUnsignedNews } from "../../lib/updates/unsigned_news.ts";
import { bytesOf, utf8 } from "../helpers.ts";
import { atomFeed } from "../signers.ts";

const SEEDED = { seed: 4287, numRuns: 200 };
const RELEASE = '<!--\n<i2p.release  version="2.9.0"/>\n** Signed by:\tme@test.i2p\n-->\n';
const read = (text) => readUnsignedNews(utf8(text));
const codes = ({ warnings }) => warnings.map(({ code }) => code);
const escaped = (text) => text.replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`);

Deno.test("a router's news.xml gives its links and its entries", () => {
  const news = readUnsignedNews(bytesOf("cases/input/router-news.xml"));
  assert.deepEqual(news.releases[0].updates[0].urls, [
    "http://shkosk3jdvwvczisjkh2kpvaafc5rxqzxac52vxl2s6puv4cqbhq.b32.i2p/u.su3",
    "http://birch.i2p/u.su3",
  ]);
  assert.deepEqual(news.entries.map(({ title, updated, text }) => [title, updated, text]), [
    ["Spring release", "2025-03-04T18:00:00.000Z", "Fresh tunnels for the garden."],
  ]);
  assert.deepEqual(codes(news), ["not_signed"]);
});

Deno.test("entries as Java writes them are read back, in any language's dates", async () => {
  const words = fc.array(fc.constantFrom("a:", "2.9:", "R&D", "<", "新闻", "é", '"'), {
    minLength: 1,
  }).map((all) => all.join(" "));
  const entry = fc.record({
    time: fc.integer({ min: 1, max: 4e12 }),
    date: fc.constantFrom("Mar 4, 2025", "04.03.2025", "2025年3月4日", "٤ مارس ٢٠٢٥"),
    title: words,
    text: words,
  });
  await fc.assert(
    fc.property(fc.array(entry), (entries) => {
      const news = read(
        RELEASE +
          entries.map(({ time, date, title, text }) =>
            `<!-- Entry Date: ${time} -->\n<h3>${date}: ${title}</h3>\n<p>${escaped(text)}</p>\n\n`
          ).join(""),
      );
      assert.deepEqual(
        news.entries.map(({ updated, title, text }) => [Date.parse(updated), title, text]),
        entries.toSorted((a, b) => b.time - a.time).map((one) => [one.time, one.title, one.text]),
      );
      assert.deepEqual([news.signer, codes(news)], [null, ["not_signed"]]);
    }),
    SEEDED,
  );
});

Deno.test("a news.xml in loose HTML keeps its words, and says what it loses", () => {
  const news = read(
    `<i2p.release version="0.9"\n su3SSL='https://a/1 ftp://a/2' minVersion=0.6 /> Hello\n` +
      "<H3>2013-01-02: <b>Out</b></H3><p>R&D&nbsp;<script>x</script>one<br>two",
  );
  assert.deepEqual(news.entries.map(({ title, updated, text }) => [title, updated, text]), [
    ["Out", "2013-01-02T00:00:00.000Z", "R&D one\ntwo"],
  ]);
  assert.deepEqual(news.releases[0].updates[0].clearnetssl, ["https://a/1"]);
  assert.match(
    news.warnings.map(({ message }) => message).join("\n"),
    /one line[^]*minVersion[^]*ftp:[^]*Hello[^]*<script>/,
  );
});

Deno.test("an unsigned feed is read in the encoding that it marks or declares", () => {
  const feed = atomFeed("<title>café</title>");
  const files = [
    utf8(`\ufeff<!-- <i2p.release version="1"/> -->${feed}`),
    gzipSync(feed),
    Buffer.from(`\ufeff${feed}`, "utf16le"),
    Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?>${feed}`, "latin1"),
  ];
  for (const file of files) assert.equal(readUnsignedNews(file).title, "café");
  assert.throws(() => readUnsignedNews(Buffer.from(feed, "latin1")), { code: "bad_xml" });
  assert.throws(() => read(""), /empty/);
});

Deno.test("damaged unsigned news is refused, or read as unsigned", async () => {
  const files = ["router-news.xml", "news.atom.xml"].map((name) => bytesOf(`cases/input/${name}`));
  await fc.assert(
    fc.property(fc.constantFrom(...files), fc.nat(400), fc.nat(255), (file, at, byte) => {
      try {
        const news = readUnsignedNews(file.with(at % file.length, byte));
        assert.deepEqual([news.signer, codes(news)[0]], [null, "not_signed"]);
      } catch (error) {
        assert.ok(error instanceof I2pError, error.stack);
      }
    }),
    SEEDED,
  );
});

Deno.test("an old entry keeps its markup, though it is cut from a div or is not XHTML", () => {
  const { entries: [entry], warnings } = readUnsignedNews(bytesOf("cases/su3/old-news.xml"));
  assert.equal(entry.content, '<p>See <a href="http://larch.i2p/notes">the notes</a>.</p>');
  assert.ok(!warnings.some(({ code }) => code === "left_out"));
  const contentOf = (html) => read(`${RELEASE}<h3>News</h3>${html}`).entries[0].content;
  for (
    const [html, due] of [
      ["<P>a<br>b&nbsp;& c < d<p><b>e", "<p>a<br/>b &amp; c &lt; d</p><p><b>e</b></p>"],
      [
        "<ul><li>a<li><A HREF=http://a.i2p/?b&c>d</ul>",
        '<ul><li>a</li><li><a href="http://a.i2p/?b&amp;c">d</a></li></ul>',
      ],
      ["<br>a<b onclick=x>b</b><script>c</script><a href='javascript:d'>e</a>", "<br/>a<a>e</a>"],
    ]
  ) {
    assert.equal(contentOf(html), due);
  }
  assert.match(contentOf(`${"<b>".repeat(5000)}deep`), /deep/);
});
