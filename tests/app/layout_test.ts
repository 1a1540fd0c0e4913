/** The shape that docs/architecture.md describes. */
import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { dirname, join } from "node:path/posix";
import { ROOT } from "../helpers.ts";

const sources = new Map(
  ["app", "db", "lib"]
    .flatMap((top) =>
      readdirSync(join(ROOT, top), { recursive: true }).map((path) =>
        join(top, path.replaceAll("\\", "/"))
      )
    )
    .filter((path) => path.endsWith(".ts"))
    .map((path) => [path, Deno.readTextFileSync(join(ROOT, path))]),
);

function importsOf(path) {
  return [...sources.get(path).matchAll(/(?:from |import\()"(\.[^"]+)"/g)]
    .map(([, relative]) => join(dirname(path), relative));
}

const MAY_IMPORT = {
  "lib/": ["lib/"],
  "db/store/": ["lib/", "db/store/"],
  "db/read/": ["lib/", "db/store/", "db/read/"],
  "db/edit/": ["lib/", "db/store/", "db/read/", "db/edit/"],
  "db/lists/": ["lib/", "db/store/", "db/read/", "db/lists/"],
  "db/": ["lib/", "db/"],
  "app/": ["lib/", "db/mod.ts", "db/reading.ts", "app/"],
};

Deno.test("imports run one way, and never in a circle", () => {
  const cleared = new Set();
  function follow(path, trail) {
    assert.ok(!trail.includes(path), [...trail, path].join(" > "));
    if (cleared.has(path)) return;
    const [, allowed] = Object.entries(MAY_IMPORT).find(([folder]) => path.startsWith(folder));
    for (const other of importsOf(path)) {
      assert.ok(allowed.some((folder) => other.startsWith(folder)), `${path} imports ${other}`);
      follow(other, [...trail, path]);
    }
    cleared.add(path);
  }
  for (const path of sources.keys()) follow(path, []);
  assert.ok(cleared.size > 100);
});

Deno.test("all SQL is in db/store, and the rules for lists hold no step or connection", () => {
  const withSql = [...sources].filter(([, text]) =>
    /\b(SELECT|INSERT INTO|UPDATE \w+ SET|DELETE FROM|PRAGMA) /.test(text)
  );
  assert.deepEqual([...new Set(withSql.map(([path]) => dirname(path)))], ["db/store"]);
  for (const path of ["db/lists/entry_rules.ts", "db/lists/line_rules.ts"]) {
    assert.deepEqual(importsOf(path).filter((other) => /(step|connection)\.ts$/.test(other)), []);
  }
});

Deno.test("below the command line, no message names a flag", () => {
  const checked = [...sources].filter(([path]) => /^(lib|db|app\/router)\//.test(path));
  const naming = checked.filter(([, text]) => /^(?! *(\/\/|\/?\*)).*[ ("`]--[a-z]\w/m.test(text));
  assert.deepEqual(naming.map(([path]) => path), []);
});
