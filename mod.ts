/**
 * An I2P address book on SQLite, and a verifying codec for I2P's structures and update files.
 *
 * Everything throws {@link I2pError} for bad input. Times are milliseconds where they are passed
 * in or held in a structure, and ISO 8601 text in reports. Only the functions under "The router"
 * make a connection.
 *
 * @example Resolve a b33 from the book
 * ```ts
 * import assert from "node:assert/strict";
 *
 * const { destination } = generateKeyFile();
 * using book = AddressBook.open(":memory:");
 * book.import(`example.i2p=${encodeBase64(destination.bytes)}`);
 *
 * const [match] = book.lookup(encodeB33(destinationB33(destination))).matches;
 * assert.deepEqual(match.names, ["example.i2p"]);
 * assert.equal(match.b32, destinationB32(destination));
 * ```
 *
 * @example Encrypt a LeaseSet, and open it with the b33 and the secret
 * ```ts
 * import assert from "node:assert/strict";
 *
 * const { destination, signer } = generateKeyFile();
 * const now = Date.UTC(2025, 5, 1, 12);
 * const inner = signStructure({
 *   kind: "leaseset2",
 *   destination,
 *   published: now,
 *   expires: now + 600_000,
 *   flags: 0,
 *   offline: null,
 *   options: [],
 *   encryptionKeys: [{ type: 4, key: new Uint8Array(32) }],
 *   leases: [],
 * }, signer);
 * const bytes = encodeStructure(encryptLeaseSet(inner, { signer, secret: "sesame" }));
 *
 * const set = decodeStructure(bytes, "encryptedleaseset");
 * const b33 = destinationB33(destination);
 * assert.deepEqual(decryptLeaseSet(set, { b33, secret: "sesame" }, now).inner, inner);
 * assert.throws(() => decryptLeaseSet(set, { b33 }, now), { code: "wrong_b33_or_secret" });
 * ```
 *
 * @module
 */

// The book
export { AddressBook } from "./db/address_book.ts";
export { addFile } from "./app/files/add_file.ts";
export {
  exportPath,
  type ExportPathOptions,
  type ExportPathReport,
} from "./app/files/export_path.ts";
export { importPath, type ImportPathOptions } from "./app/files/import_path.ts";
export { defaultBookPath } from "./app/system/places.ts";
export type { AddOptions, AddResult } from "./db/edit/add.ts";
export type { BookView, Page, PageOptions } from "./db/book_view.ts";
export { ImportError, type ImportReport, type Problem } from "./db/lists/import_report.ts";
export type { CheckReport } from "./db/read/check.ts";
export type { Conflict, ConflictSide } from "./db/read/conflicts.ts";
export type { Feed, FeedResult } from "./db/read/feeds.ts";
export type { ConflictOptions } from "./db/store/conflicts.ts";
export type { OpenOptions } from "./db/store/connection.ts";
export type { EditionRecord } from "./db/store/editions.ts";
export type { NameFilter, SiteState, Sort } from "./db/store/ordered_names.ts";
export type { ProbeLog } from "./db/probe_log.ts";
export type { Finding } from "./db/edit/probe_results.ts";
export type { ProbeTarget } from "./db/read/probe_targets.ts";
export type { EditResult, RenameOptions } from "./db/edit/names.ts";
export type { MoveOptions, MoveResult } from "./db/edit/move.ts";
export type { Backup, RestoreResult } from "./db/edit/restore.ts";
export type { RevertResult } from "./db/edit/revert.ts";
export type { UnsubscribeResult } from "./db/edit/subscriptions.ts";
export type { ExportFormat, ExportOptions, ExportReport } from "./db/lists/export.ts";
export type { HistoryStep, NameChange } from "./db/read/history.ts";
export type { ImportOptions } from "./db/lists/import.ts";
export type { Entry } from "./db/read/listing.ts";
export type { Helper, Lookup, Match } from "./db/read/lookup.ts";
export type { EncryptedSite } from "./db/store/mappings.ts";
export type { FeedUpdate } from "./db/lists/update.ts";
export { type SuggestedFeed, suggestedFeeds } from "./lib/address/registries.ts";
export type { Book } from "./lib/books.ts";
export { type ErrorKind, type ErrorReport, I2pError, type Remedy } from "./lib/errors.ts";

// The router
export {
  type AskOptions,
  type AskResult,
  askServices,
  type ServiceAnswer,
} from "./app/router/ask_services.ts";
export { authorize, type AuthorizeOptions, type AuthorizeResult } from "./app/router/authorize.ts";
export type { RouterLogin } from "./app/router/login.ts";
export {
  type ProbeOptions,
  type ProbeReport,
  type ProbeResult,
  probeSites,
} from "./app/router/probe.ts";
export {
  completeWithRouter,
  lookupWithRouter,
  type RouterLookup,
  type RouterOptions,
} from "./app/router/resolve.ts";
export { updateFeeds, type UpdateFeedsOptions } from "./app/router/update_feeds.ts";

// Addresses
export { type Address, parseAddress } from "./lib/address/address.ts";
export { decodeB32, destinationB32, encodeB32 } from "./lib/address/b32.ts";
export {
  type B33,
  type B33Flags,
  decodeB33,
  destinationB33,
  encodeB33,
} from "./lib/address/b33.ts";
export { generateClientKey, type NewClientKey } from "./lib/address/client_key.ts";
export { parseHostName } from "./lib/address/host_name.ts";
export { makeJumpLink, readJumpLink } from "./lib/address/jump_link.ts";
export { decodeBase32, encodeBase32 } from "./lib/encoding/base32.ts";
export { decodeBase64, encodeBase64 } from "./lib/encoding/base64.ts";
export type { ImportCounts } from "./lib/formats/import_counts.ts";
export { inspect } from "./app/inspect.ts";
export { type Inspection, type InspectKind, type InspectOptions } from "./lib/inspect.ts";

// Keys and structures
export { blind, type Blinded, blindSigner, type SiteKey } from "./lib/crypto/blinding.ts";
export { CRYPTO_TYPES, type CryptoType, SIG_TYPES, type SigType } from "./lib/crypto/key_types.ts";
export { sign, type Signer } from "./lib/crypto/sign.ts";
export { verifySignature } from "./lib/crypto/verify.ts";
export { decodeDestination, type Destination } from "./lib/structures/destination.ts";
export {
  decodeKeyFile,
  encodeKeyFile,
  generateKeyFile,
  type KeyFile,
  signOfflineKey,
  verifyKeyFile,
} from "./lib/structures/key_file.ts";
export {
  decryptLeaseSet,
  encryptLeaseSet,
  type EncryptOptions,
  type InnerLeaseSet,
  type SiteAccess,
} from "./lib/structures/lease_set_encryption.ts";
export {
  decodeCertificate,
  decodeLease,
  decodeLease2,
  decodeRouterAddress,
  decodeRouterIdentity,
  encodeCertificate,
  encodeLease,
  encodeLease2,
  encodeRouterAddress,
  encodeRouterIdentity,
  type RouterIdentity,
} from "./lib/structures/parts.ts";
export { parseServiceRecords, type ServiceRecord } from "./lib/structures/service_record.ts";
export {
  decodeStructure,
  encodeStructure,
  type Signed,
  signStructure,
  type Structure,
  type StructureKind,
  verifyStructure,
} from "./lib/structures/structure.ts";
export type { Certificate } from "./lib/structures/certificate.ts";
export type { EncryptedLeaseSet } from "./lib/structures/encrypted_lease_set.ts";
export type { Lease, MetaLease } from "./lib/structures/lease.ts";
export type { LeaseSet } from "./lib/structures/lease_set.ts";
export type { LeaseSet2 } from "./lib/structures/lease_set2.ts";
export type { MetaLeaseSet } from "./lib/structures/meta_lease_set.ts";
export type { OfflineSignature } from "./lib/structures/offline_signature.ts";
export type { RouterAddress, RouterInfo } from "./lib/structures/router_info.ts";

// The basic types, for structures of your own
export { type Mapping, readMapping, sortMapping, writeMapping } from "./lib/encoding/mapping.ts";
export { ByteReader } from "./lib/encoding/reader.ts";
export { ByteWriter } from "./lib/encoding/writer.ts";
export {
  type FixedField,
  HASH,
  RATCHET_SESSION_TAG,
  SESSION_KEY,
  SESSION_TAG,
} from "./lib/structures/fields.ts";

// Signed feed lines
export {
  type Action,
  type FeedLine,
  parseFeedLine,
  verifyFeedLine,
} from "./lib/formats/feed_line.ts";
export { type Registration, signFeedLine } from "./lib/formats/registration.ts";

// Signed updates
export { extractUpdate } from "./app/files/extract.ts";
export { loadTrust } from "./app/files/trust_folder.ts";
export { type ByteSource, type Chunks, sourceOf } from "./lib/encoding/chunks.ts";
export { type News, readNews } from "./lib/updates/news.ts";
export { createSu3, type Su3Signing } from "./lib/updates/su3_create.ts";
export { type VerifiedSu3, type VerifyOptions, verifySu3 } from "./lib/updates/su3.ts";
export { readSu3Header, type Su3Header } from "./lib/updates/su3_header.ts";
export { Trust, type TrustFile } from "./lib/updates/trust.ts";
export {
  type UpdateOptions,
  type UpdateReport,
  verifyUpdate,
} from "./lib/updates/update_report.ts";
export { compareVersions } from "./lib/updates/version.ts";
