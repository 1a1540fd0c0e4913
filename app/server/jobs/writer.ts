/** The jobs of the thread that makes all of the server's changes, and so waits for the locks. */
import {
  AddressBook,
  type EditionRecord,
  type FeedUpdate,
  type ImportOptions,
  type ImportReport,
  IN_MEMORY,
  linesRead,
} from "../../../db/mod.ts";
import { chunksOf } from "../../../lib/encoding/chunks.ts";
import { counted, someOf } from "../../../lib/encoding/text.ts";
import { attempt, badInput, I2pError, quote, refused } from "../../../lib/errors.ts";
import { describeCounts } from "../../../lib/formats/import_counts.ts";
import { readList } from "../../../lib/formats/list.ts";
import { importPath } from "../../files/import_path.ts";
import { bookOfFile } from "../../files/router_folder.ts";
import { updateFeeds } from "../../router/update_feeds.ts";
import { findRouterFolders } from "../../system/places.ts";
import { BOOK, type Fields, readFields, TEXT, textsOf, type Values } from "../fields.ts";
import { type Body, parseForm } from "../http.ts";
import type { Jobs } from "./calls.ts";
import { type Done, feedOptions, OPERATIONS, probe } from "./operations.ts";

/** `step` is the edit's number in the history, if it made exactly one step. */
export type Edited = Done & { readonly step?: number };

/** The result of a dry run. It holds the uploaded form, which is sent again for the real import. */
export interface Preview extends Body {
  readonly source: string;
  readonly report: ImportReport;
}

function filesIn(form: FormData): File[] {
  return form.getAll("file").filter((file): file is File =>
    file instanceof File && file.name !== ""
  );
}

/** Imports what the page's form holds: files, or the path of a router's folder. */
async function importForm(
  book: AddressBook,
  body: Body,
  options: ImportOptions,
): Promise<{ source: string; report: ImportReport }> {
  const form = await parseForm(body);
  const { folder, book: into } = readFields({ folder: TEXT, book: BOOK }, textsOf(form)).values;
  if (folder) {
    // Only a folder that the page has offered: a form must not be able to name any path.
    if (!findRouterFolders().includes(folder)) {
      throw refused("not_found", `${quote(folder)} is not a router's folder on this machine`);
    }
    return { source: folder, report: importPath(book, folder, options) };
  }
  const files = filesIn(form);
  if (files.length === 0) throw badInput("bad_usage", "choose a file to import");
  const source = files.map(({ name }) => name).join(", ").slice(0, 200);
  const parts = await Promise.all(files.map(async (file) => ({
    list: readList(chunksOf(await file.bytes()), file.name),
    file: files.length > 1 ? file.name : undefined,
    book: into ? undefined : bookOfFile(file.name),
  })));
  return { source, report: book.importLists(parts, { ...options, book: into, source }) };
}

async function edit(book: AddressBook, run: () => Done | Promise<Done>): Promise<Edited> {
  const before = book.lastOwnStep;
  const done = await run();
  const isOneStep = book.lastOwnStep !== before && !done.isSeveralSteps;
  return { ...done, step: isOneStep ? book.lastOwnStep! : undefined };
}

export const WRITER_JOBS = {
  operate(book, { name, values }: { name: string; values: Values<Fields> }, job) {
    return edit(book, () => OPERATIONS[name].run(book, values, job));
  },

  importList(book, { bytes, options }: { bytes: Uint8Array; options: ImportOptions }) {
    return book.import(bytes, options);
  },

  async preview(book, form: Body, { progress }): Promise<Preview> {
    const onProgress = (lines: number): void => progress(linesRead(lines));
    return { ...form, ...await importForm(book, form, { dryRun: true, onProgress }) };
  },

  importPreviewed(book, form: Body, { progress }) {
    return edit(book, async () => {
      const onProgress = (lines: number): void => progress(linesRead(lines));
      const { report } = await importForm(book, form, { onProgress });
      return { result: report, message: `Imported: ${describeCounts(report)}.`, next: "/names" };
    });
  },

  async restore({ path }, body: Body): Promise<Edited> {
    const form = await parseForm(body);
    const [file] = filesIn(form);
    if (!file) throw badInput("bad_usage", "choose a backup to restore");
    if (!form.has("sure")) throw badInput("bad_usage", "tick the box to replace your book");
    if (path === IN_MEMORY) throw refused("no_book", "a book in memory cannot be restored");
    const backup = { name: file.name.slice(0, 200), content: await file.bytes() };
    const result = await AddressBook.restore(backup, path);
    const { names, previous, keptPrivate } = result;
    const message = [
      `Restored ${counted(names, "name")} from ${backup.name}.`,
      previous && `To go back, restore ${previous}, which is your book as it was.`,
      keptPrivate.length > 0 && `Public in the backup, but kept private: ${someOf(keptPrivate)}.`,
    ].filter(Boolean).join(" ");
    return { result, message, warnings: result.warnings, next: "/" };
  },

  /**
   * Updates the feeds at `urls`, or else all. If the whole update fails, that is saved as each
   * feed's result, where the book can still be written.
   */
  async scheduledUpdate(book, urls: readonly string[] | undefined, job): Promise<FeedUpdate[]> {
    const due = book.feeds().map(({ url }) => url).filter((url) => urls?.includes(url) ?? true);
    try {
      return await updateFeeds(book, { ...feedOptions(job.router), urls: due });
    } catch (error) {
      if (error instanceof I2pError) {
        attempt(() => book.applyFeeds(due.map((url) => ({ url, body: error }))));
      }
      throw error;
    }
  },

  scheduledProbe: (book, _: null, job) => probe(book, undefined, job),

  saveEdition: (book, edition: EditionRecord) => book.saveEdition(edition),
} satisfies Jobs;
