import assert from "node:assert/strict";
import * as fc from "fast-check";
import * as i2p from "../../mod.ts";
import { bytesOf, hex, jsonOf, textOf, THEN } from "../helpers.ts";

const codes = ({ warnings }) => warnings.map(({ code }) => code);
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
      "els-inner-times-differ": "inner_times_differ",
    })
  ) {
    const result = inspectCase(name);
    assert.deepEqual([result.valid, codes(result)], [true, [code]], name);
  }
  assert.equal(inspectCase("els-inner-times-differ").expired, true);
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

Deno.test("nothing that Java made and accepts gets a warning", () => {
  const accepted = jsonOf("structures/index.json").filter(({ valid, javaValid }) =>
    valid && javaValid
  );
  assert.ok(accepted.length > 40);
  for (const { file, b33, secret, clientPrivateKeyHex: clientKey } of accepted) {
    assert.deepEqual(
      i2p.inspect(bytesOf(`structures/${file}`), { at: THEN, b33, secret, clientKey }).warnings,
      [],
      file,
    );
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
