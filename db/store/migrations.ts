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
  `
  ALTER TABLE targets RENAME COLUMN alias TO given_as;
  -- A pinned target is one that the user chose, in router, over what a list said.
  ALTER TABLE targets ADD COLUMN pinned INTEGER NOT NULL DEFAULT 0;

  -- No search may pass over rows that strangers can pile up: a name's past, or others' claims.
  DROP INDEX targets_name;
  CREATE INDEX targets_name
    ON targets (name, died, book, position, destination, veiled, given_as, b33);
  DROP INDEX targets_alias;
  CREATE INDEX targets_given ON targets (given_as, died, book, name, b33)
    WHERE given_as IS NOT NULL;
  CREATE INDEX targets_waiting ON targets (given_as)
    WHERE destination IS NULL AND b33 IS NULL AND died IS NULL;
  DROP INDEX removals_name;
  CREATE INDEX removals_hash ON removals (name, b32);
  CREATE INDEX removals_key ON removals (name, plain_b33, b32);
  CREATE INDEX lines_waiting ON lines (name, old_b32, b32)
    WHERE outcome = 'conflict' AND died IS NULL;

  -- Numbers that only grow, whatever is undone: of the last step and the last conflict, and of
  -- the changes to the public names and to what is public of the probes.
  CREATE TABLE counters (name TEXT PRIMARY KEY, value INTEGER NOT NULL) WITHOUT ROWID;
  INSERT INTO counters VALUES
    ('step', (SELECT coalesce(max(id), 0) FROM steps)),
    ('conflict', (SELECT coalesce(max(id), 0) FROM conflicts)),
    ('public', 0),
    ('probe', 0);

  -- These two are no part of the history. A probe's address is a b32 or a flagless b33, and
  -- its view is 0 (the owner's) or 1 (the public one).
  CREATE TABLE probes (
    view INTEGER NOT NULL, address TEXT NOT NULL,
    state TEXT NOT NULL, checked INTEGER NOT NULL, last_up INTEGER, PRIMARY KEY (view, address)
  ) WITHOUT ROWID;
  -- The validators that each published feed was last served with.
  CREATE TABLE editions (feed TEXT PRIMARY KEY, tag TEXT NOT NULL, modified INTEGER NOT NULL);

  -- What the user put in router in a step that replaced or accepted something, and its later rows.
  UPDATE targets SET pinned = 1 WHERE book = 2 AND id IN (
    SELECT later.id FROM (
      SELECT name, born FROM removals WHERE book = 2 AND signed IS NULL
      UNION SELECT detail, id FROM steps WHERE command = 'accept'
    ) decision
    CROSS JOIN targets chosen
      ON chosen.name = decision.name AND chosen.born = decision.born AND chosen.book = 2
    CROSS JOIN targets later ON later.name = chosen.name AND later.born >= chosen.born
      AND coalesce(later.given_as, later.destination) = coalesce(chosen.given_as, chosen.destination)
  );

  -- A mapping now needs a target of the user's. For each stretch of its life in which it had only
  -- a feed's, it gets a nameless one. Such a stretch starts with the mapping, or with a death.
  WITH own AS MATERIALIZED (
    SELECT given_as, born, died FROM targets WHERE book < 2 AND b33 IS NOT NULL
  ),
  starts AS (
    SELECT plain_b33, b33, born AS start, died FROM mappings
    UNION SELECT plain_b33, b33, own.died, m.died FROM mappings m JOIN own ON given_as = plain_b33
      WHERE own.died > m.born
  ),
  stretches AS (
    SELECT plain_b33, b33, start, died,
      (SELECT min(born) FROM own WHERE given_as = plain_b33 AND born > start) AS next_own
    FROM starts
    WHERE (died IS NULL OR died > start) AND NOT EXISTS (
      SELECT 1 FROM own
      WHERE given_as = plain_b33 AND born <= start AND (own.died IS NULL OR own.died > start))
  )
  INSERT INTO targets (born, died, book, position, given_as, b33, veiled, source, added)
  SELECT start, coalesce(min(died, next_own), died, next_own), 0, 0, plain_b33, b33, 0, 'user',
    (SELECT time FROM steps WHERE id >= start ORDER BY id LIMIT 1)
  FROM stretches;
  `,
  `
  -- An older program that still has the book open does not see that it has been upgraded. Each of
  -- its changes writes to steps, and now fails there. Later programs look at the format themselves.
  ALTER TABLE steps RENAME TO history;
  CREATE VIEW steps AS SELECT * FROM history;
  CREATE TRIGGER older_change INSTEAD OF INSERT ON steps BEGIN
    SELECT RAISE(ABORT, 'a newer i2pbook has upgraded the book: stop this one, and start that');
  END;
  CREATE TRIGGER older_undo INSTEAD OF DELETE ON steps BEGIN
    SELECT RAISE(ABORT, 'a newer i2pbook has upgraded the book: stop this one, and start that');
  END;
  -- Release 1.0.0 has made steps in books of format 2, without counting them.
  UPDATE counters SET value = max(value, (SELECT coalesce(max(id), 0) FROM history))
  WHERE name = 'step';

  -- A line's action is its field of that name. A registration has none, and gets "add".
  ALTER TABLE lines ADD COLUMN action TEXT NOT NULL DEFAULT 'add';
  WITH fields AS (
    -- Without the white space around them, which is all that JavaScript counts as such.
    SELECT id, '#' || trim(substr(text, instr(text, '#') + 2), char(
      9, 11, 12, 32, 160, 5760, 8192, 8193, 8194, 8195, 8196, 8197, 8198, 8199, 8200, 8201, 8202,
      8232, 8233, 8239, 8287, 12288, 65279)) || '#' AS text
    FROM lines WHERE instr(text, 'action=')
  ),
  found AS (SELECT id, substr(text, instr(text, '#action=') + 8) AS rest
    FROM fields WHERE instr(text, '#action='))
  UPDATE lines SET action = substr(rest, 1, instr(rest, '#') - 1) FROM found WHERE found.id = lines.id;

  -- A target that the user appended in router with release 1.0.0, and the rows that continue it.
  WITH RECURSIVE appended (id, died, added, site) AS (
    SELECT id, died, added, coalesce(given_as, destination) FROM targets t
    WHERE book = 2 AND source = 'user' AND NOT pinned
      AND coalesce((SELECT command FROM history WHERE id = t.born), 'add') = 'add'
      AND EXISTS (
        SELECT 1 FROM targets other
        WHERE other.name = t.name AND other.book = 2 AND other.position < t.position
          AND other.added <= t.added AND other.born <= t.born
          AND (other.died IS NULL OR other.died > t.born))
    UNION
    SELECT next.id, next.died, next.added, site FROM appended
    JOIN targets next ON next.born = appended.died AND next.book = 2 AND next.source = 'user'
      AND next.added = appended.added AND coalesce(next.given_as, next.destination) = site
  )
  UPDATE targets SET pinned = 1 WHERE id IN (SELECT id FROM appended);

  -- Each name that is or was a private one, with its site. It is no part of the history, so that
  -- taking a step back or restoring a backup does not forget it. An address that is not known is
  -- empty. born is the step that first made it private, and until the time when that last ended.
  CREATE TABLE private_names (
    name TEXT NOT NULL, b32 TEXT NOT NULL, plain_b33 TEXT NOT NULL,
    born INTEGER NOT NULL, until INTEGER, PRIMARY KEY (name, b32, plain_b33)
  ) WITHOUT ROWID;
  INSERT INTO private_names
  SELECT name, coalesce(b32, ''), coalesce(plain_b33, ''), min(born),
    iif(max(died IS NULL), NULL, coalesce(max((SELECT time FROM history WHERE id = died)), 0))
  FROM (
    SELECT name, iif(b33 IS NULL, coalesce(d.b32, given_as), NULL) AS b32,
      iif(b33 IS NULL, d.plain_b33, given_as) AS plain_b33, t.born, died
    FROM targets t LEFT JOIN destinations d ON d.id = destination WHERE book = 0
    UNION ALL SELECT name, d.b32, m.plain_b33, t.born, coalesce(t.died, m.died)
    FROM targets t JOIN mappings m ON m.plain_b33 = given_as
      JOIN destinations d ON d.id = m.destination WHERE book = 0
    UNION ALL SELECT name, b32, plain_b33, born, born FROM removals WHERE book = 0
  ) WHERE name IS NOT NULL GROUP BY 1, 2, 3;
  `,
];

export const FORMAT_VERSION: number = MIGRATIONS.length;
