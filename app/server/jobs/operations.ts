/** The edits. The page's forms, the JSON API and its description all come from this table. */
import {
  AddressBook,
  type Conflict,
  describeFeedResult,
  describeKept,
  describeSettled,
  disclosuresOf,
  linesRead,
} from "../../../db/mod.ts";
import { isClearnetFeed } from "../../../lib/address/feed_url.ts";
import { registryName } from "../../../lib/address/registries.ts";
import { counted, withCommas } from "../../../lib/encoding/text.ts";
import { badInput, type ErrorReport, refused } from "../../../lib/errors.ts";
import { forPage } from "../../advice.ts";
import type { ResolvedRouter } from "../../router/addresses.ts";
import { authorize } from "../../router/authorize.ts";
import {
  describeProbe,
  type ProbeReport,
  type ProbeResult,
  probeSites,
} from "../../router/probe.ts";
import { lookupWithRouter } from "../../router/resolve.ts";
import { updateFeeds, type UpdateFeedsOptions } from "../../router/update_feeds.ts";
import {
  BOOK,
  type Fields,
  FILTER,
  IDS,
  missing,
  NAMES,
  oneOf,
  required,
  TEXT,
  type Values,
  WHOLE_NUMBER,
  YES_OR_NO,
} from "../fields.ts";
import { entryPath } from "../paths.ts";
import { addFromForm } from "./add_form.ts";
import type { Job } from "./calls.ts";
import { listedAs } from "./name_list.ts";

/**
 * What came of an edit. The API answers with `result`. The page leads to `next`, and shows
 * `message` and the warnings there.
 */
export interface Done {
  readonly result: object;
  readonly message: string;
  readonly warnings?: readonly ErrorReport[];
  readonly failed?: boolean;
  readonly next: string;
  /** Set if it has made several steps, which one press of Undo would not take back. */
  readonly isSeveralSteps?: boolean;
}

export interface Operation<Declared extends Fields = Fields> {
  readonly summary: string;
  readonly fields: Declared;
  /** The title of the progress page, for an operation that often takes long. */
  readonly doing?: string;
  run(book: AddressBook, values: Values<Declared>, job: Job): Done | Promise<Done>;
}

function operation<Declared extends Fields>(declaration: Operation<Declared>): Operation {
  return declaration as Operation;
}

/** The `timeout` setting is meant for the router's lookups, so feeds keep their default. */
export function feedOptions(router: ResolvedRouter): UpdateFeedsOptions {
  return { ...router, timeout: undefined };
}

const NEEDED = required(TEXT);

function settled(done: "Accepted" | "Dismissed", rows: Conflict[]): Done {
  const warnings = rows.flatMap((row) => row.warnings ?? []);
  return { result: { rows }, message: describeSettled(done, rows), warnings, next: "/conflicts" };
}

/** Probes the names, or without `names` every public site. Throws if the router fails. */
export async function probe(
  book: AddressBook,
  names: readonly string[] | undefined,
  { router, progress, signal }: Job,
): Promise<Done & { report: ProbeReport & { isStopped: boolean } }> {
  const rows: ProbeResult[] = [];
  const report = await probeSites(book, {
    ...router,
    names,
    signal,
    onResult: (result) => rows.push(result),
    onProgress: (done, total) =>
      progress(`Asked for ${withCommas(done)} of ${counted(total, "site")}`),
  });
  if (report.error) throw report.error;
  const [{ warnings }, isStopped] = [report, signal?.aborted ?? false];
  const message = isStopped
    ? `Stopped, with ${describeProbe(report)}. The next check starts with the sites that were left.`
    : `Checked: ${describeProbe(report)}.`;
  return {
    result: { rows, warnings, ...isStopped && { stopped: true } },
    report: { ...report, isStopped },
    message,
    warnings,
    failed: warnings.length > 0,
    next: "/",
  };
}

/** Fetches and applies the feeds at `urls`, or else all. */
async function update(
  book: AddressBook,
  urls: readonly string[] | undefined,
  { progress, router }: Job,
): Promise<Done> {
  const named = (url: string): string => registryName(url) ?? url;
  const feeds = await updateFeeds(book, {
    ...feedOptions(router),
    urls,
    onFetch: (url) => progress(`Fetching ${named(url)}`),
    onProgress: (url, lines) => progress(`${linesRead(lines)} of ${named(url)}`),
  });
  const said = feeds.map((feed) => `${named(feed.url)}: ${describeFeedResult(feed, forPage)}.`);
  const message = said.join(" ") || "There are no feeds.";
  const [failed, warnings] = [feeds.some(({ error }) => error), feeds.flatMap(disclosuresOf)];
  return { result: { feeds }, message, warnings, failed, next: "/feeds" };
}

export const OPERATIONS: Readonly<Record<string, Operation>> = {
  add: operation({
    summary: "Add a name, a jump link, or an address with no name. `address` may be a known name",
    fields: {
      address: NEEDED,
      name: TEXT,
      book: BOOK,
      note: TEXT,
      replace: YES_OR_NO,
      append: YES_OR_NO,
      b33: TEXT,
      secret: TEXT,
      clientKey: TEXT,
      auth: oneOf(["dh", "psk"]),
      keepPrivate: YES_OR_NO,
      source: TEXT,
      // From the page's form: the port, path and query of the jump link that has filled it in.
      path: TEXT,
      linkName: TEXT,
    },
    run(book, { path: _, ...form }) {
      const result = addFromForm(book, form);
      const said = { added: "Added to", changed: "Changed in", unchanged: "It is already in" };
      const message = `${said[result.status]} the ${result.book} book.`;
      const next = entryPath((result.name ?? result.b33 ?? result.b32)!);
      return { result, message, warnings: result.warnings, next };
    },
  }),
  remove: operation({
    summary: "Remove a name, or an address that has none",
    fields: { name: NEEDED, book: BOOK },
    run(book, { name, ...options }) {
      const result = book.remove(name, options);
      return { result, message: `Removed ${result.name ?? "the address"}.`, next: "/" };
    },
  }),
  "remove-all": operation({
    summary: "Remove several names in one step",
    fields: { names: required(NAMES), book: BOOK },
    run(book, { names, ...options }) {
      const rows = book.removeAll(names, options);
      return { result: { rows }, message: `Removed ${counted(rows.length, "name")}.`, next: "/" };
    },
  }),
  move: operation({
    summary: "Move a name to another book",
    fields: { name: NEEDED, book: required(BOOK), from: BOOK, replace: YES_OR_NO },
    run(book, { name, book: to, ...options }) {
      const result = book.move(name, to, options);
      const message = `Moved to the ${to} book.`;
      return { result, message, warnings: result.warnings, next: entryPath(result.name!) };
    },
  }),
  "move-all": operation({
    summary: "Move several names in one step. `book` is another name for `from`",
    fields: {
      names: required(NAMES),
      to: required(BOOK),
      from: BOOK,
      book: BOOK,
      replace: YES_OR_NO,
    },
    run(book, { names, to, book: older, from = older, replace }) {
      if (older && older !== from) throw badInput("bad_usage", "give from or book, not both");
      const rows = book.moveAll(names, to, { from, replace });
      const message = `Moved ${counted(rows.length, "name")} to the ${to} book.`;
      const warnings = rows.flatMap((row) => row.warnings).slice(0, 3);
      return { result: { rows }, message, warnings, next: "/" };
    },
  }),
  rename: operation({
    summary: "Give an entry another name",
    fields: { name: NEEDED, to: NEEDED, book: BOOK, replace: YES_OR_NO, keepPrivate: YES_OR_NO },
    run(book, { name, to, ...options }) {
      const result = book.rename(name, to, options);
      const message = `Renamed to ${result.name}.`;
      return { result, message, warnings: result.warnings, next: entryPath(result.name!) };
    },
  }),
  note: operation({
    summary: "Set a name's note, or remove it",
    fields: { name: NEEDED, note: TEXT, book: BOOK },
    run(book, { name, note = "", ...options }) {
      const result = book.note(name, note, options);
      return { result, message: "Saved the note.", next: entryPath(result.name!) };
    },
  }),
  resolve: operation({
    summary: "Ask the router for what the book lacks, and store its answer",
    fields: { query: NEEDED, secret: TEXT, clientKey: TEXT },
    doing: "Asking the router",
    async run(book, { query, ...credentials }, { router }) {
      const [result] = await lookupWithRouter(book, [query], { ...router, ...credentials });
      const { error, warnings } = result;
      if (error) throw error;
      return {
        result,
        message: "The router has answered.",
        warnings,
        next: entryPath(result.query),
      };
    },
  }),
  probe: operation({
    summary: "Ask the router whether some sites are up, or with `all` every public one",
    fields: { names: NAMES, all: YES_OR_NO, book: BOOK, state: FILTER.state, from: FILTER.from },
    doing: "Checking which sites are up",
    async run(book, { names = [], all, ...filter }, job) {
      if (!all && names.length === 0) throw missing("names");
      const sites = all ? undefined : names.flatMap((name) => listedAs(book, name, filter));
      const { report: _, ...done } = await probe(book, sites, job);
      return done;
    },
  }),
  authorize: operation({
    summary: "Give a Java router the site's secret and client key, in place of any that it has",
    fields: { query: NEEDED },
    doing: "Asking the router",
    async run(book, { query }, { router }) {
      const result = await authorize(book, query, router);
      const message = "The router now has the book's credentials.";
      return { result, message, warnings: result.warnings, next: entryPath(query) };
    },
  }),
  subscribe: operation({
    summary: "Subscribe to a feed, and with `fetch` update from it at once",
    fields: { url: NEEDED, clearnet: YES_OR_NO, fetch: YES_OR_NO },
    doing: "Fetching the feed",
    async run(book, { url, clearnet, fetch }, job) {
      const result = book.subscribe(url, { clearnet });
      if (fetch) {
        const done = await update(book, [result.url], job);
        const message = `Subscribed. ${done.message}`;
        return { ...done, result: { ...result, ...done.result }, message, isSeveralSteps: true };
      }
      const when = job.router.isI2pOnly && isClearnetFeed(result.url)
        ? "The server is set to I2P only, so only the command i2pbook update fetches it."
        : "It is fetched at the next update.";
      const message = `Subscribed to ${result.url}. ${when}`;
      return { result, message, next: "/feeds" };
    },
  }),
  unsubscribe: operation({
    summary: "End a subscription, and with `removeNames` remove what it brought",
    fields: { url: NEEDED, removeNames: YES_OR_NO },
    run(book, { url, ...options }) {
      const result = book.unsubscribe(url, options);
      const { removed, kept } = result;
      const message = [
        `Unsubscribed from ${result.url}.`,
        removed === undefined ? "Its names stay." : `Removed ${counted(removed, "name")}.`,
        ...kept ? [describeKept(kept)] : [],
      ].join(" ");
      return { result, message, next: "/feeds" };
    },
  }),
  update: operation({
    summary: "Fetch the feeds, and apply them",
    fields: {},
    doing: "Updating the feeds",
    run: (book, _, job) => update(book, undefined, job),
  }),
  accept: operation({
    summary: "Do what a conflict's claim asks",
    fields: { id: required(WHOLE_NUMBER) },
    run(book, { id }) {
      const result = book.acceptConflict(id);
      return { ...settled("Accepted", [result]), result };
    },
  }),
  "accept-all": operation({
    summary: "Accept several claims in one step",
    fields: { ids: required(IDS) },
    run: (book, { ids }) => settled("Accepted", book.acceptConflicts(ids)),
  }),
  dismiss: operation({
    summary: "Set a conflict's claim aside",
    fields: { id: required(WHOLE_NUMBER) },
    run(book, { id }) {
      const result = book.dismissConflict(id);
      return { ...settled("Dismissed", [result]), result };
    },
  }),
  "dismiss-all": operation({
    summary: "Set several claims aside in one step, or with `all` every one, if there are `count`",
    fields: { ids: IDS, all: YES_OR_NO, count: WHOLE_NUMBER },
    run(book, { ids, all, count }) {
      if (count !== undefined && count !== book.conflictCount()) {
        throw refused("conflicts_changed", "the conflicts have changed since: look at them again");
      }
      if (all && ids) throw badInput("bad_usage", "give ids or all, not both");
      if (!all && !ids?.length) throw missing("ids");
      return settled("Dismissed", book.dismissConflicts(ids ?? "all"));
    },
  }),
  undo: operation({
    summary: "Take back the last step; with `step`, only if it is still the last",
    fields: { step: WHOLE_NUMBER },
    run(book, options) {
      const result = book.undo(options);
      const { command, detail, warnings } = result;
      return { result, message: `Undid ${command} ${detail}.`, warnings, next: "/history" };
    },
  }),
  revert: operation({
    summary: "Take back any earlier step, as a new step",
    fields: { step: required(WHOLE_NUMBER) },
    run(book, { step }) {
      const result = book.revert(step);
      const { reverted: { command, detail }, warnings } = result;
      return { result, message: `Undid ${command} ${detail}.`, warnings, next: "/history" };
    },
  }),
};
