/** Builds JavaScript and types for the installs: Deno runs no TypeScript under node_modules. */
import { join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { RUN_ENVIRONMENT, RUN_FLAGS } from "../app/system/own_command.ts";

const ROOT = fileURLToPath(new URL("..", import.meta.url));

function deno(...args: string[]): string {
  const { success, stdout } = new Deno.Command(Deno.execPath(), {
    args,
    cwd: ROOT,
    stderr: "inherit",
  }).outputSync();
  if (!success) Deno.exit(1);
  return new TextDecoder().decode(stdout);
}

function emptyFolder(path: string): void {
  Deno.mkdirSync(path, { recursive: true });
  Deno.removeSync(path, { recursive: true });
  Deno.mkdirSync(path);
}

/**
 * Before it runs a line, Deno reads every file that an `import("…")` could lead to. A path that is
 * computed hides the other commands from it. What a command loads later is still read at its start,
 * so a server outlives an upgrade that removes its files.
 */
function hideOtherCommands(folder: string): void {
  for (const { name } of Deno.readDirSync(folder)) {
    if (name !== "cli.js" && !name.startsWith("program-")) continue;
    const path = join(folder, name);
    const code = Deno.readTextFileSync(path);
    Deno.writeTextFileSync(
      path,
      code.replace(/import\(("\.\/[^"]+")\)/g, "import(import.meta.resolve($1))"),
    );
  }
}

/**
 * Split into chunks, so that a command still loads only what it uses. It is not minified: esbuild
 * then inlines a `using` variable that is read once, and the file or book is never closed.
 */
export function bundle(folder: string): void {
  emptyFolder(folder);
  deno(
    "bundle",
    "--quiet",
    "--code-splitting",
    "--outdir",
    folder,
    "cli.ts",
    "mod.ts",
    "app/worker.ts",
  );
  hideOtherCommands(folder);
}

/** One file for each module. What `deno bundle --declaration` rolls up has dangling imports. */
function declarations(folder: string): void {
  const { modules } = JSON.parse(deno("info", "--json", "mod.ts")) as {
    modules: { specifier: string }[];
  };
  const sources = modules.map(({ specifier }) => specifier)
    .filter((specifier) => specifier.startsWith("file:") && !specifier.endsWith(".d.ts"))
    .map((specifier) => relative(ROOT, fileURLToPath(specifier)));
  deno("transpile", "--quiet", "--declaration", "--outdir", folder, ...sources);
  for (const source of sources) {
    const stem = join(folder, source.replace(/\.ts$/, ""));
    Deno.removeSync(`${stem}.js`);
    Deno.writeTextFileSync(
      `${stem}.d.ts`,
      Deno.readTextFileSync(`${stem}.d.ts`).replace(/("\.[^"]*)\.ts"/g, '$1.js"'),
    );
  }
}

/** What Node gets for the package. It has every name, or Node would stop at an import of one. */
function moduleForNode(): string {
  const names = deno("eval", 'console.log(Object.keys(await import("./mod.ts")).join(", "))')
    .trim();
  const sentence = "i2pbook's module needs Deno, and does not run on Node: see its docs/module.md.";
  return `export let ${names};\nthrow new Error(${JSON.stringify(sentence)});\n`;
}

if (import.meta.main) {
  const dist = join(ROOT, "dist");
  bundle(dist);
  declarations(join(dist, "types"));
  Deno.writeTextFileSync(join(dist, "node.js"), moduleForNode());
  const start = { flags: RUN_FLAGS, environment: RUN_ENVIRONMENT };
  Deno.writeTextFileSync(join(dist, "start.json"), JSON.stringify(start));
}
