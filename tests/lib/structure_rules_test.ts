import assert from "node:assert/strict";
import * as fc from "fast-check";
import * as i2p from "../../mod.ts";
import { bytesOf, hex, jsonOf, textOf, THEN } from "../helpers.ts";

const allCodes = ({ warnings }) => warnings.map(({ code }) => code);
/** Many of the cases have ElGamal as a router's key, besides the fault that they show. */
const codes = (result) => allCodes(result).filter((code) => code !== "deprecated");
const CASE_OPTIONS = {
  at: Date.parse("2026-12-19T21:30:00Z"),
  b33: textOf("cases/structures/b33.txt"),
};
const inspectCase = (name) => i2p.inspect(bytesOf(`cases/structures/${name}.bin`), CASE_OPTIONS);
const javas = (name) => i2p.decodeStructure(bytesOf(`structures/${name}.bin`));

Deno.test("a broken rule under a good signature is a warning", () => {
  for (
    const [name, code] of Object.entries({
      "ls2-unsorted": "unsorted_mapping",
      "ri-reddsa": "forbidden_key_type",
      "ri-nonzero-expiration": "address_expiration",
      "ls2-no-leases": "no_leases",
      "ls2-18-hours": "long_lifetime",
      "ls2-blinded-flag-without-unpublished": "blinded_not_unpublished",
      "dest-ed25519ph": "forbidden_key_type",
      "dest-mlkem": "forbidden_key_type",
    })
  ) {
    const result = inspectCase(name);
    assert.deepEqual([result.valid, codes(result)], [true, [code]], name);
  }
  const pair = inspectCase("els-inner-times-differ");
  assert.deepEqual([pair.expired, codes(pair)], [true, ["no_live_lease", "inner_times_differ"]]);
});

Deno.test("both servers of the specification's example are read", () => {
  const { serviceRecords, warnings } = inspectCase("ls2-spec-two-servers");
  assert.deepEqual(warnings, []);
  assert.deepEqual(
    serviceRecords.map((
      { ttl, priority, weight, port, target },
    ) => [ttl, priority, weight, port, target[0]]),
    [[86400, 0, 0, 25, "b"], [86400, 1, 0, 25, "c"]],
  );
});

Deno.test("nothing that Java made and accepts gets a warning, but for what is deprecated", () => {
  const accepted = jsonOf("structures/index.json").filter(({ valid, javaValid }) =>
    valid && javaValid
  );
  assert.ok(accepted.length > 40);
  const warned = accepted.flatMap(({ file, b33, secret, clientPrivateKeyHex: clientKey }) => {
    const result = i2p.inspect(bytesOf(`structures/${file}`), { at: THEN, b33, secret, clientKey });
    return allCodes(result).map((code) => `${file} ${code}`);
  });
  // ECDSA is types 1 to 3. A router's ElGamal and its DSA count once each.
  const due = "ls1-sig1 ls2-sig1 ls1-sig2 ls2-sig2 ls1-sig3 ls2-sig3 ls2-offline-1-7 " +
    "ls2-offline-7-1 meta-sig1 ri-elgamal-ed25519 ri-elgamal-p256 ri-elgamal-p256 ri-dsa ri-dsa";
  assert.deepEqual(warned, due.split(" ").map((name) => `${name}.bin deprecated`));
});

const BROUGHT_AT = Date.parse("2026-12-20T02:05:00Z");
const inspectFile = (name, at = BROUGHT_AT) =>
  i2p.inspect(bytesOf(`cases/structures/${name}`), { at });

Deno.test("each thing that the specification calls deprecated gets a warning", () => {
  assert.deepEqual(allCodes(inspectFile("elgamal.ri")), ["deprecated"]);
  const keys = i2p.generateKeyFile().destination.bytes.subarray(0, 384);
  for (
    const [certificate, ...due] of [
      ["000000"],
      ["05000400070000"],
      ["010001ff", "deprecated"],
      ["020000", "deprecated"],
      [`030028${"00".repeat(40)}`, "deprecated"],
      ["040003000000", "deprecated"],
      ["05000400010000", "deprecated"],
      ["05000400000000", "needless_certificate"],
      ["090000", "unknown_certificate"],
    ]
  ) {
    const text = i2p.encodeBase64(Uint8Array.of(...keys, ...hex(certificate)));
    assert.deepEqual(allCodes(i2p.inspect(text, { at: THEN })), due, certificate);
  }
});

Deno.test("leases that are all past, or one that is far ahead, get a warning", () => {
  const past = inspectFile("leases-all-past.ls2", 1780000100_000);
  assert.deepEqual([past.valid, past.expired, codes(past)], [true, false, ["no_live_lease"]]);
  const { destination, signer } = i2p.generateKeyFile();
  const minutes = (count) => THEN + count * 60_000;
  for (
    const [name, ends, ...due] of [
      ["ls2-sig7", [-5, 10]],
      ["ls2-sig7", [-5, -1], "no_live_lease"],
      ["ls2-sig7", [5, 17], "lease_far_ahead"],
      ["ls1-sig7", [-1], "no_live_lease"],
      ["ls1-sig7", [60], "lease_far_ahead"],
      ["meta-sig7", [600]],
      ["meta-sig7", [1200], "lease_far_ahead"],
    ]
  ) {
    const set = javas(name);
    const leases = ends.map((end) => ({ ...set.leases[0], endDate: minutes(end) }));
    const signed = i2p.signStructure({ ...set, destination, leases }, signer);
    assert.deepEqual(codes(i2p.inspect(i2p.encodeStructure(signed), { at: THEN })), due, name);
  }
});

Deno.test("a structure that cannot be verified, or is against a rule, is named as what it is", () => {
  const verdictOf = ({ kind, valid, error, b32 }) => [kind, valid, error.code, b32.length];
  const quantum = inspectFile("ml-dsa.ls2");
  assert.deepEqual(verdictOf(quantum), ["leaseset2", false, "not_verifiable", 60]);
  assert.ok(quantum.leases.length > 0);
  const keyless = inspectFile("no-keys.ls2");
  assert.deepEqual(verdictOf(keyless), ["leaseset2", false, "malformed", 60]);
  assert.match(keyless.error.message, /number of encryption keys/);
  assert.match(
    inspectFile("bad-service-target.ls2").warnings[0].message,
    /no host name or address/,
  );

  const newKeys = bytesOf("cases/structures/ml-dsa.ls2").subarray(0, quantum.length);
  const signature = new Uint8Array(64);
  const encoded = (name, changes) => i2p.encodeStructure({ ...javas(name), ...changes, signature });
  const [first] = javas("ls1-sig7").leases;
  const offline = i2p.encodeStructure(javas("ls2-offline-7-7"));
  for (
    const [bytes, kind, code] of [
      [encoded("meta-sig7", { destination: { bytes: newKeys } }), "metaleaseset", "not_verifiable"],
      [
        encoded("ri-x25519-ed25519", { identity: { bytes: newKeys } }),
        "routerinfo",
        "not_verifiable",
      ],
      // The low byte of the transient key's type.
      [offline.with(391 + 8 + 5, 12), "leaseset2", "not_verifiable"],
      [
        encoded("meta-sig7", { leases: [], revocations: [first.gateway] }),
        "metaleaseset",
        "malformed",
      ],
      [encoded("ls1-sig7", { leases: Array(17).fill(first) }), "leaseset", "malformed"],
    ]
  ) {
    assert.deepEqual(verdictOf(i2p.inspect(bytes, { at: THEN })), [kind, false, code, 60]);
  }
});

Deno.test("a MetaLeaseSet with no entries is told from a LeaseSet2 by its signature", () => {
  const key = i2p.generateKeyFile();
  const empty = {
    ...javas("meta-sig7"),
    destination: key.destination,
    leases: [],
    revocations: [],
  };
  const body = i2p.encodeStructure({ ...empty, signature: new Uint8Array() });
  for (const [type, due, list] of [[7, "metaleaseset", /leases/], [3, "leaseset2", /keys/]]) {
    const signature = i2p.sign(key.signer, Uint8Array.of(type, ...body));
    const bytes = Uint8Array.of(...body, ...signature);
    const { kind, error } = i2p.inspect(bytes, { at: THEN });
    assert.deepEqual([kind, error.code], [due, "malformed"]);
    assert.throws(() => i2p.decodeStructure(bytes), { code: "malformed", message: list });
  }
});

Deno.test("each further rule has its warning", () => {
  const { destination, signer } = i2p.generateKeyFile();
  const set = { ...javas("ls2-sig7"), destination };
  const meta = { ...javas("meta-sig7"), destination };
  const info = { ...javas("ri-x25519-ed25519"), identity: destination };
  const typed = (cryptoType) => i2p.decodeDestination(destination.bytes.with(390, cryptoType));
  const records = [
    ["_SMTP._tcp", "0 60 25"],
    ["_smtp._sctp", "0 60 25"],
    ["_smtp._tcp", "0 0 25"],
    ["_smtp._tcp", "0 60 65536"],
    ["_smtp._tcp", "1 60 0 0 25 Mail.i2p"],
    ["_smtp._tcp", "1 60 0 0 25 short.b32.i2p"],
    ["_smtp._tcp", "0 60 25,1 60 0 0 25 mail.i2p"],
  ];
  for (
    const [body, ...expected] of [
      [{ ...set, expires: set.published + 660_000 }],
      [{ ...set, flags: 6 }],
      [{ ...set, flags: 8 }, "reserved_flags"],
      [{ ...set, leases: [{ ...set.leases[0], tunnelId: 0 }] }, "zero_tunnel_id"],
      [{ ...set, destination: typed(5) }, "forbidden_key_type"],
      [{ ...set, destination: typed(1) }, "reserved_key_type"],
      [{ ...set, encryptionKeys: [{ type: 1, key: new Uint8Array(64) }] }, "reserved_key_type"],
      ...records.map((pair) => [{ ...set, options: [pair] }, "bad_service_record"]),
      [{ ...meta, flags: 4 }, "blinded_not_unpublished"],
      [{ ...meta, leases: [{ ...meta.leases[0], flags: 0x13 }] }, "reserved_flags"],
      [{ ...info, identity: typed(7) }, "forbidden_key_type"],
      [{ ...info, peers: [new Uint8Array(32)] }, "peers_listed"],
      [{ ...info, options: [["family", "café"]] }, "non_ascii_option"],
      [
        {
          ...javas("els-sig7-noauth"),
          blindedKey: { sigType: 7, publicKey: destination.signingKey },
          flags: 4,
        },
        "reserved_flags",
        "forbidden_key_type",
      ],
    ]
  ) {
    const result = i2p.inspect(i2p.encodeStructure(i2p.signStructure(body, signer)), { at: THEN });
    assert.deepEqual([result.outerValid ?? result.valid, codes(result)], [true, expected]);
  }
  const addresses = [{ ...info.addresses[0], options: [["port", "1"], ["host", "::1"]] }];
  assert.deepEqual(codes(i2p.inspect(i2p.encodeStructure({ ...info, addresses }), { at: THEN })), [
    "unsorted_mapping",
  ]);
});

Deno.test("a b33 that hides the need of a secret and a key is corrected", () => {
  const { file, b33, secret, clientPrivateKeyHex: clientKey } = jsonOf("structures/index.json")
    .find(({ file }) => file === "els-sig7-secret-dh.bin");
  const plain = i2p.encodeB33({ ...i2p.decodeB33(b33), needsSecret: false, needsKey: false });
  const result = i2p.inspect(bytesOf(`structures/${file}`), {
    at: THEN,
    b33: plain,
    secret,
    clientKey,
  });
  assert.deepEqual([result.valid, codes(result)], [true, ["b33_flags_missing"]]);
  assert.ok(result.warnings[0].message.includes(b33));
});

Deno.test("signStructure refuses the key types that routers reject", () => {
  const red = i2p.generateKeyFile(11);
  const info = { ...javas("ri-x25519-ed25519"), identity: red.destination };
  assert.throws(() => i2p.signStructure(info, red.signer), { code: "forbidden_key_type" });
  const offline = i2p.signOfflineKey(
    { sigType: 4, publicKey: new Uint8Array(256), expires: THEN },
    red.signer,
  );
  const set = { ...javas("ls2-sig7"), destination: red.destination, offline };
  assert.throws(() => i2p.signStructure(set, { sigType: 4, privateKey: hex("00") }), {
    code: "forbidden_key_type",
  });
});

Deno.test("any servers are read back, with or without the later ones' type", async () => {
  const server = fc.record({
    ttl: fc.integer({ min: 1 }),
    priority: fc.nat(3),
    weight: fc.nat(3),
    port: fc.nat(65535),
    target: fc.constantFrom("mail.i2p", "a-1.example.i2p"),
  });
  await fc.assert(
    fc.property(
      fc.array(server, { minLength: 1, maxLength: 4 }),
      fc.constantFrom(",", ",1 "),
      (servers, joint) => {
        const value = servers.map(({ ttl, priority, weight, port, target }) =>
          [ttl, priority, weight, port, target].join(" ")
        ).join(joint);
        assert.deepEqual(
          i2p.parseServiceRecords([["_smtp._tcp", `1 ${value}`]]),
          servers.map((one) => ({ service: "smtp", protocol: "tcp", ...one, appOptions: null })),
        );
      },
    ),
    { seed: 1, numRuns: 200 },
  );
});
