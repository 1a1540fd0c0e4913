import assert from "node:assert/strict";
import { zipSync } from "fflate";
import * as i2p from "../../mod.ts";
import { chunksOf } from "../../lib/encoding/chunks.ts";
import { parseNews } from "../../lib/updates/news.ts";
import { readOldNews } from "../../lib/updates/old_news.ts";
import { readZip, safePathParts } from "../../lib/updates/zip.ts";
import {
  bytesOf,
  fixture,
  jsonOf,
  NEEDS_PUBLIC,
  publicFile,
  textOf,
  THEN,
  utf8,
} from "../helpers.ts";

const trust = i2p.loadTrust(fixture("su3/certificates"));
const options = { trust, at: THEN };

const ERRORS = [
  [/magic|sig-length|truncated|trailing/, "damaged"],
  [/format-version/, "unsupported_version"],
  [/unknown-signer|cn-mismatch/, "unknown_signer"],
  [/wrong-purpose/, "wrong_purpose"],
  [/./, "bad_signature"],
];

function checkNews(bytes, due) {
  const news = i2p.readNews(bytes, options);
  assert.deepEqual([news.title, news.id, Date.parse(news.updated)], [
    due.title,
    due.id,
    due.updated,
  ]);
  assert.deepEqual(
    news.entries.map((
      { id, title, link, author, summary, updated, content },
    ) => [id, title, link, author, summary, Date.parse(updated), content]),
    due.entries.map((
      one,
    ) => [
      one.id,
      one.title,
      one.link,
      one.author,
      one.summary,
      one.updated,
      one.javaSanitizedContent.replace(/ xmlns="[^"]*"/, ""),
    ]),
  );
  const listed = ({ urls, clearnet, clearnetssl, ...rest }) => ({
    ...rest,
    urls: urls ?? [],
    clearnet: clearnet ?? [],
    clearnetssl: clearnetssl ?? [],
  });
  assert.deepEqual(
    news.releases.map((one) => ({ ...one, date: Date.parse(one.date) })),
    due.releases.map((one) => ({ ...one, updates: one.updates.map(listed) })),
  );
  assert.deepEqual(
    news.revocations.map(({ id, issuer, serials, sha256 }) => [id, issuer, serials, sha256]),
    due.crls.map((
      { id, issuer, revokedSerialsHex, derSha256 },
    ) => [id, issuer, revokedSerialsHex, derSha256]),
  );
  const { error: _, ...blocklist } = news.blocklist;
  assert.deepEqual(blocklist, due.blocklist);
}

for (const vector of jsonOf("su3/index.json")) {
  Deno.test(`su3/${vector.file} gives the recorded result`, () => {
    const bytes = bytesOf(`su3/${vector.file}`);
    const publicKeys = vector.publicKeyFile
      ? [i2p.decodeBase64(textOf(`su3/${vector.publicKeyFile}`).trim())]
      : [];
    const report = i2p.verifyUpdate(i2p.sourceOf(bytes), { ...options, publicKeys });
    assert.equal(report.valid, vector.valid, report.error?.message);
    if (!vector.valid) {
      assert.equal(report.entries, undefined);
      return assert.equal(report.error.code, ERRORS.find(([part]) => part.test(vector.file))[1]);
    }
    for (
      const key of [
        "sigType",
        "version",
        "signer",
        "fileType",
        "contentType",
        "contentLength",
        "contentSha256",
        "pluginConfig",
      ]
    ) {
      if (vector[key] !== undefined) assert.deepEqual(report[key], vector[key], key);
    }
    if (vector.zipEntries) assert.deepEqual(report.entries, vector.zipEntries);
    if (vector.routerInfos) {
      const found = report.routerInfos.map(({ hash, published, valid }) => ({
        hashBase64: hash,
        published: Date.parse(published),
        valid,
      }));
      assert.deepEqual(found, vector.routerInfos);
    }
    if (vector.news) checkNews(bytes, vector.news);
  });
}

Deno.test("both real reseed bundles verify, with all their entries", NEEDS_PUBLIC, () => {
  const real = { trust: i2p.loadTrust(publicFile("certificates")), at: THEN, expect: "reseed" };
  for (const [name, count] of [["2022-data-descriptors", 77], ["2025", 75]]) {
    const report = i2p.verifyUpdate(
      i2p.sourceOf(Deno.readFileSync(publicFile(`reseed/${name}.su3`))),
      real,
    );
    assert.deepEqual([report.valid, report.entries.length, report.reseed.valid], [
      true,
      count,
      count,
    ]);
  }
});

Deno.test("an SU3 verifies wherever its chunks are cut, and its header reads from the first bytes", () => {
  const bytes = bytesOf("su3/sigtype-8.su3");
  const whole = i2p.verifySu3(bytes, options);
  for (const size of [1, 63, 700]) {
    assert.deepEqual(i2p.verifySu3(chunksOf(bytes, size), options), whole);
  }
  assert.equal(
    i2p.readSu3Header(bytes.subarray(0, whole.headerLength)).signer,
    "signer8@lotus.example.i2p",
  );
});

Deno.test("trust fails closed, and says why", () => {
  const bytes = bytesOf("su3/reseed.su3");
  const certificate = {
    folder: "reseed",
    name: "a.crt",
    bytes: bytesOf("su3/certificates/reseed/reseed_at_lotus.example.i2p.crt"),
  };
  const faults = [
    [{ at: Date.UTC(2090, 0) }, "certificate_expired"],
    [{ at: Date.UTC(2020, 0) }, "certificate_not_yet_valid"],
    [{ expect: "news" }, "unexpected_content"],
    [{ trust: new i2p.Trust([]) }, "unknown_signer"],
    [{
      trust: new i2p.Trust([certificate, {
        folder: "revocations",
        name: "a.crl",
        bytes: utf8("?"),
      }]),
    }, "bad_crl"],
  ];
  for (const [fault, code] of faults) {
    assert.throws(() => i2p.verifySu3(bytes, { ...options, ...fault }), { code });
  }
});

Deno.test("versions compare by the specification's rule", () => {
  const rising = ["0.9", "0.9.0", "0.9.9", "0.9.20", "0.9.20-5-rc", "0.9.20_12", "2.10"];
  for (const [i, a] of rising.entries()) {
    for (const [j, b] of rising.entries()) {
      assert.equal(i2p.compareVersions(a, b), Math.sign(i - j), `${a} ${b}`);
    }
  }
  assert.equal(i2p.compareVersions("1.2b3", "1.23"), 0);
});

Deno.test("no path in a zip leads out of its folder", () => {
  for (
    const path of ["../a", "a/../../b", "/a", "a\\..\\b", "C:/a", "a/.. /b", "nul.txt", "a\0b"]
  ) {
    assert.throws(() => safePathParts(path), { code: "unsafe_path" }, path);
  }
  assert.deepEqual(safePathParts("./a//b..c"), ["a", "b..c"]);
});

Deno.test("a zip that lies about a size is refused, as is one past the limits", () => {
  const zip = zipSync({ a: new Uint8Array(100_000) });
  const withSize = (size) => {
    const copy = zip.slice();
    const view = new DataView(copy.buffer);
    view.setUint32(view.getUint32(copy.length - 6, true) + 24, size, true);
    return i2p.sourceOf(copy);
  };
  assert.throws(() => [...readZip(withSize(10))[0].chunks()], { code: "bad_zip" });
  assert.throws(() => readZip(withSize(2 ** 31)), { code: "too_large" });
  const many = zipSync(
    Object.fromEntries(Array.from({ length: 20_001 }, (_, at) => [`f${at}`, new Uint8Array()])),
    { level: 0 },
  );
  assert.throws(() => readZip(i2p.sourceOf(many)), { code: "too_large" });
});

Deno.test("news keeps only harmless XHTML, and takes no DTD", () => {
  const read = (xml) => parseNews(utf8(xml), trust, THEN);
  const content =
    '<p style="x">a&lt;<script>b</script><a href="javascript:c">d</a><img src="e"/><b onClick="f">g</b></p>';
  assert.equal(
    read(`<feed><entry><content>${content}</content></entry></feed>`).entries[0].content,
    "<p>a&lt;<a>d</a></p>",
  );
  assert.throws(() => read('<!DOCTYPE feed [<!ENTITY a SYSTEM "a.txt">]><feed>&a;</feed>'), {
    code: "bad_xml",
  });
  assert.throws(() => read("<!DOCTYPE feed><feed/>"), { code: "bad_xml" });
  for (const depth of [70, 100_000]) {
    assert.throws(() => read("<a>".repeat(depth) + "</a>".repeat(depth)), { code: "too_deep" });
  }
});

Deno.test("the old news.xml gives its release, also from a comment", () => {
  const { updated, releases } = readOldNews(`<!-- <i2p.news date="$Date: 2010-01-22 00:00:00 $" />
    <i2p.release VERSION="0.7.14" date="2010/01/22" minVersion="0.6" su3Clearnet="http://a/1, http://a/2" /> -->`);
  assert.equal(updated, "2010-01-22T00:00:00.000Z");
  assert.deepEqual([releases[0].version, releases[0].minVersion, releases[0].updates[0].clearnet], [
    "0.7.14",
    "0.6",
    ["http://a/1", "http://a/2"],
  ]);
});
