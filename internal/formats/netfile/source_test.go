package netfile

import (
	"archive/zip"
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"epish/internal/formats/numeral"
)

// zipped packs pairs of a name and a text.
func zipped(files ...string) string {
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	for file := range slices.Chunk(files, 2) {
		member, _ := w.Create(file[0]) // a Buffer never fails
		_, _ = member.Write([]byte(file[1]))
	}
	_ = w.Close()
	return packed.String()
}

func member(name string) Options { return Options{Part: Part{Member: name}} }

func TestZipArchives(t *testing.T) {
	const gml = "graph [ node [ id 1 ] ]"
	two := zipped("2019/day.csv", "a,b\n", "2020/day.csv", "b,c\n", "2020/night.csv", "c,d\n")
	locked := []byte(zipped("a.txt", "a b"))
	locked[bytes.Index(locked, []byte("PK\x01\x02"))+8] |= 1
	checkReadings(t, []reading{
		{name: "one file", text: zipped("a.txt", "a b\r\n"), want: "a-b", says: "net/a.txt: read an edge list"},
		{name: "its extension counts", text: zipped("a.adjlist", "a b c\nb c\n"), want: "a-b a-c b-c"},
		{name: "gzipped within", text: zipped("a.csv.gz", gzipped("a,b\n")), want: "a-b"},
		{name: "from a Mac", text: zipped("d/", "", "d/a.txt", "a b", "d/.DS_Store", "x", "__MACOSX/d/._a.txt", "x"), want: "a-b"},
		{name: "with documents", text: zipped("readme.html", "x", "LICENSE", "x", "a.edges", "a b"), want: "a-b", says: "also holds readme.html, LICENSE"},
		{name: "with a description", text: zipped("club.txt", "A club", "club.gml", gml), want: "1"},
		{name: "with nodes", text: zipped("nodes.csv", "id,age\na,3\n", "edges.csv", "a,b\n"), want: "a-b", says: "also holds nodes.csv"},
		{name: "several", text: two, fails: `3 of its files could be meant (2019/day.csv, 2020/day.csv, 2020/night.csv); say which, as in member = "2019/day.csv"`},
		{name: "two formats", text: zipped("a.gml", gml, "b.txt", "a b"), fails: "member ="},
		{name: "by path", text: two, options: member("2020/day.csv"), want: "b-c"},
		{name: "by name", text: two, options: member("night.csv"), want: "c-d"},
		{name: "a name in two folders", text: two, options: member("day.csv"), fails: "2 of its files"},
		{name: "misspelt", text: two, options: member("2020/nihgt.csv"), fails: `did you mean "2020/night.csv"`},
		{name: "a fault inside", text: zipped("a.txt", "1 2\n3\n"), fails: "net/a.txt:2:"},
		{name: "no archive", text: "a b", options: member("a"), fails: "member applies to a zip archive"},
		{name: "no workbook", text: zipped("a.txt", "a b"), options: sheet("a"), fails: "sheet applies to an .xlsx workbook"},
		{name: "empty", text: zipped(), fails: "holds no file"},
		{name: "nested", text: zipped("a.zip", zipped("a.txt", "a b")), fails: "within an archive"},
		{name: "a password", text: string(locked), fails: "password"},
		{name: "cut short", text: two[:len(two)-30], fails: "cut short"},
		{name: "OpenDocument", text: zipped("mimetype", "x", "content.xml", "x"), fails: "save it as .xlsx"},
	})
}

// book makes a workbook from pairs of a sheet's settings and its XML. Cells of style 1
// show no decimals, and those of styles 2 and 3 are dates.
func book(sheets ...string) string { return zipped(bookParts(sheets...)...) }

func bookParts(sheets ...string) []string {
	const spreadsheet, office = `xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`, "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	const links = `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">%s</Relationships>`
	var tabs, targets string
	var parts []string
	for i := 0; i < len(sheets); i += 2 {
		tabs += fmt.Sprintf(`<sheet %s sheetId="%d" r:id="r%[2]d"/>`, sheets[i], i+1)
		targets += fmt.Sprintf(`<Relationship Id="r%d" Type="%s/worksheet" Target="worksheets/sheet%[1]d.xml"/>`, i+1, office)
		parts = append(parts, fmt.Sprintf("xl/worksheets/sheet%d.xml", i+1), "<worksheet "+spreadsheet+">"+sheets[i+1]+"</worksheet>")
	}
	return append(parts,
		"[Content_Types].xml", `<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types"/>`,
		"_rels/.rels", fmt.Sprintf(links, `<Relationship Id="r" Type="`+office+`/officeDocument" Target="xl/workbook.xml"/>`),
		"xl/_rels/workbook.xml.rels", fmt.Sprintf(links, targets),
		"xl/workbook.xml", `<workbook `+spreadsheet+` xmlns:r="`+office+`"><sheets>`+tabs+`</sheets></workbook>`,
		"xl/sharedStrings.xml", `<sst `+spreadsheet+`><si><r><t>An</t></r><r><t>n</t></r></si></sst>`,
		"xl/styles.xml", `<styleSheet `+spreadsheet+`><numFmts><numFmt numFmtId="164" formatCode="0 &quot;days&quot;"/><numFmt numFmtId="165" formatCode="d/m"/></numFmts>`+
			`<cellXfs><xf numFmtId="0"/><xf numFmtId="164"/><xf numFmtId="14"/><xf numFmtId="165"/></cellXfs></styleSheet>`)
}

// cells makes a sheet's XML from rows of words. A word such as 2:45000.5 has a style.
func cells(rows ...string) string {
	var text strings.Builder
	for _, row := range rows {
		text.WriteString("<row>")
		for _, word := range strings.Fields(row) {
			style, number, styled := strings.Cut(word, ":")
			switch _, isNumber := numeral.Plain(word); {
			case word[0] == '<':
				text.WriteString(strings.ReplaceAll(word, "_", " "))
			case styled:
				text.WriteString(`<c s="` + style + `"><v>` + number + "</v></c>")
			case isNumber:
				text.WriteString("<c><v>" + word + "</v></c>")
			default:
				text.WriteString(`<c t="inlineStr"><is><t>` + strings.ReplaceAll(word, "_", " ") + "</t></is></c>")
			}
		}
		text.WriteString("</row>")
	}
	return "<sheetData>" + text.String() + "</sheetData>"
}

func sheet(name string) Options { return Options{Part: Part{Sheet: Column{Name: name}}} }

func TestWorkbooks(t *testing.T) {
	const first, second = `name="Edges"`, `name="More"`
	ab := cells("from to", "a b")
	one := func(rows ...string) string { return book(first, cells(rows...)) }
	two := book(first, ab, second, cells("c d"))
	spans := Options{Columns: []string{"from", "to", "start", "end"}}
	in1904 := bookParts(first, cells("a b 2:44000 2:44001"))
	for i, part := range in1904 {
		in1904[i] = strings.Replace(part, "<sheets>", `<workbookPr date1904="1"/><sheets>`, 1)
	}
	checkReadings(t, []reading{
		{name: "one sheet", text: book(first, ab), want: "a-b", says: "net[Edges]: read an edge list"},
		{name: "values, not what they show", text: one(`<c_t="s"><v>0</v></c> 100000 1:1.234`, "#1,_x;y 007x 0.5"), options: weighted, want: "#1, x;y-007x:0.5 100000-Ann:1.234"},
		{name: "a decimal mark for text", text: one("a b 1.234", "b c 1,500"), options: Options{Weight: weighted.Weight, Decimal: ','}, want: "a-b:1.234 b-c:1.5"},
		{name: "dates", text: one("a b 2:45000.5 3:45001.00000578704"), options: spans, want: "a-b[0,43200.5]", says: "time 0 is 2023-03-15 12:00:00"},
		{name: "dates from 1904", text: zipped(in1904...), options: spans, want: "a-b[0,86400]", says: "time 0 is 2024-06-19"},
		{name: "times of day", text: one("a b 2:0.25 2:0.2506944444444444"), options: spans, want: "a-b[21600,21660]"},
		{name: "a title and margins", text: one("", "<c/> Contacts_in_May", "", "<c/> from to", "<c/> a b", "<c/> #_checked"), want: "a-b"},
		{name: "a matrix", text: one("<c/> a b c", "a <c/> 1", "b 1 <c/> 1", "c <c/> 1"), want: "a-b b-c"},
		{name: "a formula", text: one("a b <c><f>1+1</f><v>2</v></c>"), options: weighted, want: "a-b:2"},
		{name: "a formula never computed", text: one("a b 1", "b c <c><f>1+1</f><v/></c>"), options: weighted, fails: "no saved value, such as C2"},
		{name: "merged cells", text: book(first, cells("from to", "a b", "<c/> c")+`<mergeCells><mergeCell ref="A2:A3"/></mergeCells>`), fails: "merged cells, such as A2:A3"},
		{name: "hidden rows", text: book(first, strings.Replace(cells("a b"), "<row>", `<row hidden="1">`, 1)), want: "a-b", says: "hidden rows"},
		{name: "the row of a fault", text: book(first, strings.Replace(cells("1 2", "3"), "</row><row>", `</row><row r="7">`, 1)), fails: "net[Edges]:7:"},
		{name: "the other is empty", text: book(first, cells(), second, ab), want: "a-b"},
		{name: "the other is hidden", text: book(first+` state="hidden"`, cells("c d"), second, ab), want: "a-b"},
		{name: "the other describes it", text: book(`name="Read me"`, cells("c d"), second, ab), want: "a-b", says: "also holds Read me"},
		{name: "several", text: two, fails: `2 sheets ("Edges", "More"); say which to read, as in sheet = "Edges"`},
		{name: "by name", text: two, options: sheet("more"), want: "c-d"},
		{name: "by position", text: two, options: Options{Part: Part{Sheet: Column{Position: 2}}}, want: "c-d"},
		{name: "past the last", text: two, options: Options{Part: Part{Sheet: Column{Position: 3}}}, fails: "no such sheet"},
		{name: "misspelt", text: two, options: sheet("Egdes"), fails: `did you mean "Edges"`},
		{name: "in an archive", text: zipped("a.xlsx", two), options: sheet("More"), want: "c-d", says: "net/a.xlsx[More]"},
		{name: "a table of nodes", text: "a b", nodes: one("id age", "a 1:3.5"), want: "a-b a.age=3.5"},
		{name: "its sheet", text: "a b", nodes: two, fails: `node_sheet = "Edges"`},
		{name: "cut short", text: book(first, strings.TrimSuffix(ab, "</row></sheetData>")), fails: "damaged or cut short"},
		{name: "a lost text", text: one(`a <c_t="s"><v>1</v></c>`), fails: "text 2 of only 1"},
		{name: "rows out of order", text: book(first, strings.ReplaceAll(ab, "<row>", `<row r="2">`)), fails: "not a later row"},
		{name: "no sheet", text: book(), fails: "no sheet"},
	})
}
