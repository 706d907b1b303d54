package runlog

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/mattn/go-sqlite3"

	_ "epish/internal/results/runlog/needcgo"  // explains a build without cgo
	_ "epish/internal/results/runlog/ownlocks" // keeps a script's files from undoing the log's locks
)

type connection struct {
	*sqlite3.SQLiteConn
	// recursive says that a recursive query has been prepared.
	recursive atomic.Bool
	// originals converts what an inserter writes.
	originals *originals
	// earlierFormat is that of the log, if the connection has stand-ins for what it lacks.
	earlierFormat int
}

type connector struct {
	uri     func() string
	prepare func(*connection) error
}

func (c connector) Connect(context.Context) (driver.Conn, error) {
	opened, err := c.Driver().Open(c.uri())
	if err != nil {
		return nil, err
	}
	conn := &connection{SQLiteConn: opened.(*sqlite3.SQLiteConn)}
	if err := errors.Join(registerFunctions(conn), c.prepare(conn)); err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return conn, nil
}

func (connector) Driver() driver.Driver { return &sqlite3.SQLiteDriver{} }

// fileURI escapes a path, in which SQLite would give ?, # and % a meaning.
func fileURI(path, options string) string {
	return (&url.URL{Scheme: "file", Path: filepath.ToSlash(path), RawQuery: options}).String()
}

// usualOptions wait only briefly for a lock, because Log.patiently does the rest
// of the waiting, says so and can be interrupted.
const usualOptions = "_busy_timeout=1000&_mutex=no"

func openWriter(path string, converted *originals) *sql.DB {
	db := sql.OpenDB(connector{func() string { return fileURI(path, usualOptions) }, func(conn *connection) error {
		conn.originals = converted
		// A new log gets large pages, which take fewer system calls to write.
		_, err := conn.Exec("PRAGMA page_size = 16384", nil)
		return err
	}})
	db.SetMaxOpenConns(1)
	return db
}

// readerURI avoids mode=ro, with which SQLite can neither recover from a crash
// nor remove its side files, and which still lets ATTACH write.
func (l *Log) readerURI() string {
	if l.readsBare() {
		return fileURI(string(l.at), "mode=ro&immutable=1")
	}
	return fileURI(string(l.at), usualOptions)
}

// attachedURI is for a log that is being merged into another.
func (l *Log) attachedURI() string {
	if l.readsBare() {
		return l.readerURI()
	}
	return fileURI(string(l.at), "mode=ro")
}

func (l *Log) readsBare() bool { return l.noLocks || l.at.mustReadBare() }

var (
	inquiries = []string{"table_info", "table_xinfo", "table_list", "index_list", "index_info", "index_xinfo",
		"integrity_check", "quick_check", "foreign_key_check", "function_list", "compile_options"}
	settings = []string{"application_id", "user_version", "journal_mode", "page_count", "page_size", "freelist_count"}
)

// allow lets a connection prepare only statements whose every action is allowed.
func (c *connection) allow(allowed func(action int, name, argument string) bool) error {
	const sqliteRecursive = 33 // the driver does not export it
	c.RegisterAuthorizer(func(action int, name, argument, _ string) int {
		if action == sqliteRecursive {
			c.recursive.Store(true)
		} else if !allowed(action, name, argument) {
			return sqlite3.SQLITE_DENY
		}
		return sqlite3.SQLITE_OK
	})
	return nil
}

func allowAll(conn *connection) error {
	return conn.allow(func(int, string, string) bool { return true })
}

func prepareReader(conn *connection) error {
	if err := conn.addStandIns(); err != nil {
		return err
	}
	if _, err := conn.Exec("PRAGMA query_only = on", nil); err != nil {
		return err
	}
	return conn.allow(func(action int, name, argument string) bool {
		if action == sqlite3.SQLITE_PRAGMA {
			name = strings.ToLower(name)
			return slices.Contains(inquiries, name) || argument == "" && slices.Contains(settings, name)
		}
		return action == sqlite3.SQLITE_SELECT || action == sqlite3.SQLITE_READ || action == sqlite3.SQLITE_FUNCTION
	})
}

func registerFunctions(conn *connection) error {
	var errs []error
	for name, function := range scalarFunctions {
		errs = append(errs, conn.RegisterFunc(name, function, true))
	}
	for name, constructor := range aggregateFunctions {
		errs = append(errs, conn.RegisterAggregator(name, constructor, true))
	}
	return errors.Join(errs...)
}

func hasCode(err error, codes ...sqlite3.ErrNo) bool {
	failure, ok := errors.AsType[sqlite3.Error](err)
	return ok && slices.Contains(codes, failure.Code)
}

func isBusy(err error) bool      { return hasCode(err, sqlite3.ErrBusy) }
func isForbidden(err error) bool { return hasCode(err, sqlite3.ErrAuth, sqlite3.ErrReadonly) }
func isDuplicate(err error) bool { return hasCode(err, sqlite3.ErrConstraint) }

func lacksLocks(err error) bool {
	failure, ok := errors.AsType[sqlite3.Error](err)
	return ok && (failure.ExtendedCode == sqlite3.ErrIoErrLock || failure.ExtendedCode == sqlite3.ErrIoErrCheckReservedLock)
}

func (l *Log) noLocksError() error {
	return fmt.Errorf("cannot use %s: its file system refuses the locks that keep a log sound; name a file on another disk with --db "+
		"and copy it here afterwards, or have locks turned on (the mount option flock on Lustre, lock on NFS)", l.name)
}

// explain adds the file's name and a remedy to an error of SQLite's.
func (l *Log) explain(err error) error {
	switch {
	case lacksLocks(err):
		return errors.Join(l.noLocksError(), err)
	case hasCode(err, sqlite3.ErrCantOpen, sqlite3.ErrReadonly, sqlite3.ErrPerm, sqlite3.ErrIoErr) && l.at.obstacles() != nil:
		return fmt.Errorf("cannot use %s (%w), because you may not write %s; another user has the log open, or had: "+
			"wait, or ask them to make those files writable or, if the one ending in -wal is empty, to remove them",
			l.name, err, strings.Join(l.at.obstacles(), " and "))
	case hasCode(err, sqlite3.ErrFull, sqlite3.ErrIoErr):
		return fmt.Errorf("cannot write %s (%w); it holds whole replicates only, so if the disk is full, free some space and run again with --resume", l.name, err)
	case hasCode(err, sqlite3.ErrCantOpen, sqlite3.ErrReadonly, sqlite3.ErrPerm):
		return fmt.Errorf("cannot open %s (%w); check the permissions of it and its folder, or name another file with --db", l.name, err)
	case hasCode(err, sqlite3.ErrCorrupt, sqlite3.ErrNotADB):
		return fmt.Errorf("%s is damaged (%w); restore a copy, or name another file with --db", l.name, err)
	case isBusy(err):
		return fmt.Errorf("another process keeps %s locked (%w); end its transaction, or name another file with --db", l.name, err)
	}
	return err
}
