import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { base32nopad } from "@scure/base";
import * as fc from "fast-check";
import { decodeBase32, decodeBase64, encodeBase32, encodeBase64 } from "../../mod.ts";
import { chunksOf, collectBytes } from "../../lib/encoding/chunks.ts";
import { gunzip } from "../../lib/encoding/compression.ts";
import { readMapping, sortMapping, writeMapping } from "../../lib/encoding/mapping.ts";
import { ByteReader } from "../../lib/encoding/reader.ts";
import { jsonLine, printable, readText, splitLines } from "../../lib/encoding/text.ts";
import { ByteWriter } from "../../lib/encoding/writer.ts";
import { RATCHET_SESSION_TAG, SESSION_KEY, SESSION_TAG } from "../../lib/structures/fields.ts";
import { parseDuration, parseTime } from "../../lib/time.ts";
import { hex, utf8 } from "../helpers.ts";

const SEED = { seed: 1 };

Deno.test("base32 and base64 give RFC 4648's vectors, in I2P's alphabets", () => {
  for (
    const [text, base32, base64] of [["", "", ""], ["f", "my", "Zg=="], ["fo", "mzxq", "Zm8="], [
      "foobar",
      "mzxw6ytboi",
      "Zm9vYmFy",
    ]]
  ) {
    assert.deepEqual([encodeBase32(utf8(text)), encodeBase64(utf8(text))], [base32, base64]);
    assert.deepEqual([decodeBase32(base32), decodeBase64(base64)], [utf8(text), utf8(text)]);
  }
});

Deno.test("base64 accepts exactly the text that it writes", async () => {
  for (const text of ["Zg", "Zg=", "Zh==", "Z g==", "Zm9v    ", "+/8=", "-_8=", "Zg==Zg=="]) {
    assert.throws(() => decodeBase64(text), { code: "bad_base64" }, text);
  }
  await fc.assert(
    fc.property(fc.uint8Array(), (bytes) => {
      assert.deepEqual(decodeBase64(encodeBase64(bytes)), bytes);
      assert.deepEqual(decodeBase32(encodeBase32(bytes)), bytes);
    }),
    SEED,
  );
  assert.throws(() => decodeBase64(`${"=".repeat(100_000)}a`), /character 100000 is "="/);
  assert.throws(() => decodeBase32("mz"), { code: "bad_base32" });
});

Deno.test("the reader's errors name the field and the offset", () => {
  const reader = new ByteReader(hex("010203"));
  assert.equal(reader.uint(2, "count"), 258);
  assert.throws(() => reader.uint(4, "tunnel id"), {
    code: "truncated",
    message: /tunnel id at offset 2/,
  });
  assert.throws(() => new ByteWriter().uint(256, 1, "cost"), { code: "malformed" });
});

Deno.test("session keys and tags have the specification's lengths", () => {
  for (const [field, length] of [[SESSION_KEY, 32], [SESSION_TAG, 32], [RATCHET_SESSION_TAG, 8]]) {
    assert.equal(field.read(new ByteReader(new Uint8Array(40))).length, length);
    assert.throws(() => field.write(new ByteWriter(), new Uint8Array(length + 1)), {
      code: "malformed",
    });
  }
});

Deno.test("a Mapping sorts by UTF-16 code units as Java does, and refuses a repeated key", () => {
  const keys = sortMapping(["\uff5e", "😀", "a", "B"].map((key) => [key, ""])).map(([key]) => key);
  assert.deepEqual(keys, ["B", "a", "😀", "\uff5e"]);
  assert.throws(() => sortMapping([["a", "1"], ["a", "2"]]), { code: "duplicate_key" });
  const writer = new ByteWriter();
  writeMapping(writer, [["a", "=;"]], "options");
  assert.equal(writer.finish().toHex(), "000701613d023d3b3b");
  assert.deepEqual(readMapping(new ByteReader(writer.finish()), "options"), [["a", "=;"]]);
});

Deno.test("lines are the same wherever the chunks are cut", async () => {
  const line = fc.stringMatching(/^[a-zü😀 ]{1,9}$/u);
  await fc.assert(
    fc.property(
      fc.array(line),
      fc.constantFrom("\n", "\r\n", "\r"),
      fc.integer({ min: 1, max: 9 }),
      (lines, end, size) => {
        assert.deepEqual(
          [...splitLines(readText(chunksOf(utf8(lines.join(end)), size), 1))],
          lines,
        );
      },
    ),
    SEED,
  );
});

Deno.test("gzip is checked for damage and for a cut, and joined files read whole", () => {
  const unpack = (bytes) => collectBytes(gunzip(chunksOf(bytes, 7)), 1e6, "text");
  const packed = new Uint8Array(gzipSync("some text ".repeat(50), { level: 0 }));
  assert.deepEqual(unpack(packed), utf8("some text ".repeat(50)));
  assert.deepEqual(unpack(new Uint8Array([...gzipSync("ab"), ...gzipSync("cd")])), utf8("abcd"));
  assert.throws(() => unpack(packed.with(100, 0)), { code: "damaged" });
  for (let cut = 1; cut < packed.length; cut += 5) {
    assert.throws(() => unpack(packed.slice(0, cut)), { code: "damaged" });
  }
});

Deno.test("text for a terminal has no control characters", () => {
  assert.equal(printable("a\x1b[2J\u009b\u202eb\nc"), "a\ufffd[2J\ufffd\ufffdb c");
  assert.equal(jsonLine("\x1b\u009b"), '"\\u001b\\u009b"');
});

Deno.test("times are UTC unless they say otherwise, and impossible ones are refused", () => {
  for (
    const text of [
      "2025-06-01T12:00:01Z",
      "2025-06-01 12:00:01",
      "2025-06-01T14:00:01+02:00",
      "1748779201",
      "1748779201000",
    ]
  ) {
    assert.equal(parseTime(text), 1748779201000, text);
  }
  for (const text of ["2025-02-30", "01/02/2025", "2025", ""]) {
    assert.throws(() => parseTime(text), { code: "bad_time" });
  }
  assert.deepEqual(["1.5", "500ms", "2m", "1d"].map(parseDuration), [
    1500,
    500,
    120_000,
    86_400_000,
  ]);
  for (const text of ["0", "30d", "soon"]) {
    assert.throws(() => parseDuration(text), { code: "bad_usage" });
  }
});

Deno.test("our loop for base32 gives what the library gives", async () => {
  assert.throws(() => encodeBase32("abc"), /Uint8Array/);
  const lengths = fc.oneof(fc.nat(70), fc.integer({ min: 4090, max: 4100 }));
  const anyBytes = lengths.chain((length) =>
    fc.uint8Array({ minLength: length, maxLength: length })
  );
  await fc.assert(
    fc.property(
      anyBytes,
      (bytes) => encodeBase32(bytes) === base32nopad.encode(bytes).toLowerCase(),
    ),
    SEED,
  );
});
