import assert from "node:assert/strict";
import { unzipSync } from "fflate";
import { readSu3Header } from "../../mod.ts";
import { bytesOf, cli, fixture, scratch } from "../helpers.ts";
import { makeSigner, NEEDS_OPENSSL } from "../signers.ts";

const TRUST = ["--certs", fixture("cases/su3/certs"), "--at", "2026-12-20"];
const su3 = (...args) => cli(["--json", "su3", ...args]);
const signed = (name) => fixture(`cases/su3/${name}.su3`);
const codes = ({ warnings }) => warnings.map(({ code }) => code);

function contentOf(path) {
  const bytes = bytesOf(path);
  const { headerLength, contentLength } = readSu3Header(bytes);
  return bytes.subarray(headerLength, headerLength + contentLength);
}

Deno.test("every command judges a well-signed file by its content", async () => {
  using folder = scratch();
  const files = ["htmlrouter", "junknews", "norelease", "emptyreseed", "mixed"].map(signed);
  for (const command of [["su3", "verify"], ["inspect"]]) {
    const { lines } = await cli(["--json", ...command, ...files, ...TRUST]);
    assert.deepEqual(lines.map((one) => [one.signatureValid, one.valid, one.error?.code]), [
      [true, false, "unexpected_content"],
      [true, false, "bad_xml"],
      [true, false, "bad_news"],
      [true, false, "no_routers"],
      [true, true, undefined],
    ]);
    assert.deepEqual(codes(lines[4]), ["mixed_networks"]);
  }
  assert.equal((await su3("news", signed("norelease"), ...TRUST)).json.error.code, "bad_news");
  const extract = (name) => su3("extract", signed(name), ...TRUST, "-o", folder.path(name));
  assert.equal((await extract("norelease")).status, 1);
  assert.match((await extract("mixed")).err, /mixes the network IDs/);
  assert.deepEqual(folder.names(), ["mixed"]);
});

Deno.test("su3 create never mixes networks", NEEDS_OPENSSL, async () => {
  using folder = scratch();
  const flags = [...await makeSigner(folder, "reseed", 8), "-o", folder.path("a.su3")];
  // As reseed-tools writes it: the key, and then its certificate.
  const parts = ["key.pem", "reseed/me_at_test.i2p.crt"].map(folder.path);
  folder.write("key.pem", parts.map((path) => Deno.readTextFileSync(path)).join(""));
  const zip = contentOf("cases/su3/mixed.su3");
  const refusal = await su3("create", folder.write("a.zip", zip), "--content-type", "3", ...flags);
  assert.equal(refusal.json.error.code, "mixed_networks");
  assert.ok(!folder.names().some((name) => name.includes("a.su3")));

  for (const [name, info] of Object.entries(unzipSync(zip))) folder.write(`netDb/${name}`, info);
  const made = await su3("create", folder.path("netDb"), ...flags);
  assert.deepEqual(codes(made.json), ["other_network"]);
  const { json } = await su3("verify", folder.path("a.su3"), "--certs", folder.folder);
  assert.deepEqual([json.valid, json.warnings, json.reseed.netIds], [true, [], [made.json.netId]]);
});

Deno.test("--certs at the wrong level names the folder to give", async () => {
  const certs = fixture("cases/input/certs");
  const verify = (path) => su3("verify", fixture("cases/input/list.su3"), "--certs", path);
  for (const below of ["addressbook", "addressbook/field_at_mail.i2p.crt"]) {
    const { message } = (await verify(`${certs}/${below}`)).json.error;
    assert.match(message, /none of the expected subfolders/);
    assert.ok(message.endsWith(`give --certs ${certs}`), message);
  }
  assert.match((await verify(fixture("su3"))).json.error.message, /give --certs .*certificates$/);
});

Deno.test("an unsigned feed is read, and nothing in it is believed", async () => {
  using folder = scratch();
  const atom = await su3("news", fixture("cases/input/news.atom.xml"));
  assert.deepEqual([atom.status, atom.json.entries.map(({ text }) => text)], [0, ["Hello."]]);
  assert.match(atom.err, /not signed/);

  const feed = folder.write("news.atom.xml", contentOf("su3/news-xml.su3"));
  const { json } = await su3("news", feed);
  assert.deepEqual([json.valid, json.signer, json.blocklist.verified], [null, null, false]);
  for (const flags of [[], ["--certs", folder.folder]]) {
    const saving = await su3("news", feed, "--save-revocations", ...flags);
    assert.equal(saving.json.error.code, "not_signed");
  }
  assert.deepEqual(folder.names(), ["news.atom.xml"]);
});
