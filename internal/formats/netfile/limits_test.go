package netfile

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestLimits(t *testing.T) {
	long := strings.Repeat("x", maxLineBytes+1)
	const market = "%%MatrixMarket matrix coordinate pattern general\n"
	checkReadings(t, []reading{
		{name: "Matrix Market claims billions", text: market + "9000000000 9000000000 1\n1 2\n", fails: "net:2: the header claims 9000000000 nodes"},
		{name: "Matrix Market claims millions", text: market + "90000000 90000000 1\n1 2\n", fails: "no other line mentions"},
		{name: "Matrix Market claims two sides", text: market + "9000000 8000000 1\n1 2\n", fails: "two sides"},
		{name: "Matrix Market claims entries", text: market + "2 2 9000000000\n1 2\n", fails: "cut short"},
		{name: "Pajek claims billions", text: "*Vertices 99999999999999999999\n", fails: "the header claims"},
		{name: "Pajek claims millions", text: "*Vertices 90000000\n90000000 a\n", fails: "no other line mentions"},
		{name: "KONECT claims billions", text: "% sym unweighted\n% 1 9000000000 9000000000\n1 2\n", fails: "the header claims"},
		{name: "KONECT claims millions", text: "% sym unweighted\n% 1 90000000 90000000\n1 2\n", fails: "no other line mentions"},
		{name: "a large name is only a name", text: "1 9000000000000\n", want: "1-9000000000000"},
		{name: "a long line", text: "1 2\n" + long, fails: "net:2: the line is longer than the limit of 8 MB"},
		{name: "a long GML string", text: `graph [ a "` + long, fails: "limit of 8 MB"},
		{name: "a long XML tag", text: `<graphml a="` + long, fails: "limit of 8 MB"},
		{name: "deep GML", text: "graph [" + strings.Repeat("a [", 200), fails: "limit of 100"},
		{name: "deep XML", text: "<graphml>" + strings.Repeat("<a>", 200), fails: "limit of 100"},
		{name: "deep GEXF", text: "<gexf>" + strings.Repeat("<a>", 200), fails: "limit of 100"},
		{name: "deep JSON", text: `{"graph": ` + strings.Repeat("[", 100) + strings.Repeat("]", 100) + "}", fails: "limit of 100"},
		{name: "a long JSON string", text: `{"graph": "` + long + `"}`, fails: "limit of 8 MB"},
		{name: "many JSON keys", text: `{"nodes": [{` + rowsOf(2*maxAttrs, func(i int) string { return fmt.Sprintf(`"a%d": 1,`, i) }) + `"id": 1}]}`, fails: "limit of 1000"},
		{name: "DL claims billions", text: "dl n=9000000000\ndata:\n", fails: "the header claims"},
		{name: "DL claims millions", text: "dl n=90000000 format=el1\ndata:\n1 2\n", fails: "no other line mentions"},
		{name: "DL claims labels", text: "dl n=90000000 format=el1 labels embedded\ndata:\na b\n", fails: "have no label"},
		{name: "DL claims two sides", text: "dl nr=9000000 nc=8000000 format=el2\ndata:\n1 2\n", fails: "have no label"},
		{name: "DL claims matrices", text: "dl n=1 nm=9000000000 diagonal absent\ndata:\n", fails: "the limit is 1000"},
		{name: "XML entities", text: `<!DOCTYPE g [<!ENTITY a "x">]><graphml><desc>&a;</desc></graphml>`, fails: "&a;"},
		{name: "many attributes", text: "graph [ node [ id 1 " + rowsOf(maxAttrs+1, func(i int) string { return fmt.Sprintf("a%d 1", i) }) + "] ]", fails: "limit of 1000"},
		{
			name: "rare attributes", fails: "few nodes have",
			text: "*Vertices 200000\n" + rowsOf(600, func(i int) string { return fmt.Sprintf("%d n%[1]d a%[1]d 1", i) }),
		},
		{name: "many layers", text: rowsOf(300, func(i int) string { return fmt.Sprintf("1 2 l%d", i) }), options: Options{Layer: Column{Position: 3}}, fails: "250 layers"},
	})
}

func TestSmallArchivesThatUnpackToMuchAreRefused(t *testing.T) {
	const tab, packing = `name="a"`, "200 times its size"
	comments := strings.Repeat("# "+strings.Repeat("x", 1<<10)+"\n", 33<<10)
	withPart := func(name, text, sheet string) string {
		parts := bookParts(tab, sheet)
		parts[slices.Index(parts, name)+1] = text
		return zipped(parts...)
	}
	longText := `<sst xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><si><t>` + strings.Repeat("x", 30_000) + "</t></si></sst>"
	const shared, farRight = `<c t="s"><v>0</v></c>`, `<c r="XFD1"><v>1</v></c>`
	rows := func(n int, cells string) string {
		return "<sheetData>" + strings.Repeat("<row>"+cells+"</row>", n) + "</sheetData>"
	}
	understated := []byte(zipped("a", comments))
	binary.LittleEndian.PutUint32(understated[bytes.Index(understated, []byte("PK\x01\x02"))+24:], 100)
	checkReadings(t, []reading{
		{name: "zip", text: zipped("a", comments), fails: packing},
		{name: "zip that understates it", text: string(understated), fails: "damaged"},
		{name: "gzip in zip", text: zipped("a.gz", gzipped(comments)), fails: packing},
		{name: "a sheet", text: book(tab, comments), fails: packing},
		{name: "a workbook in zip", text: zipped("a.xlsx", book(tab, comments)), fails: packing},
		{name: "a text used often", text: withPart("xl/sharedStrings.xml", longText, rows(1000, shared+shared)), fails: packing},
		{name: "a text used in every column", text: withPart("xl/sharedStrings.xml", longText, rows(1, strings.Repeat(shared, 16_000))), fails: "limit of 256 MB"},
		{name: "cells far to the right", text: book(tab, rows(3000, farRight)), fails: "far to the right"},
		{name: "too many columns", text: book(tab, rows(1, strings.Repeat("<c/>", 20_000))), fails: "past column 16384"},
		{name: "a row far below", text: book(tab, `<sheetData><row r="2000000000"/></sheetData>`), fails: "up to 1048576"},
		{name: "styles", text: withPart("xl/styles.xml", "<styleSheet>"+strings.Repeat("<a/>", 500_001), cells("a b")), fails: "limit of 500000"},
		{name: "a deep sheet", text: book(tab, strings.Repeat("<a>", 200)), fails: "limit of 100"},
	})
}

func TestGEXFCannotImplyTooManyContacts(t *testing.T) {
	defer func(most int) { maxImplied = most }(maxImplied)
	maxImplied = 1000
	spells := rowsOf(100, func(i int) string { return fmt.Sprintf(`<spell start="%d" end="%[1]d.5"/>`, i) })
	reading{
		text:  gexfOf("", "", `<node id="a"><spells>`+spells+`</spells></node><node id="b"/>`, strings.Repeat(`<edge source="a" target="b"/>`, 20)),
		fails: "limit of 1000 contacts",
	}.check(t)
}

func TestLoadingStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, _, err := Load(ctx, "testdata/plain.txt", Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestPackedFilesThatAreCutShortFail(t *testing.T) {
	packed := gzipped(rowsOf(20_000, func(i int) string { return fmt.Sprint(i, i*i%20_011) }))
	for _, length := range []int{5, 100, len(packed) / 2, len(packed) - 1} {
		reading{text: packed[:length], fails: "cut short"}.check(t)
	}
}
