/** The edits. The page's forms, the JSON API and its description all come from this table. */
import { type AddressBook, describeFeedResult, describeKept, linesRead } from "../../../db/mod.ts";
import type { ClientAuth } from "../../../lib/address/credentials.ts";
import { parseBook } from "../../../lib/books.ts";
import { counted } from "../../../lib/encoding/text.ts";
import type { ErrorReport } from "../../../lib/errors.ts";
import { authorize } from "../../router/authorize.ts";
import { describeProbe, type ProbeResult } from "../../router/probe.ts";
import { lookupWithRouter, type RouterOptions } from "../../router/resolve.ts";
import { updateFeeds, type UpdateFeedsOptions } from "../../router/update_feeds.ts";
import type { Progress } from "./calls.ts";
import type { Given } from "../fields.ts";
import { probeInTurn } from "./probing.ts";

/** `result` is for the API. The page says `message` on the page at `next`. */
export interface Done {
  readonly result: object;
  readonly message: string;
  readonly failed?: boolean;
  readonly next: string;
}

/** Where the router is. */
export interface Outside {
  readonly router: RouterOptions;
  readonly proxy?: string;
}

/** The way to the feeds. The router's time limit is not theirs. */
export function feedRoute({ proxy, router: { sam, i2cp, login } }: Outside): UpdateFeedsOptions {
  return { proxy, sam, i2cp, login };
}

export interface Operation {
  readonly summary: string;
  /** Parted by spaces, each as `name` or `name:type`, and with `!` if it is required. */
  readonly fields: string;
  /** The title of its page of progress, for one that often takes long. */
  readonly doing?: string;
  run(book: AddressBook, given: Given, job: Outside & { progress: Progress }): Done | Promise<Done>;
}

export function fieldNames({ fields }: Operation): string[] {
  return fields.split(" ").filter(Boolean).map((field) => field.replace(/[:!].*/, ""));
}

export function entryPath(query: string): string {
  return `/?q=${encodeURIComponent(query)}`;
}

function minding(warnings: readonly ErrorReport[]): string {
  return warnings.map(({ message }) => ` Mind that ${message}.`).join("");
}

function settle(verdict: "accept" | "dismiss"): Operation {
  return {
    summary: verdict === "accept"
      ? "Do what a conflict's claim asks"
      : "Set a conflict's claim aside",
    fields: "id:integer!",
    run(book, given) {
      given.text("id");
      const result = book[`${verdict}Conflict`](given.number("id")!);
      const message = verdict === "accept" ? "Accepted" : "Dismissed";
      return { result, message: `${message} the claim on ${result.name}.`, next: "/conflicts" };
    },
  };
}

export const OPERATIONS: Readonly<Record<string, Operation>> = {
  add: {
    summary: "Add a name, a jump link, or an address with no name",
    fields: "address! name book note replace:boolean append:boolean b33 secret clientKey auth",
    run(book, given) {
      const result = book.add(given.optional("name")?.trim() || null, given.text("address"), {
        book: given.book(),
        note: given.optional("note"),
        replace: given.flag("replace"),
        append: given.flag("append"),
        b33: given.optional("b33"),
        secret: given.optional("secret"),
        clientKey: given.optional("clientKey"),
        auth: given.optional("auth") as ClientAuth | undefined,
      });
      const said = { added: "Added to", changed: "Changed in", unchanged: "It is already in" };
      const next = entryPath((result.name ?? result.b33 ?? result.b32)!);
      return {
        result,
        message: `${said[result.status]} the ${result.book} book.${minding(result.warnings)}`,
        next,
      };
    },
  },
  remove: {
    summary: "Remove a name, or an address that has none",
    fields: "name! book",
    run(book, given) {
      const result = book.remove(given.text("name"), { book: given.book() });
      return { result, message: `Removed ${result.name ?? "the address"}.`, next: "/" };
    },
  },
  "remove-all": {
    summary: "Remove several names, parted by spaces, in one step",
    fields: "names! book",
    run(book, given) {
      const rows = book.removeAll(given.names("names"), { book: given.book() });
      return { result: { rows }, message: `Removed ${counted(rows.length, "name")}.`, next: "/" };
    },
  },
  move: {
    summary: "Move a name to another book",
    fields: "name! book! from replace:boolean",
    run(book, given) {
      const options = { from: given.book("from"), replace: given.flag("replace") };
      const result = book.move(given.text("name"), parseBook(given.text("book")), options);
      const message = `Moved to the ${result.book} book.${minding(result.warnings)}`;
      return { result, message, next: entryPath(result.name!) };
    },
  },
  "move-all": {
    summary: "Move several names, parted by spaces, from `book` or wherever they are, in one step",
    fields: "names! to! book",
    run(book, given) {
      const to = parseBook(given.text("to"));
      const rows = book.moveAll(given.names("names"), to, { from: given.book() });
      const warnings = minding(rows.flatMap((row) => row.warnings).slice(0, 3));
      const message = `Moved ${counted(rows.length, "name")} to the ${to} book.${warnings}`;
      return { result: { rows }, message, next: "/" };
    },
  },
  rename: {
    summary: "Give an entry another name",
    fields: "name! to! book replace:boolean",
    run(book, given) {
      const options = { book: given.book(), replace: given.flag("replace") };
      const result = book.rename(given.text("name"), given.text("to"), options);
      return { result, message: `Renamed to ${result.name}.`, next: entryPath(result.name!) };
    },
  },
  note: {
    summary: "Set a name's note, or remove it",
    fields: "name! note book",
    run(book, given) {
      const result = book.note(given.text("name"), given.optional("note") ?? "", {
        book: given.book(),
      });
      return { result, message: "Saved the note.", next: entryPath(result.name!) };
    },
  },
  resolve: {
    summary: "Ask the router for what the book lacks, and store its answer",
    fields: "query! secret clientKey",
    doing: "Asking the router",
    async run(book, given, { router }) {
      const credentials = {
        secret: given.optional("secret"),
        clientKey: given.optional("clientKey"),
      };
      const [result] = await lookupWithRouter(book, [given.text("query")], {
        ...router,
        ...credentials,
      });
      if (result.error) throw result.error;
      const message = `The router has answered.${minding(result.warnings ?? [])}`;
      return { result, message, next: entryPath(result.query) };
    },
  },
  probe: {
    summary: "Ask the router whether some sites are up, or with `all` every public one",
    fields: "names all:boolean",
    doing: "Checking which sites are up",
    async run(book, given, { router, progress }) {
      const rows: ProbeResult[] = [];
      const report = await probeInTurn(book, {
        ...router,
        names: given.flag("all") ? undefined : given.names("names"),
        onResult: (result) => rows.push(result),
        onProgress: (done, total) => progress(`Asked for ${done} of ${counted(total, "site")}`),
      });
      const { warnings } = report;
      const message = `Checked: ${describeProbe(report)}.${minding(warnings)}`;
      return { result: { rows, warnings }, message, failed: warnings.length > 0, next: "/" };
    },
  },
  authorize: {
    summary: "Give a Java router the site's secret and client key, in place of any that it has",
    fields: "query!",
    doing: "Asking the router",
    async run(book, given, { router }) {
      const result = await authorize(book, given.text("query"), router);
      const message = `The router now has the book's credentials.${minding(result.warnings)}`;
      return { result, message, next: entryPath(given.text("query")) };
    },
  },
  subscribe: {
    summary: "Subscribe to a feed",
    fields: "url! clearnet:boolean",
    run(book, given) {
      const result = book.subscribe(given.text("url"), { clearnet: given.flag("clearnet") });
      return {
        result,
        message: `Subscribed to ${result.url}. It is fetched at the next update.`,
        next: "/feeds",
      };
    },
  },
  unsubscribe: {
    summary: "End a subscription, and with `removeNames` remove what it brought",
    fields: "url! removeNames:boolean",
    run(book, given) {
      const result = book.unsubscribe(given.text("url"), {
        removeNames: given.flag("removeNames"),
      });
      const names = result.removed === undefined
        ? "Its names stay."
        : `Removed ${counted(result.removed, "name")}.${
          result.kept ? ` ${describeKept(result.kept)}` : ""
        }`;
      return { result, message: `Unsubscribed from ${result.url}. ${names}`, next: "/feeds" };
    },
  },
  update: {
    summary: "Fetch the feeds, and apply them",
    fields: "",
    doing: "Updating the feeds",
    async run(book, _, { progress, ...outside }) {
      const feeds = await updateFeeds(book, {
        ...feedRoute(outside),
        onFetch: (url) => progress(`Fetching ${url}`),
        onProgress: (url, lines) => progress(`${linesRead(lines)} of ${url}`),
      });
      const message = feeds.map((feed) => `${feed.url}: ${describeFeedResult(feed)}.`).join(" ");
      const failed = feeds.some((feed) => feed.error);
      return {
        result: { feeds },
        message: message || "There are no feeds.",
        failed,
        next: "/feeds",
      };
    },
  },
  accept: settle("accept"),
  dismiss: settle("dismiss"),
  undo: {
    summary: "Take back the last step; with `step`, only if it is still the last",
    fields: "step:integer",
    run(book, given) {
      const result = book.undo({ step: given.number("step") });
      return {
        result,
        message: `Undid ${result.command} ${result.detail}.${minding(result.warnings)}`,
        next: "/history",
      };
    },
  },
  revert: {
    summary: "Take back any earlier step, as a new step",
    fields: "step:integer!",
    run(book, given) {
      given.text("step");
      const result = book.revert(given.number("step")!);
      const { command, detail } = result.reverted;
      return {
        result,
        message: `Undid ${command} ${detail}.${minding(result.warnings)}`,
        next: "/history",
      };
    },
  },
};
