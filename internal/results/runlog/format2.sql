-- Format 2 adds strata, incidence and leaps to format 1, and changes none of its
-- tables. So the same statements, made temporary, let a log be read as it is.
-- A table of the user's own keeps its name, even if a new view would have it.

-- A run with none of these has no row.
CREATE TABLE run_settings (
  run         INTEGER PRIMARY KEY,
  counted     INTEGER NOT NULL, -- whether the space is known to be groups
  leap        REAL,
  split_by    TEXT,             -- the attribute whose values are the strata
  incidence   INTEGER NOT NULL,
  transitions TEXT NOT NULL     -- with incidence, a JSON array of the rules' [from, to]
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
       (SELECT leap FROM run_settings s WHERE s.run = r.run) AS leap
FROM run_records r JOIN jobs j USING (job);

-- The strata that any replicate of a run has. Like agents, they have no declared
-- type. With incidence, the blob x'00' stands for the whole population.
CREATE TABLE run_strata (
  run      INTEGER NOT NULL,
  stratum  NOT NULL,
  position INTEGER NOT NULL, -- the least that it has in a replicate
  PRIMARY KEY (run, stratum)
) WITHOUT ROWID;

-- All that a replicate has of a stratum. If it has no row, all is zero.
-- A curve has samples at the times 0, every, 2 * every... and then its last value. It is
-- kept as its rises, which are short: [first, flat, length, last, "listed"] starts at first,
-- has flat rises of 0 and then those listed, each with a comma, until it has length samples.
-- Unlike the other tables this one has rowids, with which long rows are written faster.
CREATE TABLE stratum_records (
  run       INTEGER NOT NULL,
  replicate INTEGER NOT NULL,
  stratum   NOT NULL,
  outcomes  TEXT, -- a JSON array of initial, final, peak and entered, state after state
  every     REAL,
  counts    TEXT, -- a JSON array with a curve for each state
  entries   TEXT, -- the same, of the entries so far
  UNIQUE (run, replicate, stratum)
);

-- CROSS JOIN keeps the order of the rows the same, whatever a query asks.
CREATE VIEW IF NOT EXISTS stratum_outcomes AS
SELECT r.run, p.replicate, n.stratum, CAST(state.value AS TEXT) AS state,
       coalesce(s.outcomes ->> (4 * state.key + 1), 0) AS final,
       coalesce(s.outcomes ->> (4 * state.key + 2), 0) AS peak,
       coalesce(s.outcomes ->> (4 * state.key + 3), 0) AS entered
FROM run_records r CROSS JOIN replicates p USING (run) CROSS JOIN run_strata n USING (run)
     LEFT JOIN stratum_records s USING (run, replicate, stratum), json_each(r.states) state
WHERE n.stratum != x'00';

-- Curves on the run's grid, on which every stride-th sample lies: the rises of entries, and
-- the running sum of those of counts. If a replicate went on past the grid's last time,
-- entries have one more point, at tmax, so that none is lost.
CREATE VIEW stratum_curves AS
SELECT run, replicate, stratum, of_entries, state,
       iif(j.key < grid_points, j.key * grid_step / grid_scale, tmax) AS t, j.value AS count
FROM (
  SELECT *, '[' || (curve ->> 0) || ',' || replace(hex(zeroblob(curve ->> 1)), '00', '0,') || (curve ->> 4) || '0]' AS rises
  FROM (
    SELECT r.run, p.replicate, n.stratum, kind.value AS of_entries, CAST(state.value AS TEXT) AS state,
           r.tmax, r.grid_step, r.grid_scale, r.grid_points,
           r.grid_points + (kind.value AND r.last_end > (r.grid_points - 1) * r.grid_step / r.grid_scale * (1 + 1e-13)) AS points,
           coalesce(CAST(r.grid_step / r.grid_scale / s.every + 0.5 AS INTEGER), 1) AS stride,
           coalesce(iif(kind.value, s.entries, s.counts) -> state.key, '[0,0,0,0,""]') AS curve
    FROM run_records r CROSS JOIN replicates p USING (run) CROSS JOIN run_strata n USING (run)
         LEFT JOIN stratum_records s USING (run, replicate, stratum), json_each('[0,1]') kind, json_each(r.states) state
    WHERE r.grid_points > 0 AND (NOT kind.value OR EXISTS (SELECT 1 FROM run_settings WHERE run = r.run AND incidence))
  )
), json_each('[' || (
     SELECT group_concat(iif(of_entries, rise, total))
     FROM (SELECT rise, sum(rise) OVER (ORDER BY tick ROWS UNBOUNDED PRECEDING) AS total
           FROM (SELECT (key + stride - 1) / stride AS tick, sum(value) AS rise FROM json_each(rises) GROUP BY 1))
   ) || replace(hex(zeroblob(points - (curve ->> 2) / stride)), '00', ',' || iif(of_entries, 0, curve ->> 3)) || ']') j
WHERE j.key < points;

CREATE VIEW IF NOT EXISTS stratum_series AS
SELECT run, replicate, t, stratum, state, count FROM stratum_curves WHERE NOT of_entries AND stratum != x'00';

CREATE VIEW IF NOT EXISTS incidence AS
SELECT run, replicate, t, state, count FROM stratum_curves WHERE of_entries AND stratum = x'00';

CREATE VIEW IF NOT EXISTS stratum_incidence AS
SELECT run, replicate, t, stratum, state, count FROM stratum_curves WHERE of_entries AND stratum != x'00';
