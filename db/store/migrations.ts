/** "I2PB", which marks the file as a book. */
export const APPLICATION_ID = 0x49325042;

/**
 * Migration n takes a book from format n to n + 1. Released ones never change.
 *
 * Rows are not updated. Each is `born` in one step and may have `died` in a later one, so the
 * history is the rows themselves, and undoing a step needs no log. Times are milliseconds, and
 * books are 0 (private), 1 (local) and 2 (router).
 */
export const MIGRATIONS: readonly string[] = [
  `
  CREATE TABLE steps (
    id INTEGER PRIMARY KEY, time INTEGER NOT NULL, command TEXT NOT NULL, detail TEXT NOT NULL
  );

  -- A destination is in the book only while a live target or mapping points to it.
  -- The indexes hold 40 bits of the hash and of the key, which keeps them small.
  CREATE TABLE destinations (
    id INTEGER PRIMARY KEY, born INTEGER NOT NULL,
    hash_prefix INTEGER NOT NULL, key_prefix INTEGER,
    b32 TEXT NOT NULL, plain_b33 TEXT, bytes BLOB NOT NULL
  );
  CREATE INDEX destinations_hash ON destinations (hash_prefix);
  CREATE INDEX destinations_key ON destinations (key_prefix);

  -- A target given as a hash has its b32 as alias, and a destination once that turns up: veiled,
  -- if the public view must not show it. One given as a key has its flagless b33 as alias, the
  -- b33 as given, and never a destination of its own. A nameless target is private.
  CREATE TABLE targets (
    id INTEGER PRIMARY KEY, born INTEGER NOT NULL, died INTEGER,
    name TEXT, book INTEGER NOT NULL, position INTEGER NOT NULL,
    destination INTEGER, alias TEXT, b33 TEXT, veiled INTEGER NOT NULL,
    source TEXT NOT NULL, added INTEGER NOT NULL, modified INTEGER, note TEXT
  );
  -- These two hold all that a lookup needs, so it never reads the table.
  CREATE INDEX targets_name ON targets (name, book, position, died, destination, veiled, alias, b33);
  CREATE INDEX targets_destination ON targets (destination, died, book, veiled, name);
  CREATE INDEX targets_alias ON targets (alias, died, destination, veiled) WHERE alias IS NOT NULL;
  CREATE INDEX targets_own ON targets (book, name) WHERE book < 2;
  CREATE INDEX targets_noted ON targets (name) WHERE note IS NOT NULL;
  CREATE INDEX targets_died ON targets (died) WHERE died IS NOT NULL;

  CREATE VIRTUAL TABLE name_search USING fts5 (
    name, content = '', tokenize = 'trigram case_sensitive 1', detail = none, columnsize = 0
  );
  INSERT INTO name_search (name_search, rank) VALUES ('automerge', 0), ('crisismerge', 64);

  -- Every live mapping has a live target with its key as alias. Its destination is the proven one.
  CREATE TABLE mappings (
    id INTEGER PRIMARY KEY, born INTEGER NOT NULL, died INTEGER,
    plain_b33 TEXT NOT NULL, b33 TEXT NOT NULL, destination INTEGER,
    secret BLOB, client_key BLOB, auth TEXT
  );
  CREATE INDEX mappings_key ON mappings (plain_b33);

  -- An address that has left a name, so that an old line cannot bring it back.
  -- signed is the date of the line that did it, and null if the user did.
  CREATE TABLE removals (
    id INTEGER PRIMARY KEY, born INTEGER NOT NULL, died INTEGER,
    book INTEGER NOT NULL, name TEXT NOT NULL, b32 TEXT, plain_b33 TEXT, signed INTEGER,
    source TEXT NOT NULL, time INTEGER NOT NULL
  );
  CREATE INDEX removals_name ON removals (name);

  -- Every signed line that verified. The outcome is "applied"; "extended" for an adddest that
  -- joined an older destination; "noted" if there was nothing to do; "ignored"; or "conflict".
  CREATE TABLE lines (
    id INTEGER PRIMARY KEY, born INTEGER NOT NULL, died INTEGER,
    book INTEGER NOT NULL, digest BLOB NOT NULL, outcome TEXT NOT NULL,
    name TEXT, b32 TEXT NOT NULL, old_b32 TEXT, date INTEGER,
    source TEXT NOT NULL, time INTEGER NOT NULL, text TEXT NOT NULL
  );
  CREATE INDEX lines_digest ON lines (digest);
  CREATE INDEX lines_name ON lines (name, outcome, date);

  -- held_name is the name itself, or the old name or parent that stood in the claim's way.
  CREATE TABLE conflicts (
    id INTEGER PRIMARY KEY, born INTEGER NOT NULL, died INTEGER,
    book INTEGER NOT NULL, name TEXT NOT NULL, action TEXT NOT NULL,
    claim TEXT NOT NULL, claim_destination INTEGER,
    held_name TEXT NOT NULL, held TEXT NOT NULL, held_destination INTEGER,
    dismissed INTEGER NOT NULL, source TEXT NOT NULL, time INTEGER NOT NULL
  );
  CREATE INDEX conflicts_name ON conflicts (name, claim);

  CREATE TABLE subscriptions (
    id INTEGER PRIMARY KEY, born INTEGER NOT NULL, died INTEGER,
    url TEXT NOT NULL, clearnet INTEGER NOT NULL, time INTEGER NOT NULL
  );

  -- The last fetch of each feed. It is no part of the history.
  CREATE TABLE fetches (
    url TEXT PRIMARY KEY, etag TEXT, last_modified TEXT, time INTEGER NOT NULL, result TEXT NOT NULL
  );
  `,
];

export const FORMAT_VERSION: number = MIGRATIONS.length;

/** The tables whose rows are born and die. */
export const HISTORY_TABLES = [
  "targets",
  "mappings",
  "removals",
  "lines",
  "conflicts",
  "subscriptions",
] as const;
export type HistoryTable = typeof HISTORY_TABLES[number];

/** The condition for the signed lines that took effect. */
export const APPLIED = "outcome IN ('applied', 'extended')";

export const PRIVATE = 0;
export const LOCAL = 1;
export const ROUTER = 2;
