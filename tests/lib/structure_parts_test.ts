import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import * as fc from "fast-check";
import * as i2p from "../../mod.ts";
import { bytesOf, hex, jsonOf } from "../helpers.ts";

function vector(name) {
  const recorded = jsonOf("structures/index.json").find(({ file }) => file === name);
  return { ...recorded, bytes: bytesOf(`structures/${name}`) };
}

Deno.test("Lease and Lease2, cut from before the signatures of Java's sets", () => {
  for (
    const [name, size, decode, encode] of [[
      "ls1-16-leases.bin",
      44,
      i2p.decodeLease,
      i2p.encodeLease,
    ], ["ls2-16-leases.bin", 40, i2p.decodeLease2, i2p.encodeLease2]]
  ) {
    const { bytes, leases } = vector(name);
    const cuts = leases.map((_, at) => bytes.slice(-64 - (at + 1) * size, -64 - at * size));
    const found = cuts.map(decode);
    assert.deepEqual(
      new Set(found.map((lease) => ({ ...lease, gateway: i2p.encodeBase64(lease.gateway) }))),
      new Set(leases),
    );
    assert.deepEqual(found.map(encode), cuts);
  }
});

Deno.test("RouterIdentity, Certificate and RouterAddress, cut from Java's RouterInfo", () => {
  const { bytes, hashBase64, addresses } = vector("ri-x25519-ed25519.bin");
  const identity = i2p.decodeRouterIdentity(bytes.slice(0, 391));
  assert.deepEqual([identity.sigType, identity.cryptoType], [7, 4]);
  const hash = createHash("sha256").update(i2p.encodeRouterIdentity(identity)).digest();
  assert.equal(i2p.encodeBase64(new Uint8Array(hash)), hashBase64);

  const certificate = { type: 5, payload: hex("00070004") };
  assert.deepEqual(i2p.decodeCertificate(bytes.slice(384, 391)), certificate);
  assert.deepEqual(i2p.encodeCertificate(certificate), bytes.slice(384, 391));

  let start = 400;
  for (const recorded of addresses) {
    const address = { ...recorded, options: Object.entries(recorded.options) };
    const cut = bytes.slice(start, start += i2p.encodeRouterAddress(address).length);
    assert.deepEqual(i2p.decodeRouterAddress(cut), address);
    assert.deepEqual(i2p.encodeRouterAddress(address), cut);
  }
});

Deno.test("the encoders refuse what the decoders would", () => {
  assert.throws(() => i2p.encodeCertificate({ type: 0, payload: hex("01") }), {
    code: "bad_certificate",
  });
  assert.throws(() => i2p.encodeLease({ gateway: hex("01"), tunnelId: 1, endDate: 0 }), {
    code: "malformed",
  });
  const options = [["a", "1"], ["a", "2"]];
  assert.throws(
    () => i2p.encodeRouterAddress({ cost: 1, expiration: 0, transport: "SSU2", options }),
    { code: "duplicate_key" },
  );
});

Deno.test("an altered part is refused, or encodes to the bytes that it came from", async () => {
  const info = vector("ri-x25519-ed25519.bin").bytes;
  const samples = {
    Certificate: info.slice(384, 391),
    RouterIdentity: info.slice(0, 391),
    RouterAddress: i2p.encodeRouterAddress(i2p.decodeStructure(info).addresses[0]),
    Lease: vector("ls1-sig7.bin").bytes.slice(-108, -64),
    Lease2: vector("ls2-sig7.bin").bytes.slice(-104, -64),
  };
  await fc.assert(
    fc.property(
      fc.constantFrom(...Object.entries(samples)),
      fc.nat(),
      fc.nat(255),
      ([name, sample], place, byte) => {
        const [decode, encode] = [i2p[`decode${name}`], i2p[`encode${name}`]];
        const at = place % sample.length;
        assert.throws(() => decode(sample.slice(0, at)), { code: "truncated" });
        assert.throws(() => decode(Uint8Array.of(...sample, byte)), { code: "trailing_bytes" });
        const altered = sample.with(at, byte);
        let value;
        try {
          value = decode(altered);
        } catch (error) {
          return assert.ok(error instanceof i2p.I2pError);
        }
        assert.deepEqual(encode(value), altered);
      },
    ),
    { seed: 1, numRuns: 500 },
  );
});

Deno.test("the tables of key types have Java's lengths, and cannot be changed", () => {
  for (const { sigType, signingPublicKeyHex } of jsonOf("destinations.json")) {
    assert.equal(
      i2p.SIG_TYPES.find(({ code }) => code === sigType).publicLength * 2,
      signingPublicKeyHex.length,
    );
  }
  assert.deepEqual(i2p.CRYPTO_TYPES.map((type) => type.publicLength), [
    256,
    64,
    96,
    132,
    32,
    32,
    32,
    32,
  ]);
  for (const table of [i2p.SIG_TYPES, i2p.CRYPTO_TYPES]) {
    assert.throws(() => table.pop(), TypeError);
    assert.throws(() => table[0].publicLength = 1, TypeError);
  }
});
