/** Which name an address gets when other links, words or marks stand beside it. */
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { readPastedEntry } from "../../lib/address/pasted.ts";
import { labelOf, siteOf } from "../../lib/address/site.ts";
import { attempt, I2pError } from "../../lib/errors.ts";
import { readFeed, readList } from "../../lib/formats/list.ts";
import { chooseEntry } from "../../lib/formats/pasted_entries.ts";
import { newSite, textOf, utf8 } from "../helpers.ts";

const [a, b] = [newSite(), newSite()];
const HELPER = `i2paddresshelper=${a.base64}`;
const caseText = (name) => textOf(`cases/input/${name}`);
const brief = ({ name, address }) => `${name} ${labelOf(siteOf(address))}`;

/** Each entry as its name and b32, and each rejected line as its number and code. */
function read(text, reader = readList) {
  return [...reader([utf8(text)]).lines].filter(({ item }) =>
    item.address || item instanceof I2pError
  )
    .map(({ line, item }) => item instanceof I2pError ? `${line} ${item.code}` : brief(item));
}
const namesIn = (text) => read(text).map((entry) => entry.split(" ")[0]);

Deno.test("a jump link with no space before it keeps its own name", () => {
  assert.deepEqual(
    namesIn(caseText("glued-links.txt")),
    ["alder", "birch", "cedar", "hazel", "larch", "maple"].map((name) => `${name}.i2p`),
  );
});

Deno.test("an address gets no name where its link's host is in doubt", () => {
  const due = {
    "http://oak.i2p/about/elm.i2p?": null,
    "http://oak.i2p/wiki/Tree_(elm.i2p)?": null,
    "http://oak.i2p/wiki/Tree_(elm.i2p/x)?": null,
    "http://oak.i2p/compare/x,elm.i2p/?": null,
    "http://oak.i2p/t/why—elm.i2p?": null,
    "http://oak.i2p/→http://example.org/?": null,
    "http://oak.i2p/?to=http%3A%2F%2Felm.i2p%2F%3Fx%3D1&": null,
    "bücher.i2p/?": null,
    "http://bücher.i2p/?": "xn--bcher-kva.i2p",
    "http://oak.i2p/?from=http://elm.i2p/&": "oak.i2p",
    "http://oak.i2p/?x=1、http://elm.i2p/?y=2&": "elm.i2p",
    "http://my\x02elm\x02.i2p/?": "myelm.i2p",
    "http://oak.i2p和elm.i2p/?": "elm.i2p",
    "http://me@oak.i2p.alt:80/wiki/Tree_(old)?": "oak.i2p",
  };
  for (const [start, name] of Object.entries(due)) {
    assert.deepEqual(read(`See ${start}${HELPER}`), [`${name} ${a.b32}`], start);
  }
});

Deno.test("a link by itself may have a name in its path", () => {
  const link = `http://git.idk.i2p/i2p-hackers/i2p.i2p/-/issues?${HELPER}`;
  assert.equal(brief(readPastedEntry(link)), `git.idk.i2p ${a.b32}`);
});

Deno.test("links that are joined by any separator never give an address another link's name", async () => {
  const link = (name) =>
    fc.tuple(
      fc.constantFrom("http://", "HTTPS://", ""),
      fc.constantFrom("", "/", ".alt/", ":80/a/b.html", "/#top", "/?x=1"),
    ).map(([scheme, rest]) => scheme + name + rest);
  const marks = fc.constantFrom(
    ..." \t\n,;:/\\|()[]{}<>*_~+=&?#@!.-'\"、。（→和é\x02",
    "%20",
    "][",
  );
  const separator = fc.array(marks, { maxLength: 3 }).map((chosen) => chosen.join(""));
  const helped = (url, site) =>
    `${url.replace("#top", "")}${url.includes("?") ? "&" : "?"}i2paddresshelper=${site.base64}`;
  let named = 0;
  await fc.assert(
    fc.property(link("oak.i2p"), fc.boolean(), separator, link("elm.i2p"), (...parts) => {
      const [first, isJump, between, second] = parts;
      const text = (isJump ? helped(first, b) : first) + between + helped(second, a);
      // "oak.i2p/a/b.html/elm.i2p" is one sound URL.
      fc.pre(!/[\w.-]\/[\w.-]+\/[\w.-]*elm/.test(text.replaceAll("\x02", "")));
      const entries = [
        () => read(text),
        () => read(`See ${text}`),
        () => read(`b.i2p=${b.base64}\n${text}`),
        () => read(text, readFeed),
        () => brief(readPastedEntry(text)),
        () => brief(chooseEntry(text, "oak.i2p")),
      ].flatMap((reader) => attempt(reader));
      assert.ok(!entries.includes(`oak.i2p ${a.b32}`) && !entries.includes(`elm.i2p ${b.b32}`));
      if (entries.includes(`elm.i2p ${a.b32}`)) named++;
    }),
    { seed: 1, numRuns: 500 },
  );
  assert.ok(named > 350, `only ${named} links kept their name`);
});

Deno.test("emphasis and colour codes around an address are no part of it", () => {
  assert.deepEqual(namesIn(caseText("helper-in-emphasis.md")), ["alder.i2p", "birch.i2p"]);
  const styles = [
    ...["_", "__", "**", "~~", "\x02", "\x1f"].map((mark) => [mark, mark]),
    ["\x0304", "\x03"],
    ["\x033,12", "\x0f"],
    ["\x04ff0000", "\x04"],
    ["\x1b[1;32m", "\x1b[0m\x1b[K"],
  ];
  const due = {
    [`http://a.i2p/?${HELPER}`]: "a.i2p",
    [`a.i2p/?${HELPER.replace(/=+$/, "")}`]: "a.i2p",
    [`http://a.i2p/?i2paddresshelper=${a.b32}`]: "a.i2p",
    [`a.i2p=${a.base64}`]: "a.i2p",
    [a.base64]: null,
    [a.b32]: null,
  };
  for (const [open, close] of styles) {
    for (const [bare, name] of Object.entries(due)) {
      const [text, entry] = [open + bare + close, `${name} ${a.b32}`];
      assert.deepEqual(read(`Sites that I like:\n\n- ${text}`), [entry], text);
      assert.deepEqual(read(`b.i2p=${b.base64}\n${text}`), [`b.i2p ${b.b32}`, entry], text);
      assert.equal(brief(readPastedEntry(text)), entry, text);
    }
  }
});

Deno.test("a settings file's only address is found in a comment, but a list's comments are not searched", () => {
  const due = ["null txu44kdcputaomnnyakvdzjcki7lk2m3hkaj2szlsfnphp5ezk2a.b32.i2p"];
  assert.deepEqual(read(caseText("b32-only-in-comment.conf")), due);
  assert.deepEqual(read(caseText("b32-only-in-comment.conf").replace("#", "; ")), due);
  assert.deepEqual(read(`#a.i2p=${a.base64}`), []);
  assert.deepEqual(read(`#a.i2p=${a.base64}\nb.i2p=${b.base64}`), [`b.i2p ${b.b32}`]);
});
