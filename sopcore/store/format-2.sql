-- From format version 1 to 2. A new database goes through both files, so it is the same as a migrated one.
-- The file is cut into statements at its semicolons.

ALTER TABLE runs ADD COLUMN initial_route TEXT;  -- a JSON list of nodes, if the run started from a given route
CREATE INDEX runs_by_owner ON runs (owner);
CREATE INDEX jobs_by_owner ON jobs (owner, created);

-- A class. A student's id is the `owner` of their runs.
CREATE TABLE students (
    id TEXT PRIMARY KEY,
    nickname TEXT NOT NULL,
    folded TEXT NOT NULL UNIQUE,  -- the nickname without case or look-alike forms
    joined REAL NOT NULL
);

CREATE TABLE questions (
    id TEXT PRIMARY KEY,
    lesson TEXT NOT NULL,  -- its key, or '' for a question of the lecturer's own
    text TEXT NOT NULL,
    choices TEXT NOT NULL,
    state TEXT NOT NULL,
    created REAL NOT NULL
);

CREATE TABLE answers (
    question TEXT NOT NULL REFERENCES questions ON DELETE CASCADE,
    student TEXT NOT NULL REFERENCES students ON DELETE CASCADE,
    choice INTEGER NOT NULL,
    created REAL NOT NULL,
    PRIMARY KEY (question, student)
);

CREATE TABLE challenges (
    id TEXT PRIMARY KEY,
    instance TEXT NOT NULL REFERENCES instances,
    params TEXT NOT NULL,
    iterations INTEGER NOT NULL,
    seeds TEXT NOT NULL,
    final_seeds TEXT NOT NULL,
    tries INTEGER NOT NULL,  -- for each student
    state TEXT NOT NULL,
    shown INTEGER NOT NULL,
    created REAL NOT NULL
);

CREATE TABLE entries (
    id TEXT PRIMARY KEY,
    challenge TEXT NOT NULL REFERENCES challenges ON DELETE CASCADE,
    student TEXT NOT NULL REFERENCES students ON DELETE CASCADE,
    settings TEXT NOT NULL,
    message TEXT NOT NULL DEFAULT '',  -- why it could not be scored
    created REAL NOT NULL
);
CREATE INDEX entries_by_challenge ON entries (challenge);

CREATE TABLE scores (
    entry TEXT NOT NULL REFERENCES entries ON DELETE CASCADE,
    seed INTEGER NOT NULL,
    cost REAL NOT NULL,
    curve BLOB NOT NULL,  -- little-endian float64: the best cost after each hundredth of the budget
    PRIMARY KEY (entry, seed)
)
