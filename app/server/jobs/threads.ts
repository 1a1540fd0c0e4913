/** The threads that work for the server, so that the one that answers only ever reads a little. */
import { type AddressBook, IN_MEMORY } from "../../../db/mod.ts";
import { type Caller, callHere, Thread } from "./calls.ts";
import { type BuilderJobs, builderJobs } from "./reader.ts";
import { type FinderJobs, finderJobs } from "./finder.ts";
import type { BookSetup, WithBook } from "./book.ts";
import type { Outside } from "./operations.ts";
import { type WriterJobs, writerJobs, type WriterSetup } from "./writer.ts";

export interface Staff {
  readonly writer: Caller<WriterJobs>;
  readonly builder: Caller<BuilderJobs>;
  readonly finder: Caller<FinderJobs>;
}

/** No other thread can reach a book that has no file, so its jobs run on this one. */
export function staffFor(book: AddressBook, outside: Outside): Staff {
  const { path } = book;
  if (path === IN_MEMORY) {
    const withBook: WithBook = async (job) => await job(book);
    return {
      writer: callHere(writerJobs(withBook, outside)),
      builder: callHere(builderJobs(withBook)),
      finder: callHere(finderJobs(withBook)),
    };
  }
  return {
    writer: new Thread<WriterJobs, WriterSetup>("writer", { ...outside, path }),
    builder: new Thread<BuilderJobs, BookSetup>("builder", { path }),
    finder: new Thread<FinderJobs, BookSetup>("finder", { path }),
  };
}
