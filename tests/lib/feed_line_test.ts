import assert from "node:assert/strict";
import { decodeKeyFile, inspect, parseFeedLine, signFeedLine, verifyFeedLine } from "../../mod.ts";
import { ACTIONS, NEEDS_OLD_KEY } from "../../lib/formats/feed_line.ts";
import { bytesOf, jsonOf, NEEDS_PUBLIC, publicFile, THEN } from "../helpers.ts";

const keyOf = (name) => decodeKeyFile(bytesOf(`keys/${name}.dat`));

Deno.test("feed/lines.json: Java's verdict on each line", () => {
  for (const { line, valid, action, name, why } of jsonOf("feed/lines.json")) {
    const result = inspect(line, { at: THEN, as: "feedline" });
    assert.equal(result.valid, valid, why);
    if (valid) assert.deepEqual([result.action, result.name], [action, name], why);
  }
});

Deno.test("all 34 signed lines of the real default feed verify", NEEDS_PUBLIC, () => {
  const lines = Deno.readTextFileSync(publicFile("hosts.txt")).split("\n").filter((line) =>
    line.includes("#!")
  );
  assert.equal(lines.length, 34);
  for (const line of lines) verifyFeedLine(parseFeedLine(line));
});

Deno.test("each action signs with each type of key, and has the keys that Java's line has", () => {
  const keysOf = (line) =>
    parseFeedLine(line).fields.map(([key]) => key).filter((key) =>
      !/description|expires/.test(key)
    );
  for (const type of ["sig0", "sig1", "sig2", "sig3", "sig7", "sig11"]) {
    for (const action of ACTIONS) {
      const oldName = /name$/.test(action) ? "old.i2p" : undefined;
      const oldKey = NEEDS_OLD_KEY.includes(action) ? keyOf("sig0") : undefined;
      const line = signFeedLine({
        action,
        name: "A.b.i2p",
        key: keyOf(type),
        oldName,
        oldKey,
        date: THEN,
      });
      verifyFeedLine(parseFeedLine(line));
      assert.deepEqual(
        keysOf(line),
        keysOf(jsonOf("feed/lines.json").find((one) => one.action === action).line),
      );
    }
  }
});

Deno.test("a registration that no book would take is refused", () => {
  const sound = { name: "a.i2p", key: keyOf("sig7"), date: THEN };
  const faults = [
    [{ action: "changedest" }, "bad_usage"],
    [{ action: "addsubdomain", oldName: "b.i2p", oldKey: sound.key }, "not_a_subdomain"],
    [{ fields: { description: "x#sig=y" } }, "bad_usage"],
    [{ fields: { description: "x\ny.i2p=z" } }, "bad_usage"],
    [{ fields: { description: "x\x1b" } }, "bad_usage"],
    [{ key: keyOf("sig7-offline") }, "offline_key"],
  ];
  for (const [fault, code] of faults) {
    assert.throws(() => signFeedLine({ ...sound, ...fault }), { code });
  }
});
