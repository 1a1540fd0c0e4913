/** The changes that `setup` proposes. Making the plan changes nothing. */
import { basename, resolve } from "node:path";
import { AddressBook, type HistoryStep, IN_MEMORY } from "../../db/mod.ts";
import { I2PD_BUILT_IN_FEED, suggestedFeeds } from "../../lib/address/registries.ts";
import { attempt, I2pError } from "../../lib/errors.ts";
import { describeCounts } from "../../lib/formats/import_counts.ts";
import { forCommand } from "../advice.ts";
import { importPath } from "../files/import_path.ts";
import { fileInfo } from "../files/input.ts";
import { usesBuiltInFeed } from "../router/configuration.ts";
import type { FoundRouter } from "../router/find_router.ts";
import { autostartMethods } from "../system/autostart.ts";
import { pathBeside } from "../system/beside_book.ts";
import { runsFromClone, shellWord } from "../system/own_command.ts";
import type { ServerInfo } from "../system/server_file.ts";
import { openBook } from "./book.ts";
import { ensureServer, restartServer } from "./commands/running.ts";
import type { Context } from "./context.ts";
import { DEFAULT_PROXY_PORT } from "./flags.ts";
import { say } from "./print/wrap.ts";
import type { SettingsFile } from "./settings.ts";
import { addressSettings, portSettings } from "./setup_settings.ts";

/** What an item adds to `setup`'s line of JSON. */
export interface Outcome {
  readonly imported?: number;
  /** A command for the user to run, if only root may read the router's folder. */
  readonly importCommand?: string;
  readonly autostart?: string;
}

export interface PlanItem {
  /** What the item does, as an imperative with no full stop: "Start the server now". */
  readonly text: string;
  readonly details?: readonly string[];
  /** If the user declines a needed item, the rest of the plan is left out. */
  readonly isNeeded?: boolean;
  /**
   * An offer runs only if the user picks it item by item: never after a plain "yes", or with --yes.
   */
  readonly isOffer?: boolean;
  run(): Outcome | void | Promise<Outcome | void>;
}

export interface SetupFacts {
  readonly file: SettingsFile;
  readonly router: FoundRouter | null;
  /** The book's servers that are running. */
  readonly servers: readonly ServerInfo[];
  /** Whether `setup` asks before it acts. False with --yes. */
  readonly asks: boolean;
  readonly startsAtLogin: boolean;
}

const UPDATE_EVERY = "12h";

/**
 * A shell command that imports a router's folder which this user may not read. Only `tar` runs as
 * root, to copy the router's lists to a temporary folder. i2pbook runs as the user.
 */
export function importAsRoot({ kind, folder }: FoundRouter, bookPath: string): string {
  const [from, book] = [shellWord(folder), shellWord(resolve(bookPath))];
  const files = {
    "i2pd": "addressbook subscriptions.txt",
    "Java I2P": "hostsdb.blockfile addressbook/subscriptions.txt",
    "emissary": "addressbook",
  }[kind];
  return `(d=$(mktemp -d) && sudo tar -C ${from} -chf - ${files} | tar -xf - -C "$d"; ` +
    `i2pbook --db ${book} import "$d" --source ${from}; rm -rf "$d")`;
}

function importFrom({ out, bookPath }: Context, book: AddressBook, router: FoundRouter): Outcome {
  const report = attempt(() => importPath(book, router.folder));
  if (!(report instanceof I2pError)) {
    say(out, `Imported: ${describeCounts(report)}.`);
    return { imported: report.added };
  }
  if (report.kind === "environment") throw report;
  if (report.code === "unreadable_file" && Deno.build.os !== "windows") {
    return { importCommand: importAsRoot(router, bookPath) };
  }
  out.warn(`nothing was imported: ${forCommand(report)}`);
  return {};
}

/** A server in the background leaves a log beside the book, which shows that it has run. */
function hasRunInBackground(bookPath: string): boolean {
  return fileInfo(pathBeside(bookPath, "log")) !== null;
}

function allSteps(book: AddressBook): HistoryStep[] {
  return book.history({ limit: Number.MAX_SAFE_INTEGER });
}

/**
 * Whether the router's folder has been imported before. Importing it again would bring back the
 * feeds that the user has unsubscribed from since.
 */
function isImported(book: AddressBook, { folder }: FoundRouter): boolean {
  // If the folder had feeds but no names, no name has it as its source. The history still shows the
  // import.
  return [folder, basename(folder)].some((source) =>
    book.sources().includes(source) ||
    allSteps(book).some(({ command, detail }) =>
      command === "import" && detail.startsWith(`${source}: `)
    )
  );
}

function hasHadFeeds(book: AddressBook): boolean {
  return book.feeds().length > 0 ||
    allSteps(book).some(({ command }) => command.endsWith("subscribe"));
}

function bookItems(context: Context, router: FoundRouter): PlanItem[] {
  const item = (
    text: string,
    isDone: (book: AddressBook) => boolean,
    run: (book: AddressBook) => Outcome | void,
  ): PlanItem[] => {
    // Opening a book of an older format upgrades it, which the user has not agreed to yet. So the
    // plan looks into the book only if a background server has run for it. `run` checks again.
    using current = hasRunInBackground(context.bookPath) ? openBook(context) : null;
    return current && isDone(current) ? [] : [{
      text,
      run() {
        using book = openBook(context);
        return isDone(book) ? undefined : run(book);
      },
    }];
  };
  const ofBuiltInFeed = "Subscribe to reg.i2p's feed, which this i2pd follows by default";
  return [
    ...item(
      "Import its names and feeds",
      (book) => isImported(book, router),
      (book) => importFrom(context, book, router),
    ),
    ...usesBuiltInFeed(router)
      ? item(ofBuiltInFeed, hasHadFeeds, (book) => void book.subscribe(I2PD_BUILT_IN_FEED))
      : [],
  ];
}

/** Whether the book has a feed, or will have once the router's folder has been imported. */
function willHaveFeed(context: Context, router: FoundRouter | null): boolean {
  using current = hasRunInBackground(context.bookPath) ? openBook(context) : null;
  const getsBuiltInFeed = router !== null && usesBuiltInFeed(router);
  if (current) return current.feeds().length > 0 || getsBuiltInFeed && !hasHadFeeds(current);
  using trial = AddressBook.open(IN_MEMORY);
  if (router) attempt(() => importPath(trial, router.folder));
  return trial.feeds().length > 0 || getsBuiltInFeed;
}

function feedOffers(context: Context, router: FoundRouter | null): PlanItem[] {
  if (willHaveFeed(context, router)) return [];
  return suggestedFeeds([]).map(({ url, name, about }) => ({
    text: `Subscribe to ${name}'s feed: ${about}`,
    isOffer: true,
    run() {
      using book = openBook(context);
      book.subscribe(url);
    },
  }));
}

function settingItems({ out, bookPath }: Context, facts: SetupFacts): PlanItem[] {
  const { file, router, servers, asks } = facts;
  const saved = file.values();
  const saving = (...settings: [string, string][]) => (): void =>
    file.save(new Map(settings.map(([key, value]) => [key, [value]])));
  const items: PlanItem[] = [];
  const fresh = [...portSettings(saved, servers), ...addressSettings(saved, router)];
  if (fresh.some(([key, value]) => key === "proxy-port" && value !== String(DEFAULT_PROXY_PORT))) {
    out.warn(`port ${DEFAULT_PROXY_PORT} is taken, so the browser needs another`);
  }
  if (fresh.length > 0) {
    const details = fresh.map(([key, value]) => `${key} = ${value}`);
    items.push({ text: "Save these settings", details, isNeeded: true, run: saving(...fresh) });
  }
  // After the first setup, a missing update-every may mean that the user has turned updates off. So
  // --yes does not turn them on again.
  if (!saved.updateEvery && (asks || !hasRunInBackground(bookPath))) {
    items.push({
      text: `Keep the feeds fresh, through the router every ${UPDATE_EVERY}`,
      run: saving(["update-every", UPDATE_EVERY]),
    });
  }
  const isThisRouter = (saved.proxy ?? router?.proxy) === router?.proxy;
  if (router?.kind === "i2pd" && isThisRouter && saved.teachRouter === undefined) {
    items.push({
      text: "Teach i2pd the public names that are asked for, which it then keeps",
      run: saving(["teach-router", "true"]),
    });
  }
  if (saved.i2pOnly === undefined) {
    items.push({
      text: "Refuse every host outside I2P, which ends the use of an outproxy",
      isOffer: true,
      run: saving(["i2p-only", "true"]),
    });
  }
  return items;
}

function loginItem({ out, bookPath }: Context): PlanItem {
  const [method, ...others] = autostartMethods();
  return {
    text: `Start the server at login, with ${method.what}`,
    run() {
      const autostart = attempt(() => method.enable(bookPath));
      if (autostart instanceof I2pError) return out.fail(autostart);
      for (const other of others) other.disable(bookPath);
      say(out, `The server starts at login: ${autostart}`);
      if (runsFromClone()) {
        out.warn("it starts from this clone: install i2pbook, and run setup again");
      }
      return { autostart };
    },
  };
}

export function planSetup(context: Context, facts: SetupFacts): PlanItem[] {
  const { out, bookPath } = context;
  const { router, servers, startsAtLogin } = facts;
  const settings = settingItems(context, facts);
  const restart = async (): Promise<void> => {
    if (await restartServer(bookPath)) return;
    out.warn("it was not started by this install: run `i2pbook stop`, and `i2pbook start`");
  };
  const items = [
    ...router ? bookItems(context, router) : [],
    ...feedOffers(context, router),
    ...settings,
  ];
  if (startsAtLogin) items.push(loginItem(context));
  if (servers.every(({ isPublic }) => isPublic)) {
    items.push({
      text: "Start the server now",
      run: async () => void await ensureServer(bookPath),
    });
  } else if (settings.some(({ isOffer }) => !isOffer)) {
    items.push({ text: "Start the server again, with the new settings", run: restart });
  } else {
    // Only offers are left, so the running server is restarted by each offer that the user takes.
    for (const offer of settings) {
      const run = (): Promise<void> => Promise.resolve(offer.run()).then(restart);
      items[items.indexOf(offer)] = { ...offer, run };
    }
  }
  return items;
}
