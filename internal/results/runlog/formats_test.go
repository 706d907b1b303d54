package runlog

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"testing"
)

// firstFormat returns the path of a log of format 1 in which some statements have run.
func firstFormat(t *testing.T, statements string) string {
	path := filepath.Join(t.TempDir(), "old.db")
	db := openWriter(path, nil)
	_, err := db.Exec(fmt.Sprintf("%s PRAGMA application_id = %d; PRAGMA user_version = 1; %s", format1, applicationID, statements))
	check(t, err)
	check(t, db.Close())
	return path
}

func TestALogMigratesWithItsFirstWriteOrNotAtAll(t *testing.T) {
	path := firstFormat(t, "")
	before, err := os.ReadFile(path)
	check(t, err)
	reader, writer := createAt(t, path), createAt(t, path)
	const added = "select count(*), (select count(leap) from runs) from stratum_outcomes"
	wantRows(t, reader, added, "[[0 0]]")
	wantError(t, reader.Query(t.Context(), new(Table), "delete from run_strata"), "read-only")
	_, err = writer.Delete(t.Context(), Span{1, 1})
	wantError(t, err, "there is no run 1")
	if after, _ := os.ReadFile(path); !bytes.Equal(before, after) {
		t.Error("reading, or a write that failed, changed the log")
	}

	addRunOf(t, writer, Spec{Leap: 0.5}, strataOf(1, "a"))
	for _, log := range []*Log{reader, writer} {
		wantRows(t, log, added, "[[2 1]]")
		wantRows(t, log, "pragma user_version", "[[3]]")
	}
	const schema = "select sql from sqlite_schema where name != 'replicate_extras' order by name"
	wantRows(t, writer, schema, fmt.Sprint(rowsOf(t, newLog(t), schema)))
}

func TestAMigrationKeepsTheUsersOwnTables(t *testing.T) {
	log := createAt(t, firstFormat(t, "create table Incidence as select 7 as cases; create view mine as select run from runs"))
	wantRows(t, log, "select * from incidence", "[[7]]")
	addRun(t, log, 0, ending(1))
	wantRows(t, log, "select * from incidence, mine", "[[7 1]]")
}
