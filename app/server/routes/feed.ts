/** A published feed, such as /hosts.txt. */
import type { AddressBook } from "../../../db/mod.ts";
import { messageOf } from "../../../lib/errors.ts";
import { within } from "../../waiting.ts";
import type { Service } from "../context.ts";
import { lengthOf, respond, sharedBody } from "../http.ts";
import type { ExportRequest, FeedText } from "../jobs/reader.ts";

export interface FeedKind {
  readonly name: string;
  request(): ExportRequest;
  /** A value that changes whenever the feed's text may have changed. It must be quick to get. */
  versionOf(book: AddressBook): string;
}

const HOUR = 60 * 60 * 1000;
const ALIVE_FOR = 72 * HOUR;

export const FEED_KINDS: readonly FeedKind[] = [{
  name: "hosts.txt",
  request: () => ({}),
  versionOf: (book) => book.publicVersion,
}, {
  name: "alive-hosts.txt",
  request: () => ({
    found: { isOwner: false, text: "", filter: { upSince: Date.now() - ALIVE_FOR } },
  }),
  // Names also drop out as time passes.
  versionOf: (book) =>
    [book.publicVersion, book.probes.publicVersion, Math.floor(Date.now() / HOUR)].join(),
}];

interface Edition extends FeedText {
  /** The Last-Modified time in milliseconds, rounded to a whole second as HTTP has it. */
  readonly modified: number;
}

/** How often the book is checked for changes, once the feed has been asked for. In ms. */
const WATCH_INTERVAL = 1000;
/** A feed up to this size is built in a moment, so a reader waits for the new edition. */
const SMALL_BYTES = 2 * 1024 * 1024;
const LONGEST_WAIT = 3000;

function acceptsGzip(headers: Headers): boolean {
  const encodings = headers.get("accept-encoding")?.replaceAll("-gzip", "") ?? "";
  return /\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/i.test(encodings);
}

function responseWith(edition: Edition, headers: Headers): Response {
  const gzip = acceptsGzip(headers);
  // i2pd knows these headers in exactly this case.
  const common = {
    "ETag": `"${edition.tag}${gzip ? "-gzip" : ""}"`,
    "Last-Modified": new Date(edition.modified).toUTCString(),
    // Without no-transform, the runtime would compress it as a stream.
    "Cache-Control": "no-cache, no-transform",
    "Vary": "Accept-Encoding",
  };
  const known = headers.get("if-none-match");
  const isFresh = known === null
    ? Date.parse(headers.get("if-modified-since") ?? "") >= edition.modified
    : known === "*" || known.includes(edition.tag);
  if (isFresh) return respond(null, 304, common);
  const pieces = gzip ? edition.gzipped : edition.plain;
  return respond(sharedBody(pieces), 200, {
    "Content-Type": "text/plain; charset=utf-8",
    "Content-Length": String(lengthOf(pieces)),
    ...gzip && { "Content-Encoding": "gzip" },
    ...common,
  });
}

/**
 * A feed that we publish. It is held whole in memory, as i2pd misreads a feed of unknown length.
 * Its ETag and date change only with its text, or they would tell when a private name was edited.
 */
export class PublishedFeed {
  readonly #kind: FeedKind;
  readonly #book: AddressBook;
  readonly #service: Service;
  #edition?: Edition;
  #editionBefore?: Edition;
  #builtFrom?: string;
  #building: Promise<void> | null = null;
  #lastFault?: string;

  constructor(kind: FeedKind, book: AddressBook, service: Service) {
    this.#kind = kind;
    this.#book = book;
    this.#service = service;
  }

  async respond(headers: Headers): Promise<Response> {
    if (!this.#edition) await this.#catchUp();
    else if (lengthOf(this.#edition.plain) <= SMALL_BYTES) {
      await within(LONGEST_WAIT, this.#tryToCatchUp());
    }
    return responseWith(this.#edition!, headers);
  }

  /** Rebuilds the feed if the book has changed, and resolves once the feed is up to date. */
  async #catchUp(): Promise<void> {
    await this.#building;
    const version = this.#kind.versionOf(this.#book);
    if (version === this.#builtFrom) return;
    await (this.#building ??= this.#build(version).finally(() => this.#building = null));
  }

  /** As `#catchUp`, but a failure is only reported, and the last edition is still served. */
  async #tryToCatchUp(): Promise<void> {
    try {
      await this.#catchUp();
      this.#lastFault = undefined;
    } catch (error) {
      const fault = `${this.#kind.name} is out of date: ${messageOf(error)}`;
      if (fault !== this.#lastFault) this.#service.onFault(fault);
      this.#lastFault = fault;
    }
  }

  /**
   * Keeps rebuilding the feed in the background. A request does not wait for a large feed's build,
   * so without this a router that comes once a day would get yesterday's feed.
   */
  #watch(): void {
    const check = () => this.#tryToCatchUp().then(() => this.#watch());
    Deno.unrefTimer(setTimeout(check, WATCH_INTERVAL));
  }

  async #build(version: string): Promise<void> {
    const [request, knownTag] = [this.#kind.request(), this.#edition?.tag];
    const text = await this.#service.reader.call("feed", { request, knownTag });
    if (text) this.#publish(text);
    this.#builtFrom = version;
  }

  #publish(text: FeedText): void {
    const { name: feed } = this.#kind;
    const last = this.#edition ?? this.#book.edition(feed);
    let modified = last?.modified ?? 0;
    if (last?.tag !== text.tag) {
      // Two editions within a second must still differ for a reader that sends only the date.
      modified = Math.max(Date.now() - Date.now() % 1000, modified + 1000);
      // A book that cannot be written is served all the same, with a new date after a restart.
      this.#service.writer.call("saveEdition", { feed, tag: text.tag, modified }).catch(() => {});
    }
    if (!this.#edition) this.#watch();
    // Frees the edition before the last, which cuts off its downloads. Otherwise each slow download
    // would keep a whole feed in memory.
    this.#editionBefore?.plain.splice(0);
    this.#editionBefore?.gzipped.splice(0);
    this.#editionBefore = this.#edition;
    this.#edition = { ...text, modified };
  }
}
