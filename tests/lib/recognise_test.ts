import assert from "node:assert/strict";
import { generateKeyPairSync } from "node:crypto";
import { gzipSync } from "node:zlib";
import * as fc from "fast-check";
import { encodeBase64, inspect } from "../../mod.ts";
import { bytesOf, jsonOf, textOf, THEN, utf8 } from "../helpers.ts";
import { seeded } from "../seeded.ts";

const look = (input, options) => inspect(input, { at: THEN, ...options });
const derOf = (pem) => Uint8Array.fromBase64(pem.replace(/-----.*?-----/g, ""));
const CERTIFICATE = textOf("cases/input/some.crt");
/** Made by `openssl ca -gencrl`, after revoking serial 0x1234. */
const CRL = `-----BEGIN X509 CRL-----
MIGxMFkwCgYIKoZIzj0EAwIwFjEUMBIGA1UEAwwLbWVAbWFpbC5pMnAXDTI2MTIx
OTIzMTI0OFoXDTI3MDExODIzMTI0OFowFTATAgISNBcNMjYxMjE5MjMxMjQ4WjAK
BggqhkjOPQQDAgNIADBFAiEA37OaIDeKjWRF7BTABDiHipz9kt2kBDfikTHKE7Qe
KgUCIACb9ylDrQQLJFfq2DLm8WZDWk+p/O0qWlXaJHuZ56+e
-----END X509 CRL-----
`;

Deno.test("a certificate gives what openssl shows, in PEM or DER", () => {
  const indented = `Subject: me\r\n${CERTIFICATE.replace(/^/gm, "  ")}`;
  for (const input of [utf8(CERTIFICATE), derOf(CERTIFICATE), utf8(indented), CERTIFICATE]) {
    const { kind, valid, subject, notBefore, notAfter, keyType, b32 } = look(input);
    assert.deepEqual([kind, valid, subject, notBefore, notAfter, keyType, b32], [
      "certificate",
      null,
      "field@mail.i2p",
      "2026-12-19T21:29:01.000Z",
      "2036-12-16T21:29:01.000Z",
      "RSA 2048",
      undefined,
    ]);
  }
  assert.deepEqual(
    [0, 1, 3, 8].map((type) =>
      look(bytesOf(`su3/certificates/router/signer${type}_at_lotus.example.i2p.crt`)).keyType
    ),
    ["DSA 1024", "ECDSA P-256", "ECDSA P-521", "Ed25519"],
  );
  assert.equal(look(utf8(CERTIFICATE.repeat(3))).others.length, 2);
  const cut = look(utf8(CERTIFICATE.slice(0, 500)));
  assert.deepEqual([cut.kind, cut.error.code], ["certificate", "bad_certificate"]);
});

Deno.test("a revocation list gives its issuer and serials", () => {
  for (const bytes of [utf8(CRL), derOf(CRL)]) {
    const { kind, issuer, serials } = look(bytes);
    assert.deepEqual([kind, issuer, serials], ["crl", "CN=me@mail.i2p", ["1234"]]);
  }
});

Deno.test("a private key is named, and none of it is shown", () => {
  const { privateKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
  const pem = privateKey.export({ type: "pkcs8", format: "pem" });
  for (
    const input of [pem, utf8(pem), derOf(pem), utf8(pem + CERTIFICATE), utf8(CERTIFICATE + pem)]
  ) {
    const result = look(input);
    assert.deepEqual([result.kind, result.keyType], ["privatekey", "ECDSA P-256"]);
    assert.doesNotMatch(JSON.stringify({ ...result, certificate: null }), /[\w+/~-]{16}/);
  }
  const locked = look(utf8(pem.replaceAll("PRIVATE", "ENCRYPTED PRIVATE")));
  assert.deepEqual([locked.kind, locked.encrypted], ["privatekey", true]);
});

Deno.test("a list is named with its format, gzipped or not", () => {
  for (
    const [path, expected] of Object.entries({
      "cases/input/plain-hosts.txt": "hosts",
      "cases/input/addresses.csv": "i2pd",
      "cases/input/excel.csv": "csv",
      "format-2/export.json": "json",
      "java/router.blindcache.dat": "blindcache",
    })
  ) {
    for (const isGzipped of [false, true]) {
      const { kind, format, gzipped, b32 } = look(
        isGzipped ? gzipSync(bytesOf(path)) : bytesOf(path),
      );
      assert.deepEqual([kind, format, gzipped, b32], ["list", expected, isGzipped, undefined]);
    }
  }
});

Deno.test("noise, padding and prose are not known, and get no b32", () => {
  const random = seeded(1);
  const noise = (length, bound = 256) => Uint8Array.from({ length }, () => random(bound));
  const inputs = [
    ...[1, 387, 663, 812, 5000].map((length) => new Uint8Array(length)),
    ...Array.from({ length: 300 }, () => noise(1 + random(3000))),
    ...Array.from({ length: 100 }, () => noise(387 + random(500), 6)),
    ...Array.from({ length: 10 }, () => noise(70_000)),
    ...[400, 600, 5000].map((length) => noise(length).fill(0, 384, 400)),
    ...[
      "#!/bin/sh\necho hi\n",
      '{"name":"x"}',
      "See\nhttp://example.i2p/\nfor more.\n",
      "word ".repeat(40_000),
      "A certificate starts with -----BEGIN CERTIFICATE-----.",
    ].map(utf8),
    utf8(encodeBase64(noise(70_000))),
    gzipSync(utf8("some words")),
  ];
  for (const [at, input] of inputs.entries()) {
    const { kind, error, b32 } = look(input);
    assert.deepEqual([kind, error?.code, b32], [null, "unrecognised", undefined], `input ${at}`);
  }
});

Deno.test("an empty file is called empty", () => {
  for (const text of ["", "\ufeff\r\n"]) assert.match(look(utf8(text)).error.message, /empty/);
});

Deno.test("a structure that is cut short keeps its kind, and is never given another's", async () => {
  const vectors = jsonOf("structures/index.json").filter(({ valid }) => valid);
  await fc.assert(
    fc.property(fc.constantFrom(...vectors), fc.nat(), ({ file, kind }, place) => {
      const bytes = bytesOf(`structures/${file}`);
      const result = look(bytes.slice(0, place % bytes.length));
      // An original LeaseSet starts with two keys, just as a key file does.
      const allowed = [null, "destination", kind, ...kind === "leaseset" ? ["keyfile"] : []];
      assert.ok(allowed.includes(result.kind), `${file} as ${result.kind}`);
      if (file === "ls1-0-leases.bin") return;
      const late = look(bytes.slice(0, -1 - place % 40));
      assert.deepEqual([late.kind, late.error.code], [kind, "truncated"], file);
    }),
    { seed: 1, numRuns: 300 },
  );
});

Deno.test("a key file that is cut short or altered is called one, with its b32", async () => {
  await fc.assert(
    fc.property(
      fc.constantFrom(...jsonOf("keys/index.json")),
      fc.integer({ min: 1, max: 48 }),
      ({ file, b32 }, count) => {
        const bytes = bytesOf(`keys/${file}`);
        for (
          const [input, code] of [[bytes.slice(0, -count), "truncated"], [
            bytes.with(-3, bytes.at(-3) ^ count),
            "key_mismatch",
          ]]
        ) {
          const result = look(input);
          assert.deepEqual([result.kind, result.b32, result.error.code], ["keyfile", b32, code]);
        }
      },
    ),
    { seed: 1, numRuns: 60 },
  );
});

Deno.test("an altered certificate or zip is reported, and never crashes", async () => {
  const samples = [
    utf8(CERTIFICATE),
    derOf(CERTIFICATE),
    derOf(CRL),
    bytesOf("cases/input/some.zip"),
  ];
  await fc.assert(
    fc.property(fc.constantFrom(...samples), fc.nat(), fc.nat(255), (bytes, place, byte) => {
      const { kind, valid, b32 } = look(bytes.with(place % bytes.length, byte));
      assert.ok([null, "certificate", "crl", "zip"].includes(kind) && !valid && !b32);
    }),
    { seed: 1, numRuns: 500 },
  );
});

Deno.test("a client key that cannot be read is no verdict on the LeaseSet", () => {
  const { file, b33 } = jsonOf("structures/index.json").find(({ file }) =>
    file === "els-sig7-psk.bin"
  );
  const { valid, outerValid, error } = look(bytesOf(`structures/${file}`), { b33, clientKey: "?" });
  assert.deepEqual([valid, outerValid, error.code], [null, true, "bad_key"]);
});

Deno.test("the module's inspect says which command reads a list", () => {
  assert.equal(
    inspect(bytesOf("as-found/hosts.txt"), { at: THEN }).readWith,
    "i2pbook import FILE",
  );
});
