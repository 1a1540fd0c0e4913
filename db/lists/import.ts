/** The user's import: it finds each item's book, and gives the item to the rules. */
import { isClearnetFeed, parseFeedUrl } from "../../lib/address/feed_url.ts";
import {
  includesSite,
  sameSite,
  type SiteAddress,
  siteOf,
  siteOfDestination,
} from "../../lib/address/site.ts";
import { NO_CREDENTIALS } from "../../lib/address/credentials.ts";
import { type Book, parseBook } from "../../lib/books.ts";
import { parseFeedLine, REMOVALS } from "../../lib/formats/feed_line.ts";
import { describeCounts } from "../../lib/formats/import_counts.ts";
import type {
  EntryItem,
  Item,
  List,
  ListFormat,
  MappingItem,
  MemoryItem,
  SignedItem,
  SubscriptionItem,
} from "../../lib/formats/list_item.ts";
import { recordConflict } from "../store/conflicts.ts";
import { storeDestination } from "../store/destinations.ts";
import { isNewMapping, keepLooseMappings, saveMapping } from "../store/mappings.ts";
import { keptPrivate } from "../store/private_guard.ts";
import { veiledTargets } from "../store/public_targets.ts";
import { noteRemoval } from "../store/removals.ts";
import type { Step } from "../store/step.ts";
import { isSubscribed, saveSubscription, storedUrl } from "../store/subscriptions.ts";
import {
  addTarget,
  changeTarget,
  keepAddress,
  learnDestination,
  namelessTarget,
  originOf,
  targetsIn,
} from "../store/targets.ts";
import { applyBookEntry, applyFeedEntry, type Effect, heldBy, UNCHANGED } from "./entry_rules.ts";
import { applyLine, restoreLine } from "./line_rules.ts";
import { ListBook } from "./list_book.ts";
import { type ImportReport, Tally, type TallyOptions } from "./import_report.ts";

export interface ImportOptions extends TallyOptions {
  /** By default the book that the file names, else `router`, or `private` for a b33. */
  readonly book?: Book;
  /** Where the list came from, to be kept with each entry. */
  readonly source?: string;
  /** Lets the list subscribe to feeds outside I2P. */
  readonly clearnet?: boolean;
}

/** One of the lists of an import. */
export interface ListPart {
  readonly list: List;
  readonly file?: string;
  /**
   * The book that the file stands for in a router's folder, such as `private` for privatehosts.txt.
   */
  readonly book?: Book;
}

/**
 * The formats that may have no entries. Each has a header, which tells the export of an empty book
 * from a wrong file.
 */
const MAY_BE_EMPTY = ["json", "csv", "blockfile"];

/**
 * The formats of bookmarks and notes. Unlike a list of hosts, these may well contain the user's
 * private names.
 */
const OWN_TEXTS: readonly ListFormat[] = ["links", "addresses"];

class Importer {
  readonly #step: Step;
  readonly #options: ImportOptions;
  readonly #askedFor: Book | undefined;
  readonly #books: Record<Book, ListBook>;
  /** "NAME B32" for each public name whose destination is known only in private. */
  readonly #veiled: Set<string>;
  /** The name and book of the previous entry, or null if that entry was ignored or in conflict. */
  #last: { name: string | null; book: Book } | null = null;
  /** The targets that an export marks as pinned. */
  readonly #pins: { name: string; site: SiteAddress }[] = [];

  constructor(step: Step, options: ImportOptions) {
    this.#step = step;
    this.#options = options;
    this.#askedFor = options.book && parseBook(options.book);
    this.#veiled = new Set(veiledTargets(step.db).map(({ name, b32 }) => `${name} ${b32}`));
    this.#books = {
      private: new ListBook(step, "private"),
      local: new ListBook(step, "local"),
      router: new ListBook(step, "router"),
    };
  }

  apply(item: Item, part: ListPart): Effect {
    switch (item.type) {
      case "entry":
        return this.#applyEntry(item, part);
      case "signed":
        return this.#applySigned(item, part);
      case "mapping":
        return this.#applyMapping(item);
      case "subscription":
        return this.#subscribe(item);
      default:
        this.#restore(item);
        return { kind: "further" };
    }
  }

  finish(): void {
    const step = this.#step;
    // Pin last: a name that was pinned earlier would have refused its further targets from the same
    // file.
    for (const { name, site } of this.#pins) {
      const target = targetsIn(step, name, "router").find((one) => sameSite(one, site));
      if (target?.born === step.id) changeTarget(step, target, { pinned: true });
    }
    keepLooseMappings(step);
  }

  /** What a file marks as private stays so, whatever book is asked for. */
  #bookFor(marked: Book | undefined, fallback: Book): Book {
    return marked === "private" ? marked : this.#askedFor ?? marked ?? fallback;
  }

  #applyEntry(item: EntryItem, { list, book: ofFile }: ListPart): Effect {
    const site = siteOf(item.address);
    const marked = item.book ?? (site.b33 && ofFile !== "private" ? undefined : ofFile);
    const book = item.name ? this.#bookFor(marked, site.b33 ? "private" : "router") : "private";
    if (book === "private") {
      if (item.rules !== "feed" || !this.#isPublic(item.name!, site)) {
        return this.#place(item, site, book);
      }
      const message = `${item.name} is public too, and stays so until you move it to private`;
      return { warning: { code: "also_public", message }, ...this.#place(item, site, book) };
    }
    const format = item.isLink ? "links" : list.format;
    return this.#guarded({ name: item.name!, site, book }, format, (into) => {
      const staysVeiled = into !== "private" && !this.#isExplicit(format) &&
        this.#veiled.size > 0 &&
        this.#veiled.has(`${item.name} ${site.b32}`);
      return staysVeiled
        ? this.#place({ ...item, known: undefined }, { ...site, destination: null }, into)
        : this.#place(item, site, into);
    });
  }

  #applySigned(item: SignedItem, { list, book: ofFile }: ListPart): Effect {
    const book = this.#bookFor(item.book ?? ofFile, "router");
    const apply = (into: Book): Effect => applyLine(this.#books[into], item);
    if (book === "private" || !this.#step.guard.hasNames) return apply(book);
    const { action, name, destination } = parseFeedLine(item.text);
    if (REMOVALS.includes(action)) return apply(book);
    return this.#guarded(
      { name: name!, site: siteOfDestination(destination), book },
      list.format,
      apply,
    );
  }

  /**
   * Whether the user chose the book for a hosts.txt. Such an import may publish private names, with
   * a warning.
   */
  #isExplicit(format: ListFormat): boolean {
    return format === "hosts" && this.#askedFor !== undefined;
  }

  /**
   * Calls `place` with `book`, the public book that an entry is meant for, or with "private" if the
   * entry would disclose a private name without the user's consent.
   */
  #guarded(
    { name, site, book }: { name: string; site: SiteAddress; book: Book },
    format: ListFormat,
    place: (into: Book) => Effect,
  ): Effect {
    const { guard } = this.#step;
    const disclosure = guard.disclosureOf(name, site);
    if (!disclosure) return place(book);
    // A list for `router`, like a feed, may happen to use a private name for a different site. That
    // entry is let in: in `private` it would be a stranger's site under the user's own name, and
    // if it were left out, visitors who know the list could infer the name from the gap.
    const isListsOwn = disclosure === "name" && book === "router" &&
      !OWN_TEXTS.includes(format);
    if (!isListsOwn && !this.#isExplicit(format)) {
      return { ...place("private"), warning: keptPrivate(name) };
    }
    const [warning] = guard.allow(name, site);
    const effect = place(book);
    return this.#isPublic(name, site) ? { ...effect, warning } : effect;
  }

  #isPublic(name: string, site: SiteAddress): boolean {
    return includesSite(heldBy(this.#books.router, name), site);
  }

  #place(item: EntryItem, site: SiteAddress, book: Book): Effect {
    const [step, { name, address, known }] = [this.#step, item];
    const follows = this.#last?.name === name && this.#last.book === book;
    let effect;
    if (name === null) effect = this.#keepNameless(item, site);
    else if (item.rules === "feed") effect = applyFeedEntry(this.#books[book], item, site);
    else effect = applyBookEntry(this.#books[book], item, site, { follows });
    if (effect.kind === "conflicts" || effect.kind === "ignored") {
      this.#last = null;
      return effect;
    }
    this.#last = { name, book };
    const isNewName = effect.kind === "added" || effect.kind === "further";
    if (item.pinned && book === "router" && isNewName) this.#pins.push({ name: name!, site });
    if (known) {
      const whole = siteOfDestination(known.destination);
      if (site.b33) keepAddress(step, whole, "anyone");
      else learnDestination(step, whole, known.veiled ? "private" : originOf(book));
    }
    // In `router` a b33 makes no mapping: a stranger must not mark a site as encrypted.
    if (address.kind === "b33" && book !== "router") {
      saveMapping(step, { b33: address.b33, ...NO_CREDENTIALS, destination: null }, "stored");
    }
    return effect;
  }

  #keepNameless(item: EntryItem, site: SiteAddress): Effect {
    const step = this.#step;
    if (item.rules !== "several") {
      return keepAddress(step, site, "anyone") ? { kind: "nameless" } : UNCHANGED;
    }
    if (namelessTarget(step, site)) return UNCHANGED;
    const { source, added, modified, note } = item;
    addTarget(step, site, { name: null, book: "private", source, added, modified, note });
    return { kind: "nameless" };
  }

  /** A file never overwrites a stored secret or key, unless this same import made the mapping. */
  #applyMapping({ b33, credentials, destination }: MappingItem): Effect {
    const prefer = isNewMapping(this.#step, b33) ? "given" : "stored";
    return { kind: saveMapping(this.#step, { b33, ...credentials, destination }, prefer) };
  }

  /**
   * Adds a subscription, unless the book has it. A new feed inside I2P is never allowed to redirect
   * to the clearnet.
   */
  #subscribe({ url: text, time }: SubscriptionItem): Effect {
    const url = storedUrl(this.#step.db, parseFeedUrl(text, true));
    if (isSubscribed(this.#step.db, url)) return UNCHANGED;
    const clearnet = isClearnetFeed(url) && this.#options.clearnet === true;
    saveSubscription(this.#step, { url: parseFeedUrl(url, clearnet), clearnet, time });
    return { kind: "subscriptions" };
  }

  #restore(item: MemoryItem): void {
    const step = this.#step;
    const book = this.#bookFor(item.book, "router");
    if (item.type === "line") return restoreLine(this.#books[book], item);
    if (item.type === "removal") return noteRemoval(step, { ...item, book });
    const held = siteOf(item.held);
    const claim = { book, name: item.name, action: item.action, site: siteOf(item.claim) };
    const destinationId = storeDestination(step, held);
    recordConflict(step, claim, { ...held, name: item.heldName, destinationId }, item);
  }
}

/** Throws an `ImportError` if nothing is to be kept. */
export function importLists(
  step: Step,
  parts: Iterable<ListPart>,
  options: ImportOptions,
): ImportReport {
  const importer = new Importer(step, options);
  const tally = new Tally(options);
  let mayBeEmpty = false;
  for (const part of parts) {
    tally.read(part.list.lines, (item) => importer.apply(item, part), part.file);
    mayBeEmpty ||= MAY_BE_EMPTY.includes(part.list.format);
  }
  importer.finish();
  const report = tally.finish({ mayBeEmpty });
  step.detail = `${step.source}: ${describeCounts(report)}`;
  return report;
}
