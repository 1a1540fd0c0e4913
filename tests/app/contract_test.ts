/** What a release promises. These lists only ever grow. */
import assert from "node:assert/strict";
import * as module from "../../mod.ts";
import { COMMANDS } from "../../app/cli/program.ts";
import { buildRoutes } from "../../app/server/handler.ts";
import { VERSION } from "../../app/version.ts";
import { ACTIONS } from "../../lib/formats/feed_line.ts";
import { INSPECT_KINDS } from "../../lib/inspect.ts";
import { formatBytes, LIMITS } from "../../lib/limits.ts";
import { jsonOf, memoryBook, textOf } from "../helpers.ts";

function flagsOf(commands, parent = "") {
  return commands.flatMap(({ usage, flags = [], commands: inner = [] }) => [
    [
      parent + usage,
      flags.map(({ flag, choices }) => choices ? `${flag} ${choices.join("|")}` : flag),
    ],
    ...flagsOf(inner, `${usage} `),
  ]);
}

function surface() {
  using book = memoryBook();
  const members = (prototype) =>
    Object.getOwnPropertyNames(prototype).filter((name) => name !== "constructor").sort();
  return {
    exports: Object.keys(module),
    AddressBook: members(module.AddressBook.prototype),
    BookView: members(Object.getPrototypeOf(book.publicView)),
    commands: Object.fromEntries(flagsOf(COMMANDS)),
    routes: buildRoutes(book, {}).routes.map(({ method, path }) => `${method} ${path}`).sort(),
  };
}

Deno.test("the exports, commands, flags and routes are those that were promised", () => {
  assert.deepEqual(surface(), jsonOf("../app/contract.json"));
});

Deno.test("what is written in two places agrees", () => {
  const choices = (command, flag) =>
    COMMANDS.find(({ usage }) => usage.startsWith(command)).flags.find((one) =>
      one.flag.startsWith(flag)
    ).choices;
  assert.deepEqual([choices("inspect", "--as"), choices("register", "--action")], [
    INSPECT_KINDS,
    ACTIONS,
  ]);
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
