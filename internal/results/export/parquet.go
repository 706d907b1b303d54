package export

import (
	"fmt"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go"

	"epish/internal/formats/tabular"
	"epish/internal/results/runlog"
)

// columnType is what a column must be to hold its values. Each holds those before it.
type columnType int

const (
	nothing columnType = iota
	integer
	double
	text
)

func typeOf(value any) columnType {
	switch value.(type) {
	case nil:
		return nothing
	case int64:
		return integer
	case float64:
		return double
	}
	return text
}

// writeParquet reads the rows twice, as a column of SQLite has no type until its last value is known.
func writeParquet(out io.Writer, produce func(runlog.Sink) error) error {
	var found survey
	if err := produce(&found); err != nil {
		return err
	}
	const rowsPerGroup = 1 << 20 // bounds the memory
	writer := parquet.NewWriter(out, found.schema(), parquet.Compression(&parquet.Snappy), parquet.MaxRowsPerRowGroup(rowsPerGroup))
	if err := produce(&parquetSink{survey: found, writer: writer}); err != nil {
		return err
	}
	return writer.Close()
}

// survey is a runlog.Sink that learns the columns' types.
type survey struct {
	names []string
	types []columnType
}

func (s *survey) Header(columns []string) error {
	for _, column := range columns {
		s.names, s.types = append(s.names, tabular.Text(column)), append(s.types, nothing)
	}
	return tabular.Distinct(s.names)
}

func (s *survey) Row(values []any) error {
	for i, value := range values {
		s.types[i] = max(s.types[i], typeOf(value))
	}
	return nil
}

func (s *survey) schema() *parquet.Schema {
	columns := parquet.Group{}
	for i, name := range s.names {
		node := parquet.Encoded(parquet.String(), &parquet.RLEDictionary)
		switch s.types[i] {
		case integer:
			node = parquet.Int(64)
		case double:
			node = parquet.Leaf(parquet.DoubleType)
		}
		columns[name] = parquet.Optional(node)
	}
	return parquet.NewSchema("epish", orderedGroup{columns, s.names})
}

// orderedGroup keeps the query's order of columns, which a Group would sort.
type orderedGroup struct {
	parquet.Group
	order []string
}

func (g orderedGroup) Fields() []parquet.Field {
	fields := g.Group.Fields()
	slices.SortFunc(fields, func(a, b parquet.Field) int { return slices.Index(g.order, a.Name()) - slices.Index(g.order, b.Name()) })
	return fields
}

type parquetSink struct {
	survey survey
	writer parquet.RowWriter
	row    parquet.Row
}

func (p *parquetSink) Header([]string) error { return nil }

func (p *parquetSink) Row(values []any) error {
	p.row = p.row[:0]
	for i, value := range values {
		if typeOf(value) > p.survey.types[i] {
			return fmt.Errorf("the column %s changed while it was read; export it again once nothing is writing to the log", p.survey.names[i])
		}
		cell, defined := parquet.NullValue(), 0
		if value != nil {
			cell, defined = parquetValue(value, p.survey.types[i]), 1
		}
		p.row = append(p.row, cell.Level(0, defined, i))
	}
	_, err := p.writer.WriteRows([]parquet.Row{p.row})
	return err
}

func parquetValue(value any, column columnType) parquet.Value {
	switch whole, isWhole := value.(int64); {
	case column == text:
		return parquet.ByteArrayValue([]byte(tabular.Text(value)))
	case column == integer:
		return parquet.Int64Value(whole)
	case isWhole:
		return parquet.DoubleValue(float64(whole))
	}
	return parquet.DoubleValue(value.(float64))
}
