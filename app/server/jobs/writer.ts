/** The thread that makes all of the server's changes to the book, and so waits for all its locks. */
import {
  type AddressBook,
  type EditionRecord,
  type FeedUpdate,
  type ImportOptions,
  type ImportReport,
  linesRead,
} from "../../../db/mod.ts";
import { chunksOf } from "../../../lib/encoding/chunks.ts";
import { attempt, badInput, I2pError, quote, refused } from "../../../lib/errors.ts";
import { describeCounts } from "../../../lib/formats/import_counts.ts";
import { readList } from "../../../lib/formats/list.ts";
import { importPath } from "../../files/import_path.ts";
import { bookOfFile } from "../../files/router_folder.ts";
import { findRouterFolders } from "../../system/places.ts";
import type { ProbeReport } from "../../router/probe.ts";
import { updateFeeds } from "../../router/update_feeds.ts";
import { answerCalls, type Progress } from "./calls.ts";
import { randomToken } from "../access.ts";
import { Given } from "../fields.ts";
import { type Body, parseForm } from "../http.ts";
import { bookAt, type BookSetup, type WithBook } from "./book.ts";
import { type Done, feedRoute, OPERATIONS, type Outside } from "./operations.ts";
import { probeInTurn } from "./probing.ts";

export type WriterSetup = BookSetup & Outside;

/** `step` is the one that the edit made, if it made one. */
export type Edited = Done & { readonly step?: number };

export interface Preview {
  readonly id: string;
  readonly source: string;
  readonly report: ImportReport;
}

export type WriterJobs = {
  operate(
    input: { name: string; fields: Record<string, string | undefined> },
    progress: Progress,
  ): Promise<Edited>;
  importList(input: { bytes: Uint8Array; options: ImportOptions }): Promise<ImportReport>;
  /** Takes the form with the files or a router's folder, and holds them for `importPreviewed`. */
  preview(form: Body, progress: Progress): Promise<Preview>;
  importPreviewed(id: string, progress: Progress): Promise<Edited>;
  /** Of some feeds, or of all. A failure of the whole is recorded with each, if it can be. */
  scheduledUpdate(urls: readonly string[] | undefined): Promise<FeedUpdate[]>;
  scheduledProbe(nothing: null): Promise<ProbeReport>;
  saveEdition(edition: EditionRecord): Promise<void>;
};

/** An import that can be tried first. */
interface Offer {
  readonly source: string;
  run(book: AddressBook, options: ImportOptions): ImportReport;
}

/** Only a folder that the page has offered: a form must not be able to name any path. */
function offerOfFolder(folder: string): Offer {
  if (!findRouterFolders().includes(folder)) {
    throw refused("not_found", `${quote(folder)} is not a router's folder on this machine`);
  }
  return {
    source: folder,
    run: (book, options) => importPath(book, folder, options),
  };
}

async function offerOfUpload(form: FormData): Promise<Offer> {
  const chosen = form.getAll("file").filter((file): file is File =>
    file instanceof File && file.name !== ""
  );
  if (chosen.length === 0) throw badInput("bad_usage", "choose a file to import");
  const files = await Promise.all(
    chosen.map(async (file) => ({ name: file.name, bytes: await file.bytes() })),
  );
  const source = files.map(({ name }) => name).join(", ").slice(0, 200);
  const into = Given.inForm(form).book();
  return {
    source,
    run(book, options) {
      const parts = files.map(({ name, bytes }) => ({
        list: readList(chunksOf(bytes)),
        file: files.length > 1 ? name : undefined,
        book: into ? undefined : bookOfFile(name),
      }));
      return book.importLists(parts, { ...options, book: into, source });
    },
  };
}

export function writerJobs(withBook: WithBook, { router, proxy }: Outside): WriterJobs {
  let previewed: { id: string; offer: Offer } | null = null;

  const edit = (run: (book: AddressBook) => Done | Promise<Done>): Promise<Edited> =>
    withBook(async (book) => {
      const before = book.lastOwnStep;
      const done = await run(book);
      return { ...done, step: book.lastOwnStep === before ? undefined : book.lastOwnStep! };
    });

  return {
    operate({ name, fields }, progress) {
      const given = new Given((field) => fields[field]);
      return edit((book) => OPERATIONS[name].run(book, given, { router, proxy, progress }));
    },

    importList({ bytes, options }) {
      return withBook((book) => book.importLists([{ list: readList(chunksOf(bytes)) }], options));
    },

    async preview(body, progress) {
      const form = await parseForm(body);
      const folder = Given.inForm(form).optional("folder");
      const offer = folder ? offerOfFolder(folder) : await offerOfUpload(form);
      const onProgress = (lines: number): void => progress(linesRead(lines));
      const report = await withBook((book) => offer.run(book, { dryRun: true, onProgress }));
      previewed = { id: randomToken(), offer };
      return { id: previewed.id, source: offer.source, report };
    },

    importPreviewed(id, progress) {
      return edit((book) => {
        if (previewed?.id !== id) {
          throw refused("upload_gone", "that upload is no longer held: upload it again");
        }
        const onProgress = (lines: number): void => progress(linesRead(lines));
        const result = previewed.offer.run(book, { onProgress });
        previewed = null;
        return { result, message: `Imported: ${describeCounts(result)}.`, next: "/" };
      });
    },

    scheduledUpdate(urls) {
      return withBook(async (book) => {
        const due = book.feeds().map(({ url }) => url).filter((url) => urls?.includes(url) ?? true);
        try {
          return await updateFeeds(book, { ...feedRoute({ proxy, router }), urls: due });
        } catch (error) {
          if (error instanceof I2pError) {
            attempt(() => book.applyFeeds(due.map((url) => ({ url, body: error }))));
          }
          throw error;
        }
      });
    },

    scheduledProbe: () => withBook((book) => probeInTurn(book, router)),

    saveEdition: (edition) => withBook((book) => book.saveEdition(edition)),
  };
}

export function run(port: MessagePort, setup: WriterSetup): void {
  answerCalls(port, writerJobs(bookAt(setup.path), setup));
}
