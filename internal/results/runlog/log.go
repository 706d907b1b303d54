// Package runlog keeps runs in a SQLite file and reads them back.
package runlog

import (
	"context"
	"database/sql"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"sync/atomic"
	"time"
)

const applicationID = 0x45504953 // "EPIS"

// Log is an open run log. Its methods may be called from several goroutines.
type Log struct {
	name      string // as the user gave it
	at        location
	file      os.FileInfo // nil until the log is ready
	reader    *sql.DB
	writer    *sql.DB
	originals originals
	notef     func(format string, args ...any)
	// noLocks says that the file system has none, so the log can only be read.
	noLocks bool
	// migrated says that the file is known to be of the present format.
	migrated atomic.Bool
}

// Journal says how a log makes its writes atomic.
type Journal int

const (
	// WAL lets readers and a writer of a new log work at once, but needs shared
	// memory. On a network file system NeverWAL is used instead.
	WAL Journal = iota
	// Rollback suits new files that other machines will open.
	Rollback
	// NeverWAL is Rollback for a log that exists too.
	NeverWAL
)

// onNetwork is a variable for tests, which cannot mount a file system.
var onNetwork = isOnNetwork

type notesKey struct{}

// WithNotes returns a context for opening logs that tell the user what holds them up.
func WithNotes(ctx context.Context, notef func(format string, args ...any)) context.Context {
	return context.WithValue(ctx, notesKey{}, notef)
}

// Open opens a log that exists.
func Open(ctx context.Context, name string) (*Log, error) {
	log, empty, err := connect(ctx, name)
	if err != nil {
		return nil, err
	}
	if empty {
		return nil, errors.Join(fmt.Errorf("there is no run log at %s; run a script first, or name a log with --db", name), log.Close())
	}
	return log.ready(ctx, Rollback)
}

// Create opens a log, making it first if need be.
func Create(ctx context.Context, name string, journal Journal) (*Log, error) {
	log, _, err := connect(ctx, name)
	if err != nil {
		return nil, err
	}
	if os.Getenv("EPISH_NO_WAL") != "" || onNetwork(log.at.folder()) {
		journal = NeverWAL
	}
	return log.ready(ctx, journal)
}

// Check returns the error, if any, with which a run would be refused a file.
func Check(name string) error {
	at, _, err := inspect(name)
	if err != nil {
		return err
	}
	return checkWritable(name, at)
}

// connect checks what the file is. SQLite itself does not touch it yet.
func connect(ctx context.Context, name string) (log *Log, empty bool, err error) {
	at, empty, err := inspect(name)
	if err != nil {
		return nil, false, err
	}
	at.clearObstacles()
	log = &Log{name: name, at: at, notef: func(string, ...any) {}}
	log.writer = openWriter(string(at), &log.originals)
	log.reader = sql.OpenDB(connector{log.readerURI, prepareReader})
	if at.isOnlyRead() {
		log.reader.SetMaxIdleConns(0) // a bare reader would never see later runs
	}
	if notef, ok := ctx.Value(notesKey{}).(func(string, ...any)); ok {
		log.notef = notef
	}
	return log, empty, nil
}

// inspect reads the file's header by itself, because merely opening another
// program's database with SQLite may change it.
func inspect(name string) (at location, empty bool, err error) {
	if at, err = locate(name); err != nil {
		return "", false, err
	}
	info, err := os.Stat(name)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return at, true, nil
	case err != nil:
		return "", false, err
	case !info.Mode().IsRegular():
		return "", false, fmt.Errorf("%s is not a file; name a run log with --db", name)
	case info.Size() == 0:
		return at, true, nil
	}
	header, err := at.header()
	if errors.Is(err, fs.ErrPermission) {
		return "", false, fmt.Errorf("cannot read %s (%w); ask its owner, or name another file with --db", name, errors.Unwrap(err))
	}
	if err != nil || string(header[:16]) != "SQLite format 3\x00" || binary.BigEndian.Uint32(header[68:]) != applicationID {
		return "", false, fmt.Errorf("%s is not an epish run log and was left untouched; name another file with --db", name)
	}
	return at, false, checkFormat(name, int(binary.BigEndian.Uint32(header[60:])))
}

// ready makes the log fit for use, or closes it.
func (l *Log) ready(ctx context.Context, journal Journal) (*Log, error) {
	err := l.initialise(ctx, journal)
	if err == nil {
		l.file, err = os.Stat(string(l.at))
	}
	if err != nil {
		return nil, errors.Join(err, l.Close())
	}
	if l.checkWritable() == nil {
		if journal == NeverWAL && l.at.usesWAL() {
			l.leaveWAL(ctx)
		}
		l.at.shareSideFiles()
	}
	return l, nil
}

// initialise gives an empty file its schema.
func (l *Log) initialise(ctx context.Context, journal Journal) error {
	var format int
	readFormat := func() error {
		return l.eachRow(ctx, "PRAGMA user_version", nil, []any{&format}, func() error { return nil })
	}
	err := readFormat()
	if lacksLocks(err) && l.at.isWhole() {
		l.noLocks = true
		l.reader.SetMaxIdleConns(0)
		err = readFormat()
	}
	if err != nil {
		return err
	}
	if format > 0 {
		l.migrated.Store(format == len(migrations))
		return checkFormat(l.name, format)
	}
	// The schema is made before WAL is turned on, so that the application id is
	// in the file's header from the start.
	if err := l.write(ctx, func(*tx) error { return nil }); err != nil || journal != WAL {
		return err
	}
	return l.explain(l.patiently(ctx, func() error {
		_, err := l.writer.Exec("PRAGMA journal_mode = WAL")
		return err
	}))
}

// leaveWAL is for a log that was made on another disk, or for another use. Only
// a lone connection can do it, so other shards that are starting get time to let go.
func (l *Log) leaveWAL(ctx context.Context) {
	const attempts, longestPause = 20, 100 * time.Millisecond
	defer l.disconnect()()
	for range attempts {
		if _, _ = l.writer.ExecContext(ctx, "PRAGMA busy_timeout = 0; PRAGMA journal_mode = DELETE"); !l.at.usesWAL() || ctx.Err() != nil {
			return
		}
		time.Sleep(rand.N(longestPause))
	}
	l.notef("%s keeps its write-ahead log while another process has it open; do not open it from another machine", l.name)
}

// disconnect keeps no idle connection until its result is called.
func (l *Log) disconnect() (reconnect func()) {
	keep := func(idle int) {
		l.reader.SetMaxIdleConns(idle)
		l.writer.SetMaxIdleConns(idle)
	}
	keep(0)
	return func() { keep(2) }
}

// checkWritable comes before SQLite is asked, which would leave side files behind.
func checkWritable(name string, at location) error {
	switch {
	case isReadOnly(string(at)):
		return fmt.Errorf("cannot write %s, which is read-only for you; allow writing to it, or name another file with --db", name)
	case at.mustReadBare():
		return fmt.Errorf("cannot write %s, because its folder %s is read-only for you; allow writing there, or name another file with --db", name, at.folder())
	}
	return nil
}

func (l *Log) checkWritable() error {
	if l.noLocks {
		return l.noLocksError()
	}
	if now, err := os.Stat(string(l.at)); l.file != nil && (errors.Is(err, fs.ErrNotExist) || err == nil && !os.SameFile(l.file, now)) {
		if l.writer.Stats().OpenConnections > 0 {
			_, _ = l.writer.Exec("PRAGMA wal_checkpoint") // SQLite would not move the last runs into a renamed log
		}
		return fmt.Errorf("%s was deleted, moved or replaced while epish had it open, so nothing more can be kept in it; "+
			"start again, with --resume if you still have the log", l.name)
	}
	return checkWritable(l.name, l.at)
}

// ReadersHoldUpWriters reports whether a run must wait for every query that is under way.
func (l *Log) ReadersHoldUpWriters() bool { return !l.at.usesWAL() }

// Name returns the log's file name as it was given.
func (l *Log) Name() string { return l.name }

// Close closes the log.
func (l *Log) Close() error { return l.explain(errors.Join(l.reader.Close(), l.writer.Close())) }
