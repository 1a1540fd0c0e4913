import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import * as fc from "fast-check";
import { decodeKeyFile, destinationB32, encodeBase64, encodeKeyFile } from "../../mod.ts";
import { isKeyFileText, readAddressFile, readKeyFile } from "../../lib/structures/address_file.ts";
import { bytesOf, jsonOf, textOf, THEN, utf8 } from "../helpers.ts";

const ALDER = "shkosk3jdvwvczisjkh2kpvaafc5rxqzxac52vxl2s6puv4cqbhq.b32.i2p";
const KEYS = jsonOf("keys/index.json").map(({ file, b32 }) => {
  const bytes = bytesOf(`keys/${file}`);
  const destination = encodeBase64(decodeKeyFile(bytes).destination.bytes);
  return { b32, bytes, destination, base64: encodeBase64(bytes) };
});
const codes = ({ warnings }) => warnings.map(({ code }) => code);

Deno.test("the two-line key file of Go programs is read", () => {
  const path = "cases/input/two-line.i2pkeys";
  assert.ok(isKeyFileText(textOf(path)));
  assert.equal(destinationB32(readKeyFile(bytesOf(path)).destination), ALDER);
  const found = readAddressFile(bytesOf(path), [], THEN);
  assert.deepEqual([destinationB32(found.destination), found.verified, codes(found)], [
    ALDER,
    true,
    [],
  ]);
});

Deno.test("a key file is the same in every text form, wrapping and encoding", async () => {
  const forms = [
    (key) => [key.base64],
    (key) => [key.destination, key.base64],
    (key) => ["# my site", key.destination, "", key.base64],
    (key) => [key.bytes.toBase64()],
  ];
  const encodings = [
    utf8,
    (text) => utf8(`\ufeff${text}`),
    (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
    (text) => Buffer.from(text, "utf16le").swap16(),
  ];
  await fc.assert(
    fc.property(
      fc.constantFrom(...KEYS),
      fc.constantFrom(...forms),
      fc.integer({ min: 20, max: 1200 }),
      fc.constantFrom("\n", "\r\n", "\r", " \n"),
      fc.constantFrom(...encodings),
      (key, form, width, end, encode) => {
        const text = form(key).map((line) => line.replace(RegExp(`.{1,${width}}`, "g"), `$&${end}`))
          .join(end);
        assert.ok(isKeyFileText(text));
        assert.deepEqual(encodeKeyFile(readKeyFile(encode(text))), key.bytes);
        assert.equal(destinationB32(readAddressFile(encode(text), [], THEN).destination), key.b32);
      },
    ),
    { seed: 1, numRuns: 100 },
  );
});

Deno.test("SAM's replies are read whole", () => {
  const [{ destination, base64, bytes }] = KEYS;
  for (
    const reply of [
      `DEST REPLY PUB=${destination} PRIV=${base64}\n`,
      `SESSION STATUS RESULT=OK DESTINATION=${base64}\n`,
    ]
  ) {
    assert.deepEqual(encodeKeyFile(readKeyFile(utf8(reply))), bytes);
  }
});

Deno.test("bytes after a key file give a warning, and decodeKeyFile still refuses them", () => {
  for (const { bytes, b32 } of KEYS) {
    const longer = Uint8Array.of(...bytes, 13, 10);
    const found = readAddressFile(longer, [], THEN);
    assert.deepEqual([destinationB32(found.destination), codes(found)], [b32, [
      "trailing_bytes_dropped",
    ]]);
    assert.deepEqual(encodeKeyFile(readKeyFile(longer)), bytes);
    assert.throws(() => decodeKeyFile(longer), { code: "trailing_bytes" });
  }
});

Deno.test("what holds no private key is no key file", () => {
  const leaseSet = bytesOf("structures/ls1-sig7.bin");
  for (
    const text of [
      "",
      "some words",
      encodeBase64(leaseSet),
      textOf("cases/input/two-destinations.txt"),
      textOf("cases/input/plain-hosts.txt"),
      ...KEYS.flatMap((
        { destination },
      ) => [
        destination,
        `${destination}\n${destination}`,
        `${destination}\n${KEYS[0].destination}`,
      ]),
    ]
  ) assert.equal(isKeyFileText(text), false, text.slice(0, 20));
  assert.throws(() => readKeyFile(leaseSet), { code: "trailing_bytes" });
  assert.throws(() => readAddressFile(bytesOf("cases/input/some.zip"), [], THEN), {
    code: "unrecognised",
  });
});

Deno.test("a first line that is another site's is refused", () => {
  assert.throws(() => readKeyFile(utf8(`${KEYS[0].destination}\n${KEYS[1].base64}`)), {
    code: "key_mismatch",
  });
});
