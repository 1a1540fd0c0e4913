import assert from "node:assert/strict";
import * as fc from "fast-check";
import * as i2p from "../../mod.ts";
import { checkHostName } from "../../lib/address/host_name.ts";
import { parseQuery } from "../../lib/address/query.ts";
import { attempt } from "../../lib/errors.ts";
import { hex, jsonOf, newSite } from "../helpers.ts";

Deno.test("destinations.json: every type decodes to Java's b32 and key", () => {
  for (const vector of jsonOf("destinations.json")) {
    const destination = i2p.decodeDestination(i2p.decodeBase64(vector.base64));
    const { sigType, cryptoType, certificate, signingKey, bytes } = destination;
    assert.deepEqual(
      [
        sigType,
        cryptoType,
        certificate.type,
        signingKey.toHex(),
        bytes.length,
        i2p.destinationB32(destination),
      ],
      [
        vector.sigType,
        vector.cryptoType,
        vector.certType,
        vector.signingPublicKeyHex,
        vector.length,
        vector.b32,
      ],
    );
    assert.equal(i2p.decodeB32(vector.b32).toHex(), vector.hashHex);
  }
});

Deno.test("destinations-edge.json: Java's verdicts, but for stricter certificates and pasted text", () => {
  const refusedByUs = [
    "excess key certificate data, crypto type 4",
    "key certificate of 0 bytes",
    "null certificate with a payload",
  ];
  for (const { why, base64, javaAccepts, b32 } of jsonOf("destinations-edge.json")) {
    const address = attempt(() => i2p.parseAddress(base64));
    const accepted = javaAccepts && !refusedByUs.includes(why) || why === "space inside the base64";
    assert.equal(address.kind === "destination", accepted, why);
    if (accepted && b32) assert.equal(i2p.destinationB32(address.destination), b32, why);
  }
});

const b33Of = (vector) => ({
  sigType: vector.sigType,
  blindedSigType: vector.blindedSigType,
  publicKey: hex(vector.publicKeyHex),
  needsSecret: vector.secretRequired,
  needsKey: vector.perClientAuth,
});

Deno.test("b33.json: valid addresses, in both directions", () => {
  for (const vector of jsonOf("b33.json").valid) {
    assert.deepEqual(i2p.decodeB33(vector.address), b33Of(vector));
    assert.equal(i2p.encodeB33(b33Of(vector)), vector.address);
  }
});

Deno.test("b33.json: invalid addresses, but for a missing suffix and two-byte types", () => {
  const { invalid, javaAcceptsOddities } = jsonOf("b33.json");
  for (const { address, why } of invalid) {
    const result = attempt(() => i2p.decodeB33(address));
    if (why.startsWith("two-byte")) {
      assert.equal(i2p.encodeB33(result, { twoByteTypes: true }), address);
    } else assert.equal(result instanceof i2p.I2pError, why !== "no suffix", why);
    if (why.includes("checksum)")) assert.equal(result.code, "b33_checksum");
    if (/^5[57] characters/.test(why)) assert.match(result.message, /wrong length/);
  }
  for (const vector of javaAcceptsOddities) {
    if (vector.blindable) assert.deepEqual(i2p.decodeB33(vector.address), b33Of(vector));
    else assert.throws(() => i2p.decodeB33(vector.address), i2p.I2pError, vector.why);
  }
});

Deno.test("any mistyped character of a b33's key is caught, and blamed on the checksum", () => {
  const [{ address }] = jsonOf("b33.json").valid;
  for (let at = 5; at < 56; at++) {
    for (const letter of "abcdefghijklmnopqrstuvwxyz234567".replace(address[at], "")) {
      assert.throws(
        () => i2p.decodeB33(address.slice(0, at) + letter + address.slice(at + 1)),
        /checksum is wrong/,
      );
    }
  }
});

Deno.test("a b32 has 52 characters and no spare bits", () => {
  assert.throws(() => i2p.parseAddress(`${"a".repeat(51)}.b32.i2p`), {
    code: "b32_length",
    message: /51 characters/,
  });
  assert.throws(() => i2p.decodeB32(`${"a".repeat(51)}b`), { code: "bad_base32" });
});

Deno.test("hostnames.json: Java's verdict on each name", () => {
  // We lower-case a name before we judge it.
  for (
    const { name, valid } of jsonOf("feed/hostnames.json").filter(({ name }) => !/[A-Z]/.test(name))
  ) {
    assert.equal(attempt(() => checkHostName(name)) === name, valid, name);
  }
});

Deno.test("a query may be written in every way that people write it", () => {
  const { base64, b32, b33 } = newSite();
  for (
    const text of ["X.I2P", "x.i2p.", "x.i2p.alt", "x.i2p:80", "http://u@x.i2p:8/a.b?c", " x.i2p/ "]
  ) {
    assert.deepEqual(parseQuery(text), { kind: "name", name: "x.i2p" }, text);
  }
  const forms = {
    b32: [b32, b32.slice(0, 52), b32.toUpperCase(), `http://${b32}/path`],
    b33: [b33, b33.slice(0, 56), `${b33}.alt`],
    destination: [
      base64,
      base64.replaceAll("=", ""),
      base64.replaceAll("=", "%3D"),
      base64.replace(/.{64}/g, "$&\r\n"),
    ],
    bytes: [i2p.decodeB32(b32).toHex(), i2p.encodeBase64(i2p.decodeB32(b32))],
  };
  for (const [kind, texts] of Object.entries(forms)) {
    for (const text of texts) {
      assert.deepEqual(parseQuery(text), { ...parseQuery(texts[0]), kind }, text);
    }
  }
});

Deno.test("a jump link keeps the path and the padding, and has one helper", () => {
  const { base64, destination } = newSite();
  const link = i2p.makeJumpLink("http://X.i2p/a b?i2paddresshelper=old&c=d#e", base64);
  assert.equal(link, `http://x.i2p/a%20b?c=d&i2paddresshelper=${base64}#e`);
  assert.deepEqual(i2p.readJumpLink(link), {
    name: "x.i2p",
    address: { kind: "destination", destination },
  });
});

Deno.test("a jump link leads to the .i2p name in it, whatever follows that", async () => {
  await fc.assert(
    fc.property(
      fc.stringMatching(/^[/\\?#@:.%a\r\n ]{0,12}$/),
      fc.constantFrom("", "example.com"),
      (marks, tail) => {
        const link = attempt(() => i2p.makeJumpLink(`x.i2p${marks}${tail}`, "V"));
        if (typeof link === "string") assert.match(link, /^http:\/\/x\.i2p\/[!-~]*$/);
      },
    ),
    { seed: 1, numRuns: 2000 },
  );
});
