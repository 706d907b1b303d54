-- Format 3 adds fits and forecasts, and like format 2 changes no earlier table.

-- A fit, or a forecast from one. The replicates of a fit are its chains.
CREATE TABLE fit_records (
  run       INTEGER PRIMARY KEY,
  ordinal   INTEGER NOT NULL, -- of the fit in its job, which for a forecast is another run
  reused    INTEGER,          -- the fit's run, if a forecast's script took it from the log
  method    TEXT NOT NULL,
  draws     INTEGER NOT NULL, -- as many as were asked for
  priors    TEXT NOT NULL,    -- a JSON array
  data      TEXT NOT NULL,    -- a JSON object with the times, the dates and the observed columns
  data_hash TEXT NOT NULL     -- the SHA-256 of data
);

DROP VIEW IF EXISTS runs;
CREATE VIEW runs AS
SELECT r.run, r.name, r.sweep,
       (SELECT group_concat(text, char(10))
        FROM (SELECT t.text FROM sources s JOIN texts t USING (sha256)
              WHERE s.job = r.job AND s.position <= r.sources AND s.kind IN ('script', 'entry')
              ORDER BY s.position)) AS script,
       r.seed, r.replicates, r.status, r.started, r.seconds, j.version,
       r.completed, r.tmax, r.model, r.space, r.states, r.batch, r.kind, r.error,
       j.file, j.arguments, r.job,
       (SELECT leap FROM run_settings s WHERE s.run = r.run) AS leap,
       (SELECT method FROM fit_records f WHERE f.run = r.run) AS method,
       (SELECT data_hash FROM fit_records f WHERE f.run = r.run) AS data_hash
FROM run_records r JOIN jobs j USING (job);

CREATE TABLE chain_records (
  run        INTEGER NOT NULL,
  chain      INTEGER NOT NULL,
  done       INTEGER NOT NULL,
  effort     TEXT NOT NULL, -- a JSON object: its particles, acceptance and the like
  checkpoint BLOB,          -- what this version needs to resume it, until it is done
  PRIMARY KEY (run, chain)
) WITHOUT ROWID;

CREATE TABLE draw_records (
  run      INTEGER NOT NULL,
  chain    INTEGER NOT NULL,
  draw     INTEGER NOT NULL,
  weight   REAL NOT NULL,
  loglik   REAL,
  profiled TEXT, -- the parameter that was held, in a point of a profile
  paths    BLOB, -- what this version needs to retrace the particles that it ended with
  fitted   TEXT, -- a JSON array with, for some particles, each column's expected and simulated values
  UNIQUE (run, chain, draw)
);

CREATE TABLE draw_values (
  run         INTEGER NOT NULL,
  chain       INTEGER NOT NULL,
  draw        INTEGER NOT NULL,
  position    INTEGER NOT NULL, -- of the prior in the fit, from 1
  name        TEXT NOT NULL,
  value       REAL NOT NULL,
  prior_share REAL NOT NULL,    -- the share of the prior that lies below the value
  PRIMARY KEY (run, chain, draw, position)
) WITHOUT ROWID;

CREATE VIEW IF NOT EXISTS draws AS
SELECT run, chain, draw, name, value, weight, loglik
FROM draw_values CROSS JOIN draw_records USING (run, chain, draw);
