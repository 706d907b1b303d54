-- Format 1 of the run log. It uses nothing newer than SQLite 3.40 and no
-- function of epish's, so that any SQLite client can read it.

-- One execution of a script, or one session at the prompt.
CREATE TABLE jobs (
  job        INTEGER PRIMARY KEY AUTOINCREMENT,
  file       TEXT,             -- NULL at the prompt
  directory  TEXT NOT NULL,
  arguments  TEXT NOT NULL,    -- a JSON object of what --set gave
  seed       INTEGER NOT NULL, -- for whatever the script does not seed itself
  seed_given INTEGER NOT NULL, -- whether --seed replaced the script's own seeds
  version    TEXT NOT NULL,
  shard      INTEGER NOT NULL, -- 0 unless this is one shard
  shards     INTEGER NOT NULL, -- 0 unless this is one shard or a merger of shards
  finished   INTEGER NOT NULL
);

CREATE TABLE merged_shards (
  job      INTEGER NOT NULL,
  shard    INTEGER NOT NULL,
  finished INTEGER NOT NULL, -- whether its script ran to its end
  PRIMARY KEY (job, shard)
) WITHOUT ROWID;

-- What a job read, in order.
CREATE TABLE sources (
  job      INTEGER NOT NULL,
  position INTEGER NOT NULL,
  kind     TEXT NOT NULL, -- script, module, entry or input
  path     TEXT NOT NULL,
  sha256   TEXT NOT NULL,
  PRIMARY KEY (job, position),
  UNIQUE (job, kind, path, sha256)
) WITHOUT ROWID;

-- The code among the sources.
CREATE TABLE texts (
  sha256 TEXT PRIMARY KEY,
  text   TEXT NOT NULL
);

CREATE TABLE run_records (
  run         INTEGER PRIMARY KEY AUTOINCREMENT,
  job         INTEGER NOT NULL,
  ordinal     INTEGER NOT NULL, -- its place among the runs of its job
  batch       INTEGER NOT NULL, -- the first run of its sweep or comparison
  kind        TEXT NOT NULL,    -- run, sweep, compare or live
  name        TEXT,
  sweep       TEXT,
  model       TEXT,
  space       TEXT NOT NULL,
  states      TEXT NOT NULL,    -- a JSON array
  infection   TEXT,             -- the state whose entries a comparison counts as infections
  seed        INTEGER NOT NULL,
  replicates  INTEGER NOT NULL,
  tmax        REAL,
  fingerprint TEXT NOT NULL,    -- equal for the shards of one run
  status      TEXT NOT NULL,
  error       TEXT,
  started     TEXT NOT NULL,
  seconds     REAL NOT NULL DEFAULT 0,
  completed   INTEGER NOT NULL DEFAULT 0,
  sources     INTEGER NOT NULL DEFAULT 0, -- how many of the job's sources it rests on
  last_end    REAL NOT NULL DEFAULT 0,
  -- The series has grid_points times, of which the i-th, from 0, is
  -- i * grid_step / grid_scale: a decimal interval gives decimal times.
  grid_step   REAL NOT NULL DEFAULT 0,
  grid_scale  REAL NOT NULL DEFAULT 1,
  grid_points INTEGER NOT NULL DEFAULT 0,
  UNIQUE (job, ordinal)
);
CREATE INDEX runs_by_batch ON run_records (batch);
CREATE INDEX runs_by_name ON run_records (name);
CREATE INDEX runs_by_sweep ON run_records (sweep);

CREATE VIEW runs AS
SELECT r.run, r.name, r.sweep,
       (SELECT group_concat(text, char(10))
        FROM (SELECT t.text FROM sources s JOIN texts t USING (sha256)
              WHERE s.job = r.job AND s.position <= r.sources AND s.kind IN ('script', 'entry')
              ORDER BY s.position)) AS script,
       r.seed, r.replicates, r.status, r.started, r.seconds, j.version,
       r.completed, r.tmax, r.model, r.space, r.states, r.batch, r.kind, r.error,
       j.file, j.arguments, r.job
FROM run_records r JOIN jobs j USING (job);

CREATE TABLE params (
  run      INTEGER NOT NULL,
  name     TEXT NOT NULL,
  value,
  origin   TEXT NOT NULL, -- point, model or args
  type     TEXT NOT NULL, -- number, text or boolean
  position INTEGER NOT NULL,
  PRIMARY KEY (run, name)
) WITHOUT ROWID;

CREATE TABLE replicates (
  run       INTEGER NOT NULL,
  replicate INTEGER NOT NULL,
  end_time  REAL,
  events    INTEGER,
  ended_by  TEXT,
  moves     INTEGER,
  PRIMARY KEY (run, replicate)
) WITHOUT ROWID;

CREATE TABLE outcomes (
  run          INTEGER NOT NULL,
  replicate    INTEGER NOT NULL,
  state        TEXT,
  final        INTEGER,
  peak         INTEGER,
  peak_time    REAL,
  entered      INTEGER,
  time_average REAL,
  initial      INTEGER,
  position     INTEGER NOT NULL, -- of the state in the model
  PRIMARY KEY (run, replicate, position)
) WITHOUT ROWID;

-- Agents and places have no declared type, which would turn "007" into 7.
CREATE TABLE events (
  run        INTEGER NOT NULL,
  replicate  INTEGER NOT NULL,
  t          REAL,
  agent,
  from_state TEXT,
  to_state   TEXT,
  source,
  place,
  seq        INTEGER NOT NULL,
  PRIMARY KEY (run, replicate, seq)
) WITHOUT ROWID;

CREATE TABLE starts (
  run       INTEGER NOT NULL,
  replicate INTEGER NOT NULL,
  agent,
  state     TEXT,
  place,
  seq       INTEGER NOT NULL,
  PRIMARY KEY (run, replicate, seq)
) WITHOUT ROWID;

CREATE TABLE measures (
  run       INTEGER NOT NULL,
  replicate INTEGER NOT NULL,
  t         REAL,
  name      TEXT,
  value     REAL,
  seq       INTEGER NOT NULL,
  PRIMARY KEY (run, replicate, seq)
) WITHOUT ROWID;

-- A state's counts at the times 0, every, 2 * every..., until they stay at final.
CREATE TABLE samples (
  run       INTEGER NOT NULL,
  replicate INTEGER NOT NULL,
  position  INTEGER NOT NULL,
  state     TEXT,
  every     REAL,
  length    INTEGER,
  final     INTEGER,
  counts    TEXT, -- separated by commas
  PRIMARY KEY (run, replicate, position)
) WITHOUT ROWID;

-- Every stride-th sample lies on the run's grid. The rest of the grid is filled
-- with the final count: replace(hex(zeroblob(n)), '00', x) repeats x n times.
CREATE VIEW series AS
SELECT run, replicate, tick * grid_step / grid_scale AS t, state, count
FROM (
  SELECT s.*, j.value AS count,
         CASE WHEN j.key >= length THEN j.key - length + (length + stride - 1) / stride
              WHEN j.key % stride = 0 THEN j.key / stride END AS tick
  FROM (SELECT s.*, r.grid_step, r.grid_scale, r.grid_points,
               CAST(r.grid_step / r.grid_scale / s.every + 0.5 AS INTEGER) AS stride
        FROM run_records r JOIN samples s USING (run)) s,
       json_each('[' || counts || replace(
         hex(zeroblob(grid_points - (length + stride - 1) / stride)), '00', ',' || final) || ']') j
)
WHERE tick < grid_points;
