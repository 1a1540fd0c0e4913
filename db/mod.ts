/**
 * All that code outside db/ may use: the book's classes, their types, and functions that describe
 * their results to the user.
 */
export { AddressBook } from "./address_book.ts";
export { type BookView, jumpValue, type Page, type PageOptions } from "./book_view.ts";
export type { AddOptions, AddResult } from "./edit/add.ts";
export { checkAnswer, type RouterAnswer } from "./edit/answers.ts";
export type { MoveOptions, MoveResult } from "./edit/move.ts";
export type { EditResult } from "./edit/names.ts";
export type { Finding } from "./edit/probe_results.ts";
export type { Backup, RestoreResult } from "./edit/restore.ts";
export type { RevertResult } from "./edit/revert.ts";
export { describeSettled } from "./edit/settle.ts";
export { describeKept, type UnsubscribeResult } from "./edit/subscriptions.ts";
export {
  EXPORT_FORMATS,
  type ExportFormat,
  type ExportOptions,
  type ExportReport,
  NO_DESTINATION,
} from "./lists/export.ts";
export type { ImportOptions, ListPart } from "./lists/import.ts";
export {
  ImportError,
  type ImportReport,
  linesRead,
  type Problem,
  summariseProblems,
} from "./lists/import_report.ts";
export {
  describeFeedResult,
  disclosuresOf,
  type FeedBody,
  type FeedUpdate,
} from "./lists/update.ts";
export type { ProbeLog } from "./probe_log.ts";
export type { CheckReport } from "./read/check.ts";
export type { Conflict, ConflictSide } from "./read/conflicts.ts";
export type { Feed, FeedResult } from "./read/feeds.ts";
export { describeStep, type HistoryStep, type NameChange } from "./read/history.ts";
export type { Entry } from "./read/listing.ts";
export {
  agreesWith,
  cautionsOf,
  type Helper,
  type Lookup,
  type Match,
  shortAddress,
  siteOfMatch,
} from "./read/lookup.ts";
export type { ProbeTarget } from "./read/probe_targets.ts";
export { followLink, IN_MEMORY } from "./store/book_file.ts";
export type { ConflictOptions } from "./store/conflicts.ts";
export type { OpenOptions } from "./store/connection.ts";
export type { EditionRecord } from "./store/editions.ts";
export type { EncryptedSite } from "./store/mappings.ts";
export {
  type NameFilter,
  SITE_STATES,
  type SiteState,
  type Sort,
  SORTS,
} from "./store/ordered_names.ts";
export { isFinal } from "./store/steps.ts";
export { madeFrom } from "./edit/known_site.ts";
export { editsBetween } from "./read/search.ts";
export type { UndoResult } from "./edit/undo.ts";
