import assert from "node:assert/strict";
import { feed, hostsList, memoryBook } from "../helpers.ts";

Deno.test("a feed that is nearly all junk is given up early, and one with a bad part is not", () => {
  using book = memoryBook();
  const good = hostsList(1500).trim().split("\n");
  const junk = feed(book, [good[0], "junk\n".repeat(1_000_000)]);
  assert.equal(junk.error.code, "junk_feed");
  assert.match(junk.error.message, /10000 of its first 10001 lines/);
  assert.deepEqual([book.counts().router, book.feeds()[0].etag], [0, null]);
  const mixed = feed(book, [...good, "junk\n".repeat(12_000)]);
  assert.deepEqual([mixed.added, mixed.rejected], [1500, 12_000]);
});
