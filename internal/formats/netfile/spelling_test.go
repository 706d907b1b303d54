package netfile

import (
	"bytes"
	"compress/gzip"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/unicode/norm"
)

const (
	numberedEdges = "1-2:0.5 1-3:2 100000-3:3 100000-5 2-3:1.25"
	countedEdges  = "1-2:0.5 1-3:2 2-3:1.25 3-4:3 4-5 6"
	namedEdges    = "Ann Lee-José:0.5 Ann Lee-Zoë:2 José-Zoë:1.25 Zoë-bo:3 bo-cy"
)

// samples says what each file of testdata holds.
var samples = []reading{
	{file: "plain.txt", want: "1-2 1-3 100000-3 100000-5 2-3"},
	{file: "snap.txt", want: "1-2 1-3 100000-3 100000-5 2-3"},
	{file: "out.konect", options: weighted, want: countedEdges},
	{file: "repository.edges", options: weighted, want: numberedEdges},
	{file: "networkx.edgelist", options: weighted, want: numberedEdges},
	{file: "numbered.csv", options: Options{Weight: Column{Name: "weight"}}, want: numberedEdges},
	{file: "named.csv", options: weighted, want: namedEdges},
	{file: "gephi.csv", options: weighted, want: strings.ReplaceAll(namedEdges, "-", ">")},
	{file: "matrix.csv", options: weighted, want: namedEdges + " di"},
	{file: "market.mtx", options: weighted, want: countedEdges},
	{file: "friends.graphml", options: weighted, want: namedEdges + " di Ann Lee.age=34 Zoë.age=8"},
	{
		file: "friends.gml", options: weighted,
		want: namedEdges + " di Ann Lee.age=34 Ann Lee.id=0 José.id=1 Zoë.age=8 Zoë.id=2 bo.id=3 cy.id=4 di.id=5",
	},
	{file: "friends.net", options: weighted, want: namedEdges + " di Ann Lee.id=1 José.id=2 Zoë.id=3 bo.id=4 cy.id=5 di.id=6"},
	{file: "friends.gexf", options: weighted, want: namedEdges + " di Ann Lee.age=34 Zoë.age=8"},
	{file: "friends.json", options: weighted, want: namedEdges + " di Ann Lee.age=34 Zoë.age=8"},
	{file: "friends.dl", options: weighted, want: namedEdges + " di"},
	{file: "contacts.dat", options: timeFirst, want: "1-2[0,40] 1-2[80,100] 100000-3[80,100] 2-3[20,40]"},
	{
		file: "visits.csv", options: Options{Roles: map[string]Column{"start": {Name: "start"}, "end": {Name: "end"}}},
		want: "Ann Lee-José[0,300] José-Zoë[90000,90030] Zoë-bo[53940,54060]",
	},
}

func sampleText(t testing.TB, file string) string {
	text, err := os.ReadFile(filepath.Join("testdata", file))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func replacing(pairs ...string) func(string) string { return strings.NewReplacer(pairs...).Replace }

func encoded(code encoding.Encoding) func(string) string {
	return func(text string) string {
		text, err := code.NewEncoder().String(text)
		if err != nil {
			panic(err)
		}
		return text
	}
}

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write([]byte(text)) // a Buffer never fails
	_ = w.Close()
	return packed.String()
}

// anySpellings apply to every format.
var anySpellings = map[string]func(string) string{
	"as it is":         func(text string) string { return text },
	"gzip":             gzipped,
	"byte-order mark":  func(text string) string { return "\ufeff" + text },
	"UTF-16LE":         encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
	"UTF-16BE":         encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
	"UTF-16 unmarked":  encoded(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
	"Windows-1252":     encoded(charmap.Windows1252),
	"CRLF":             replacing("\n", "\r\n"),
	"bare CR":          replacing("\n", "\r"),
	"empty lines":      replacing("\n", "\n\n"),
	"trailing spaces":  replacing("\n", "  \n"),
	"no last line end": strings.TrimSpace,
	"accents apart":    norm.NFD.String,
}

// eachRow changes the cells of each line of a table that has no quotation marks.
func eachRow(separator string, change func(i int, cells []string) []string) func(string) string {
	return func(text string) string {
		lines := strings.Split(strings.TrimSpace(text), "\n")
		for i, line := range lines {
			lines[i] = strings.Join(change(i, strings.Split(line, ",")), separator)
		}
		return strings.Join(lines, "\n") + "\n"
	}
}

func eachCell(separator string, change func(string) string) func(string) string {
	return eachRow(separator, func(_ int, cells []string) []string {
		for i, cell := range cells {
			cells[i] = change(cell)
		}
		return cells
	})
}

func quoted(cell string) string { return `"` + cell + `"` }

// tableSpellings apply to CSV files.
var tableSpellings = map[string]func(string) string{
	"semicolons":          replacing(",", ";"),
	"tabs":                replacing(",", "\t"),
	"spaces after commas": replacing(",", ", "),
	"quoted":              eachCell(",", quoted),
	"quoted with spaces":  eachCell(" ", quoted),
	"decimal commas":      replacing(",", ";", ".", ","),
	"tabs, commas":        replacing(",", "\t", ".", ","),
	"quoted commas":       eachCell(",", func(cell string) string { return quoted(strings.ReplaceAll(cell, ".", ",")) }),
	"trailing separators": replacing("\n", ",,\n"),
	"empty rows":          replacing("\n", "\n,,\n"),
	"title":               func(text string) string { return "Contacts of week 3\n\n" + text },
	"spreadsheet title":   func(text string) string { return "Contacts,,\n,,\n" + text },
	"Excel's sep line":    func(text string) string { return "sep=;\n" + strings.ReplaceAll(text, ",", ";") },
	"R's 1e+05":           replacing("100000", "1e+05"),
}

// headedSpellings apply to CSV files whose header names the columns.
var headedSpellings = map[string]func(string) string{
	"capitals": func(text string) string {
		return regexp.MustCompile(`^.*`).ReplaceAllStringFunc(text, strings.ToUpper)
	},
	"columns reversed": eachRow(",", func(_ int, cells []string) []string {
		slices.Reverse(cells)
		return cells
	}),
	"write.csv": eachRow(",", func(i int, cells []string) []string {
		return append([]string{quoted(strings.TrimPrefix(strconv.Itoa(i), "0"))}, cells...)
	}),
	"write.table": eachRow(" ", func(i int, cells []string) []string {
		for j, cell := range cells {
			cells[j] = quoted(cell)
		}
		if i == 0 {
			return cells
		}
		return append([]string{quoted(strconv.Itoa(i))}, cells...)
	}),
}

func TestSamplesSavedAgainGiveTheSameGraph(t *testing.T) {
	for _, sample := range samples {
		spellings := []map[string]func(string) string{anySpellings}
		if isCSV := strings.HasSuffix(sample.file, ".csv"); isCSV && sample.file != "matrix.csv" {
			spellings = append(spellings, tableSpellings, headedSpellings)
		} else if isCSV || sample.file == "repository.edges" {
			spellings = append(spellings, tableSpellings)
		}
		text := sampleText(t, sample.file)
		for _, set := range spellings {
			for name, respell := range set {
				sample.text = respell(text)
				t.Run(sample.file+"/"+name, sample.check)
			}
		}
	}
}

func TestNodeTablesSavedAgainGiveTheSameAttributes(t *testing.T) {
	r := reading{
		text: sampleText(t, "named.csv"), options: weighted,
		want: namedEdges + " Ann Lee.age=34 Ann Lee.role='nurse' José.age=51.5 José.role='patient' Zoë.age=8 Zoë.role='patient' " +
			"bo.role='médecin' cy.age=70 cy.role='patient'",
	}
	for _, set := range []map[string]func(string) string{anySpellings, tableSpellings, headedSpellings} {
		for name, respell := range set {
			r.nodes = respell(sampleText(t, "people.csv"))
			r := r
			if name == "capitals" {
				r.want = replacing(".age", ".AGE", ".role", ".ROLE")(r.want)
			}
			t.Run(name, r.check)
		}
	}
}
