package safetext

import (
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"unicode"

	"pgregory.net/rapid"

	_ "epish/internal/testkit/testenv/fixedseed"
)

func TestFormulasBecomeTextAndNumbersStay(t *testing.T) {
	for cell, want := range map[string]string{
		"=1+1": "'=1+1", "+A1": "'+A1", "-2+3": "'-2+3", "@SUM(A1)": "'@SUM(A1)", " =1": "' =1", "\tx": "'\tx", "'=1": "''=1",
		"-3": "-3", "-1.5e-07": "-1.5e-07", "+.5": "+.5", "-": "-", "": "", "a=b": "a=b", "'tis": "'tis",
	} {
		if got := ToCSV(cell); got != want {
			t.Errorf("ToCSV(%q) = %q, want %q", cell, got, want)
		}
	}
}

func TestCellsReadBackAsWritten(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		cell := rapid.StringOf(rapid.RuneFrom([]rune("'=+-@ \t1e.a"))).Draw(t, "cell")
		if got := FromCSV(ToCSV(cell)); got != cell {
			t.Fatalf("%q reads back as %q", cell, got)
		}
	})
}

func TestControlCharactersAreSpeltOut(t *testing.T) {
	const text = "é\x1b[2J\u009b\x9b\u202e\t\r\n"
	if got, want := Line(text), `é\x1b[2J\u009b\x9b\u202e\t\r\n`; got != want {
		t.Errorf("Line gives %s, want %s", got, want)
	}
	if got, want := Lines(text), `é\x1b[2J\u009b\x9b\u202e`+"\t\n"; got != want {
		t.Errorf("Lines gives %q, want %q", got, want)
	}
	rapid.Check(t, func(t *rapid.T) {
		if line := Line(string(rapid.SliceOf(rapid.Byte()).Draw(t, "text"))); strings.ContainsFunc(line, unicode.IsControl) {
			t.Fatalf("%q has a control character", line)
		}
	})
}

func TestAStreamMayBeCutAnywhere(t *testing.T) {
	const text = "é\x1b[2J\r\n\u009b€"
	var shown strings.Builder
	w := NewWriter(&shown)
	if _, err := io.Copy(w, iotest.OneByteReader(strings.NewReader(text))); err != nil || w.Close() != nil || shown.String() != Lines(text) {
		t.Errorf("it gives %q, %v", shown.String(), err)
	}
}

func TestOtherEncodingsBecomeUTF8(t *testing.T) {
	for text, want := range map[string]string{
		"": "", "é": "é", "Z\xfcrich \x80\x81": "Zürich €\u0081",
		"\xff\xfe\xe9\x00": "é", "\xfe\xff\x00\xe9": "é", "a\x00\xe9\x00": "aé", "\x00a\x00\xe9": "aé",
	} {
		if got := UTF8(FromUTF16(text)); got != want {
			t.Errorf("%q becomes %q, want %q", text, got, want)
		}
	}
}
