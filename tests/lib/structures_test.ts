import assert from "node:assert/strict";
import { generateKeyPairSync, verify } from "node:crypto";
import { deflateSync } from "node:zlib";
import { x25519 } from "@noble/curves/ed25519.js";
import * as fc from "fast-check";
import * as i2p from "../../mod.ts";
import { subcredential } from "../../lib/crypto/blinding.ts";
import { bytesOf, hex, jsonOf, LONG, NEEDS_PUBLIC, publicFile, THEN, utf8 } from "../helpers.ts";

const VECTORS = jsonOf("structures/index.json");
const millis = (iso) => iso ? Date.parse(iso) : null;
const optionsOf = ({ b33, secret, clientPrivateKeyHex }) => ({
  at: THEN,
  b33,
  secret,
  clientKey: clientPrivateKeyHex,
});

const ERRORS = {
  "truncated": "truncated",
  "offline-expired": "offline_key_expired",
  "duplicate-option": "duplicate_key",
  "wrong-secret": "wrong_b33_or_secret",
  "wrong-key": "client_not_authorised",
  "no-key": "client_key_needed",
  "other-dest": "inner_destination_mismatch",
};

for (const vector of VECTORS) {
  Deno.test(`structures/${vector.file} gives the recorded result`, () => {
    const bytes = bytesOf(`structures/${vector.file}`);
    const result = i2p.inspect(bytes, optionsOf(vector));
    assert.deepEqual([result.kind, result.valid], [vector.kind, vector.valid]);
    if (!vector.valid) {
      const [, code = "bad_signature"] = Object.entries(ERRORS).find(([part]) =>
        vector.file.includes(part)
      ) ?? [];
      return assert.equal(result.error.code, code);
    }
    assert.deepEqual(i2p.encodeStructure(i2p.decodeStructure(bytes)), bytes);
    const body = result.inner ?? result;
    const found = {
      b32: vector.b32 && result.b32,
      sigType: result.sigType,
      hashBase64: result.hash ?? i2p.encodeBase64(hex(result.storeHash)),
      destinationBase64: result.destination ?? result.identity,
      published: millis(result.published),
      expires: millis(result.expires),
      options: body.options,
      revocations: body.revocations,
      storeHashHex: result.storeHash,
      blindedPublicKeyHex: result.blindedKey,
      encryptionKeys: body.encryptionKeys?.map(({ type, key }) => ({ type, keyHex: key })),
      addresses: result.addresses,
    };
    for (const [key, value] of Object.entries(found)) {
      if (vector[key] !== undefined && vector[key] !== null) {
        assert.deepEqual(value, vector[key], key);
      }
    }
    const ends = (leases, time) =>
      leases?.map(({ gateway, tunnelId, cost, endDate }) =>
        [gateway, tunnelId, cost, time(endDate)].join()
      ).sort();
    if (vector.leases) assert.deepEqual(ends(body.leases, millis), ends(vector.leases, Number));
  });
}

Deno.test("no truncated or altered structure crashes or verifies", async () => {
  const valid = VECTORS.filter((vector) => vector.valid);
  await fc.assert(
    fc.property(
      fc.constantFrom(...valid),
      fc.nat(),
      fc.integer({ min: 0, max: 255 }),
      (vector, place, mask) => {
        const bytes = bytesOf(`structures/${vector.file}`);
        const at = place % bytes.length;
        const altered = mask === 0 || place % 5 === 0
          ? bytes.slice(0, at)
          : bytes.with(at, bytes[at] ^ mask);
        assert.equal(i2p.inspect(altered, { ...optionsOf(vector), as: vector.kind }).valid, false);
      },
    ),
    { seed: 1, numRuns: 3000 },
  );
});

Deno.test("a lapsed lease is expired but valid, and a lapsed offline key is invalid", () => {
  const later = { at: Date.UTC(2100, 0) };
  const { valid, expired } = i2p.inspect(bytesOf("structures/ls2-sig7.bin"), later);
  assert.deepEqual({ valid, expired }, { valid: true, expired: true });
  assert.equal(
    i2p.inspect(bytesOf("structures/ls2-offline-7-7.bin"), later).error.code,
    "offline_key_expired",
  );
});

Deno.test("service records are parsed, and a malformed one stays an option", () => {
  const options = [["_smtp._tcp", "1 86400 5 10 25 mail.i2p,0 60 26 x"], [
    "_http._tcp",
    "0 60 99999",
  ]];
  const common = { service: "smtp", protocol: "tcp" };
  assert.deepEqual(i2p.parseServiceRecords(options), [
    {
      ...common,
      ttl: 86400,
      priority: 5,
      weight: 10,
      port: 25,
      target: "mail.i2p",
      appOptions: null,
    },
    { ...common, ttl: 60, priority: 0, weight: 0, port: 26, target: null, appOptions: "x" },
  ]);
  assert.ok(
    i2p.inspect(bytesOf("structures/ls2-service-records.bin"), { at: THEN }).serviceRecords.length >
      0,
  );
});

Deno.test("blinding.json: Java's keys for each day and secret", () => {
  for (const vector of jsonOf("blinding.json")) {
    const site = { sigType: vector.sigType, publicKey: hex(vector.publicKeyHex) };
    const time = Date.parse(`${vector.date}T23:59:59Z`);
    const { blindedKey, storeHash, routingKey } = i2p.blind(site, time, vector.secret);
    const { privateKey } = i2p.blindSigner(
      { sigType: vector.sigType, privateKey: hex(vector.privateKeyHex) },
      time,
      vector.secret,
    );
    assert.deepEqual(
      [blindedKey, storeHash, routingKey, subcredential(site, blindedKey), privateKey].map((
        bytes,
      ) => bytes.toHex()),
      [
        vector.blindedPublicKeyHex,
        vector.storeHashHex,
        vector.routingKeyHex,
        vector.subcredentialHex,
        vector.blindedPrivateKeyHex,
      ],
    );
  }
});

Deno.test("keys/: Java's key files read, sign for their destinations, and write back the same", () => {
  for (const vector of jsonOf("keys/index.json")) {
    const bytes = bytesOf(`keys/${vector.file}`);
    const file = i2p.decodeKeyFile(bytes);
    assert.equal(i2p.destinationB32(file.destination), vector.b32);
    assert.equal(file.offline === null, vector.offline === null);
    if (!file.offline) assert.equal(file.signer.privateKey.toHex(), vector.signingPrivateKeyHex);
    assert.deepEqual(i2p.encodeKeyFile(file), bytes);
    const result = i2p.inspect(bytes, { at: THEN });
    assert.deepEqual([result.kind, result.valid], ["keyfile", true]);
    assert.ok(!JSON.stringify(result).includes(file.signer.privateKey.toHex()));
    assert.equal(i2p.inspect(bytes.with(-3, bytes.at(-3) ^ 1), { at: THEN }).valid, false);
  }
});

Deno.test("i2pd/: its RouterInfos and key files give what the router reported", () => {
  const { routerinfo, keys } = jsonOf("i2pd/index.json");
  for (const { file, routerHash, caps, netId } of routerinfo) {
    const { kind, valid, hash, options } = i2p.inspect(bytesOf(`i2pd/${file}`), { at: THEN });
    assert.deepEqual([kind, valid, hash, options.caps, options.netId], [
      "routerinfo",
      true,
      routerHash,
      caps,
      String(netId),
    ]);
  }
  for (const { file, b32, b33, destination, clientAuth } of keys) {
    const result = i2p.inspect(bytesOf(`i2pd/${file}`), { at: THEN });
    assert.deepEqual([result.valid, result.b32, result.destination], [true, b32, destination]);
    const key = i2p.decodeKeyFile(bytesOf(`i2pd/${file}`));
    if (b33) {
      assert.equal(
        i2p.encodeB33(i2p.destinationB33(key.destination, { needsKey: clientAuth !== null })),
        b33,
      );
    }
  }
});

Deno.test(
  "real RouterInfos: four verify, and the altered ElGamal one reads but does not",
  NEEDS_PUBLIC,
  () => {
    const results = [1, 2, 3, 4, 5].map((number) =>
      i2p.inspect(Deno.readFileSync(publicFile(`routerinfo/router${number}.dat`)), { at: THEN })
    );
    assert.deepEqual(
      results.map(({ kind, valid, cryptoType }) => [kind, valid, cryptoType]),
      [4, 4, 0, 4, 4].map((type) => ["routerinfo", type === 4, type]),
    );
  },
);

Deno.test("RSA and type 8 sign as the runtime verifies them", LONG, () => {
  const data = utf8("signed text");
  for (
    const [sigType, modulusLength, hash] of [[4, 2048, "sha256"], [5, 3072, "sha384"], [
      6,
      4096,
      "sha512",
    ]]
  ) {
    const pair = generateKeyPairSync("rsa", { modulusLength });
    const { n, d } = pair.privateKey.export({ format: "jwk" });
    const padded = (text) =>
      hex(
        Uint8Array.fromBase64(text, { alphabet: "base64url" }).toHex().padStart(
          modulusLength / 4,
          "0",
        ),
      );
    const signature = i2p.sign({
      sigType,
      privateKey: new Uint8Array([...padded(n), ...padded(d)]),
    }, data);
    assert.ok(verify(hash, data, pair.publicKey, signature));
    assert.ok(i2p.verifySignature(sigType, padded(n), data, signature));
    assert.ok(!i2p.verifySignature(sigType, padded(n), utf8("other"), signature));
  }
  // RFC 8032, section 7.1, test 1.
  const privateKey = hex("9d61b19deffd5a60ba844af492ec2cc44449c5697b326919703bac031cae7f60");
  for (const sigType of [7, 8]) {
    assert.match(
      i2p.sign({ sigType, privateKey }, utf8("")).toHex(),
      /^e5564300c360ac72.*655141438e7a100b$/,
    );
  }
  assert.throws(() => i2p.verifySignature(9, new Uint8Array(64), data, new Uint8Array(64)), {
    code: "not_verifiable",
    message: /GOST/,
  });
});

Deno.test("signing a structure of Java's anew gives a valid one, for each type of key", () => {
  const body = i2p.decodeStructure(bytesOf("structures/ls2-sig7.bin"));
  for (const { file } of jsonOf("keys/index.json")) {
    const { destination, signer, offline } = i2p.decodeKeyFile(bytesOf(`keys/${file}`));
    const encryptionKeys = [5, 6, 7].map((type) => ({ type, key: new Uint8Array(32) }));
    const signed = i2p.signStructure({
      ...body,
      destination,
      offline,
      encryptionKeys,
      options: [["b", "1"], ["a", "2"]],
    }, signer);
    const result = i2p.inspect(i2p.encodeStructure(signed), { at: THEN });
    assert.deepEqual(
      [result.valid, Object.keys(result.options), result.encryptionKeys[1].typeName],
      [true, ["a", "b"], "MLKEM768_X25519"],
    );
  }
  assert.throws(() => i2p.signStructure(body, i2p.generateKeyFile().signer), {
    code: "bad_signature",
  });
});

Deno.test("what we encrypt, the reader that opens Java's sets opens too", () => {
  const body = i2p.decodeStructure(bytesOf("structures/ls2-sig7.bin"));
  const clientKey = crypto.getRandomValues(new Uint8Array(32));
  const stranger = crypto.getRandomValues(new Uint8Array(32));
  for (const sigType of [7, 11]) {
    const { destination, signer } = i2p.generateKeyFile(sigType);
    const [inner, b33] = [
      i2p.signStructure({ ...body, destination }, signer),
      i2p.destinationB33(destination),
    ];
    const transient = i2p.generateKeyFile();
    for (
      const [auth, secret, isOffline] of [[null, null, false], ["dh", "päss", false], [
        "psk",
        null,
        true,
      ], [null, "x", true]]
    ) {
      const clients = auth &&
        { auth, keys: [stranger, auth === "dh" ? x25519.getPublicKey(clientKey) : clientKey] };
      const offline = isOffline && i2p.signOfflineKey(
        { sigType: 7, publicKey: transient.destination.signingKey, expires: THEN + 86_400_000 },
        i2p.blindSigner(signer, body.published, secret),
      );
      const options = {
        secret,
        clients: clients ?? undefined,
        ...offline ? { offline, signer: transient.signer } : { signer },
      };
      const set = i2p.decodeStructure(i2p.encodeStructure(i2p.encryptLeaseSet(inner, options)));
      assert.deepEqual(i2p.decryptLeaseSet(set, { b33, secret, clientKey }, THEN), { inner, auth });
      if (auth) {
        assert.throws(() => i2p.decryptLeaseSet(set, { b33, secret }, THEN), {
          code: "client_key_needed",
        });
      }
    }
  }
});

Deno.test("a new destination's padding compresses", () => {
  assert.ok(deflateSync(i2p.generateKeyFile().destination.bytes).length < 110);
});
