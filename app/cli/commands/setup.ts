/** `setup`. */
import { basename, resolve } from "node:path";
import { IN_MEMORY } from "../../../db/mod.ts";
import { attempt, badInput, I2pError } from "../../../lib/errors.ts";
import { describeCounts } from "../../../lib/formats/import_counts.ts";
import { forCommand } from "../../advice.ts";
import { browserSteps } from "../../health/checks.ts";
import { importPath } from "../../files/import_path.ts";
import { fileInfo } from "../../files/input.ts";
import { findRouter, type FoundRouter } from "../../router/find_router.ts";
import { waysHere } from "../../system/autostart.ts";
import { pathBeside } from "../../system/beside_book.ts";
import { runsFromClone } from "../../system/own_command.ts";
import { findRouterFolders } from "../../system/places.ts";
import { findServers, stopServers } from "../../system/running.ts";
import { openBook } from "../book.ts";
import { command } from "../command.ts";
import type { Context } from "../context.ts";
import { DEFAULT_PROXY_PORT } from "../flags.ts";
import { wrapped } from "../print/wrap.ts";
import { confirm } from "../prompt.ts";
import { SettingsFile } from "../settings.ts";
import { importAsRoot, portSettings, routerSettings } from "../setup_plan.ts";
import { ensureServer, restartServer } from "./running.ts";
import { printChecks, statusOf } from "./status.ts";

const UPDATE_EVERY = "12h";

/** One run. Each step asks before it changes anything. */
class Setup {
  readonly #context: Context;
  readonly #asks: boolean;

  constructor(context: Context, { asks }: { asks: boolean }) {
    this.#context = context;
    this.#asks = asks;
  }

  say(text: string, lead = ""): void {
    const { out } = this.#context;
    if (!out.json) { for (const line of wrapped(out, text, lead)) out.line(line); }
    out.flush();
  }

  may(question: string): boolean {
    return !this.#asks || confirm(question);
  }

  /** Gives the names that were added, or the command for a folder that this user may not read. */
  importFrom(router: FoundRouter): { imported?: number; importCommand?: string } {
    const { out, bookPath } = this.#context;
    if (!this.may("Import its names and feeds?")) return {};
    using book = openBook(this.#context);
    // A second import would bring back the feeds that the user has dropped since.
    const sources = [basename(router.folder), router.folder];
    if (book.sources().some((source) => sources.includes(source))) {
      this.say("Its names are in the book already.");
      return {};
    }
    const report = attempt(() => importPath(book, router.folder));
    if (!(report instanceof I2pError)) {
      this.say(`Imported: ${describeCounts(report)}.`);
      return { imported: report.added };
    }
    if (report.kind === "environment") throw report;
    if (report.code !== "unreadable_file" || Deno.build.os === "windows") {
      out.warn(`nothing was imported: ${forCommand(report)}`);
      return {};
    }
    const importCommand = importAsRoot(router, bookPath);
    this.say("You may not read that folder. This command imports it, and copies no key:");
    if (!out.json) out.line(`  ${importCommand}`);
    return { importCommand };
  }

  /** Null if the user would rather not. Otherwise whether any has changed. */
  async saveSettings(file: SettingsFile, router: FoundRouter | null): Promise<boolean | null> {
    const [saved, own] = [file.values(), (await findServers(this.#context.bookPath)).servers];
    const fresh = [...portSettings(saved, own), ...routerSettings(saved, router)];
    const offer = `Keep the feeds fresh, through the router every ${UPDATE_EVERY}?`;
    // Once a server has run, --yes does not turn on what the user may have turned off.
    const isOffered = this.#asks || !fileInfo(pathBeside(this.#context.bookPath, "log"));
    if (!saved.updateEvery && isOffered && this.may(offer)) {
      fresh.push(["update-every", UPDATE_EVERY]);
    }
    if (fresh.length === 0) return false;
    if (
      fresh.some(([key, value]) => key === "proxy-port" && value !== String(DEFAULT_PROXY_PORT))
    ) {
      this.#context.out.warn(
        `port ${DEFAULT_PROXY_PORT} is taken, so the browser needs another. If an older i2pbook ` +
          `has it, stop that, and run \`i2pbook config proxy-port ${DEFAULT_PROXY_PORT}\``,
      );
    }
    this.say(`Settings for ${file.path}:`);
    for (const [key, value] of fresh) this.say(`${key} = ${value}`, "  ");
    if (!this.may("Save them?")) return null;
    file.save(new Map(fresh.map(([key, value]) => [key, [value]])));
    return true;
  }

  /** Gives what it has written. */
  startAtLogin(): string | null {
    const { out, bookPath } = this.#context;
    const [way, ...others] = waysHere();
    if (!this.may(`Start the server at login, with ${way.what}?`)) return null;
    const entry = attempt(() => way.enable(bookPath));
    if (entry instanceof I2pError) {
      out.fail(entry);
      return null;
    }
    for (const other of others) other.disable(bookPath);
    this.say(`The server starts at login: ${entry}`);
    if (runsFromClone()) {
      out.warn("it starts from this clone: install i2pbook, and run setup again");
    }
    return entry;
  }
}

async function remove({ out, bookPath }: Context): Promise<void> {
  const removed = waysHere().map((way) => way.disable(bookPath)).includes(true);
  const servers = await stopServers(bookPath);
  out.result({ removed, stopped: servers.length > 0 }, () => {
    out.line("No server of this book runs now, or starts at login.");
    out.line("The book and its settings stay. Set your browser's proxy back to the router's.");
  });
}

function routerFolders(given: string | undefined): string[] {
  if (given === undefined) return findRouterFolders();
  if (fileInfo(given)?.isDirectory) return [resolve(given)];
  throw badInput("no_such_file", `${given} is not a folder`);
}

const setup = command({
  usage: "setup",
  summary: "find the router, import its names, and keep the server running",
  details: "It asks before each change, and changes nothing in the router or the browser.",
  flags: {
    yes: { help: "make every change without asking" },
    noAutostart: { help: "do not have the server start at login" },
    routerFolder: { takes: "folder", help: "the router's data folder, if it is in no usual place" },
    remove: { help: "stop the server, and end its start at login" },
  },
  examples: ["setup", "setup --yes --no-autostart", "setup --remove"],
  async run(context, _, flags) {
    const { out, bookPath } = context;
    if (bookPath === IN_MEMORY) throw badInput("bad_usage", "a book in memory cannot be set up");
    if (flags.remove) return await remove(context);
    const file = new SettingsFile(bookPath);
    file.values();
    if (!flags.yes && !Deno.stdin.isTerminal()) {
      throw badInput("bad_usage", "nothing was changed: run setup at a terminal, or give --yes");
    }
    const run = new Setup(context, { asks: !flags.yes });

    const router = await findRouter(routerFolders(flags.routerFolder));
    run.say(
      router
        ? `Found ${router.kind} in ${router.folder}. It is ${
          router.isRunning ? "" : "not "
        }running.`
        : "Found no router's folder, so its usual ports are assumed. See --router-folder.",
    );
    const imported = router && run.importFrom(router);
    const hasChanged = await run.saveSettings(file, router);
    if (hasChanged === null) return out.result({ router, ...imported }, "No setting was saved.");
    {
      using book = openBook(context);
      book.create();
    }
    const autostart = flags.noAutostart ? null : run.startAtLogin();
    const isRunning = (await findServers(bookPath)).servers.some(({ isPublic }) => !isPublic);
    if (!isRunning && run.may("Start the server now?")) await ensureServer(bookPath);
    if (isRunning && hasChanged && run.may("Start the server again, with these settings?")) {
      if (!await restartServer(bookPath)) {
        out.warn("it was not started by this install: run `i2pbook stop`, and `i2pbook start`");
      }
    }

    const status = await statusOf(context);
    out.result({ ...status, router, ...imported, autostart }, () => {
      out.line();
      printChecks(out, status.checks.filter(({ name }) => name !== "browser"));
      if (!status.proxy) return;
      out.line();
      run.say(`Now give the browser that you use for I2P the HTTP proxy ${status.proxy}:`);
      for (const [browser, step] of Object.entries(browserSteps(status.proxy))) {
        run.say(step, `  ${browser.padEnd(10)}`);
      }
      out.line();
      run.say("`i2pbook add my-name.i2p SITE --book private` gives a site a name of your own.");
      run.say("`i2pbook open` opens the book, and `i2pbook status` says what is wrong.");
    });
  },
});

export default [setup];
