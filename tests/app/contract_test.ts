/** What a release promises. These lists only ever grow. */
import assert from "node:assert/strict";
import * as module from "../../mod.ts";
import { flagUsage } from "../../app/cli/command.ts";
import { loadCommands } from "../../app/cli/program.ts";
import { buildRoutes } from "../../app/server/handler.ts";
import { VERSION } from "../../app/version.ts";
import { formatBytes, LIMITS } from "../../lib/limits.ts";
import { jsonOf, memoryBook, textOf } from "../helpers.ts";

const COMMANDS = await loadCommands();

function flagsOf(commands, parent = "") {
  return commands.flatMap(({ usage, flags = {}, commands: inner = [] }) => [
    [
      parent + usage,
      Object.entries(flags).map(([key, flag]) =>
        [flagUsage(key, flag), flag.choices?.join("|")].filter(Boolean).join(" ")
      ),
    ],
    ...flagsOf(inner, `${usage} `),
  ]);
}

function surface() {
  using book = memoryBook();
  const { routes } = buildRoutes(book, {});
  const members = (prototype) =>
    Object.getOwnPropertyNames(prototype).filter((name) => name !== "constructor").sort();
  return {
    exports: Object.keys(module),
    AddressBook: members(module.AddressBook.prototype),
    BookView: members(Object.getPrototypeOf(book.publicView)),
    commands: Object.fromEntries(flagsOf(COMMANDS)),
    routes: [...new Set(routes.map(({ method, path }) => `${method} ${path}`))].sort(),
  };
}

Deno.test("the exports, commands, flags and routes are those that were promised", () => {
  assert.deepEqual(surface(), jsonOf("../app/contract.json"));
});

Deno.test("what is written in two places agrees", async () => {
  for (const { usage } of COMMANDS.slice(0, -1)) {
    const ofItsFile = await loadCommands(usage.split(" ")[0]);
    assert.ok(ofItsFile.length <= 5 && ofItsFile.some((one) => one.usage === usage), usage);
  }
  assert.equal(VERSION, jsonOf("../../package.json").version);
  const table = textOf("../../docs/limits.md").split("\n");
  for (const [name, value] of Object.entries(LIMITS)) {
    const shown = name.endsWith("Bytes") ? formatBytes(value) : value.toLocaleString("en");
    assert.match(
      table.find((row) => row.includes(`\`${name}\``)) ?? "",
      new RegExp(`\\| ${shown} +\\|`),
      name,
    );
  }
});
