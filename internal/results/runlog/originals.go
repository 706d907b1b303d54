package runlog

import (
	"context"
	"maps"
	"sync"
	"sync/atomic"
	"unicode/utf8"

	"epish/internal/base/lists"
	"epish/internal/formats/safetext"
)

// Other programs refuse text that is not UTF-8, as that of a script in Latin-1 or
// UTF-16 is. So the log holds it converted, and this table, which it may lack, has
// the bytes by which the script knows its names and which a replay runs.
const createOriginals = `CREATE TABLE IF NOT EXISTS originals (
  job   INTEGER NOT NULL,
  text  TEXT NOT NULL,
  bytes BLOB NOT NULL,
  PRIMARY KEY (job, text)
)`

const hasOriginals = "SELECT 1 FROM sqlite_schema WHERE name = 'originals'"

// originals maps converted texts to what they were. Its zero value is empty.
type originals struct {
	bytes sync.Map
	inUse atomic.Bool
}

func (o *originals) add(converted, original string) string {
	if converted != original {
		o.bytes.Store(converted, original)
		o.inUse.Store(true)
	}
	return converted
}

// convert returns a text as the log holds it.
func (o *originals) convert(text string) string { return o.add(safetext.UTF8(text), text) }

// convertValue is convert for any SQL value.
func (o *originals) convertValue(value any) any {
	if text, ok := value.(string); ok && !utf8.ValidString(text) {
		return o.convert(text)
	}
	return value
}

func (o *originals) convertValues(values []any) []any {
	return lists.Map(values, o.convertValue)
}

// restore undoes convert.
func (o *originals) restore(texts ...*string) {
	for _, text := range texts {
		if original, ok := o.bytes.Load(*text); ok {
			*text = original.(string)
		}
	}
}

// restoreValues is restore for the variables that a row was scanned into.
func (o *originals) restoreValues(into ...any) {
	for _, variable := range into {
		switch variable := variable.(type) {
		case *string:
			o.restore(variable)
		case *any:
			if text, ok := (*variable).(string); ok {
				o.restore(&text)
				*variable = text
			}
		}
	}
}

// restoringSink gives a script the results of its queries in its own encoding.
type restoringSink struct {
	Sink
	originals *originals
}

func (s restoringSink) Row(values []any) error {
	for i := range values {
		s.originals.restoreValues(&values[i])
	}
	return s.Sink.Row(values)
}

// restore undoes the conversion of a job that was read from the log.
func (j *Job) restore() {
	o := j.originals
	o.restore(&j.File, &j.Directory)
	for name, value := range maps.Clone(j.Arguments) {
		delete(j.Arguments, name)
		o.restore(&name, &value)
		j.Arguments[name] = value
	}
	for i := range j.Sources {
		o.restore(&j.Sources[i].Path)
	}
}

func (t *tx) saveOriginals(job int64) {
	if t.originals.inUse.Load() {
		t.exec(createOriginals)
		for text, original := range t.originals.bytes.Range {
			t.exec("INSERT OR IGNORE INTO originals VALUES (?, ?, ?)", job, text, []byte(original.(string)))
		}
	}
}

// readOriginals returns those of a job.
func (l *Log) readOriginals(ctx context.Context, job int64) (*originals, error) {
	var (
		found       originals
		exists      bool
		text, bytes []byte
	)
	if err := l.eachRow(ctx, hasOriginals, nil, []any{&exists}, func() error { return nil }); err != nil || !exists {
		return &found, err
	}
	return &found, l.eachRow(ctx, "SELECT text, bytes FROM originals WHERE job = ?", []any{job}, []any{&text, &bytes}, func() error {
		found.add(string(text), string(bytes))
		return nil
	})
}

// adopt adds those of a job that is being resumed, replayed or merged.
func (o *originals) adopt(job *Job) {
	if job.originals != nil {
		for text, original := range job.originals.bytes.Range {
			o.add(text.(string), original.(string))
		}
	}
}
