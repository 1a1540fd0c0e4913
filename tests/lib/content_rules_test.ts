import assert from "node:assert/strict";
import { zipSync } from "fflate";
import { loadTrust, readNews, sourceOf, Trust, verifySu3, verifyUpdate } from "../../mod.ts";
import { checkContent } from "../../lib/updates/content_rules.ts";
import { CONTENT_TYPES, FILE_TYPES, headerWarnings } from "../../lib/updates/su3_header.ts";
import { bytesOf, fixture, textOf, THEN, utf8 } from "../helpers.ts";
import { atomFeed, UPDATE } from "../signers.ts";

const trust = loadTrust(fixture("su3/certificates"));
const codes = (warnings) => warnings.map(({ code }) => code);

function warningsOf(content, contentType, fileType, version = "1") {
  const claims = {
    version,
    signer: "me",
    contentType: CONTENT_TYPES.indexOf(contentType),
    fileType: FILE_TYPES.indexOf(fileType),
  };
  const bytes = typeof content === "string" ? utf8(content) : content;
  return checkContent(sourceOf(bytes), claims, { at: THEN }).warnings;
}

Deno.test("content that a router would refuse is not valid", () => {
  const damaged = zipSync({ a: utf8("abc") }, { level: 0 }).with(31, 0);
  const faults = [
    ["junk", "router", "zip", /not readable/],
    [damaged, "router", "zip", /checksum/],
    ["", "router", "exe", /empty/],
    [zipSync({ "plugin.config": utf8("version=1\nsigner=me") }), "plugin", "zip", /needs a name/],
    [zipSync({ a: utf8("") }), "news", "zip", /must be xml or xml.gz/],
    [atomFeed(), "news", "xml.gz", /gzip/],
    ["<rss/>", "news", "xml", /not an Atom feed/],
    [atomFeed("", ""), "news", "xml", /has no update/],
    [atomFeed("", UPDATE + UPDATE), "news", "xml", /two updates of one type/],
    [atomFeed("", UPDATE.replace(' type="su3"', "")), "news", "xml", /no type/],
    [atomFeed("", '<i2p:update type="su3"/>'), "news", "xml", /no link/],
  ];
  for (const [content, type, fileType, message] of faults) {
    assert.throws(() => warningsOf(content, type, fileType), { name: "I2pError", message });
  }
});

Deno.test("a fault that a router forgives is a warning", () => {
  const crl = '<i2p:revocations><i2p:crl id="a" updated="2025-01-01">?</i2p:crl></i2p:revocations>';
  const feeds = [
    [atomFeed().replace("T18:00:00Z", " 18:00"), /the feed.*RFC 3339/],
    [atomFeed().replace(' date="2025-03-04"', ""), /release "2.9.0" has no date/],
    [atomFeed().replace("a.i2p", "a.example"), /not an http link in I2P/],
    [atomFeed().replace('"su3"', '"su9"'), /none of sud, su2, su3/],
    [atomFeed('<entry><content type="html"/></entry>'), /no title.*no date.*not of type xhtml/],
    [atomFeed(crl + crl), /more than one i2p:revocations.*is left out/],
    [atomFeed("<i2p:blocklist/>"), /no signer.*no sig.*no date.*no entry/],
  ];
  for (const [feed, message] of feeds) {
    assert.match(warningsOf(feed, "news", "xml").map((one) => one.message).join(), message);
  }
  assert.deepEqual(codes(warningsOf(atomFeed(), "news", "xml", "2.9")), ["odd_version"]);
  assert.deepEqual(codes(warningsOf(zipSync({}), "router", "zip")), ["empty_zip"]);
  assert.deepEqual(codes(warningsOf("a", "addressbook", "txt.gz")), ["damaged"]);
  assert.deepEqual(codes(headerWarnings(bytesOf("su3/bad-unused-byte.su3"))), ["unused_bytes"]);
  const padded = bytesOf("su3/router-update.su3").with(55, 1);
  assert.deepEqual(codes(headerWarnings(padded)), ["version_padding"]);
});

Deno.test("Java's own files have no warning, unless the blocklist is forged", () => {
  const warnings = (name) =>
    codes(verifyUpdate(sourceOf(bytesOf(`su3/${name}.su3`)), { trust, at: THEN }).warnings);
  const sound = ["router-update", "plugin", "reseed", "news-xml", "news-xml-gz"];
  assert.deepEqual(sound.flatMap(warnings), []);
  assert.deepEqual(warnings("news-bad-blocklist"), ["bad_signature"]);
});

Deno.test("an exe or dmg update is not read for its checks", () => {
  const content = { size: 500e6, read: () => assert.fail("it was read") };
  for (const fileType of [5, 6]) {
    const claims = { version: "2.9.0-5-rc", contentType: 1, fileType };
    assert.deepEqual(checkContent(content, claims, { at: THEN }), { warnings: [] });
  }
});

Deno.test("a revocation list counts also in a certificate's file", () => {
  const [{ pem }] = readNews(bytesOf("su3/news-xml.su3"), { trust, at: THEN }).revocations;
  const bytes = utf8(textOf("su3/certificates/reseed/revoked_at_lotus.example.i2p.crt") + pem);
  const options = { trust: new Trust([{ folder: "reseed", name: "a.pem", bytes }]), at: THEN };
  assert.throws(() => verifySu3(bytesOf("su3/reseed-revoked-signer.su3"), options), {
    code: "certificate_revoked",
  });
});
