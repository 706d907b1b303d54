package matrixfile

import (
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"epish/internal/formats/source"
	"epish/internal/testkit/testenv"
)

const entries = "8.5 6 0.75/1.25 7.125 3/0.5 2 4"

// namesByPrefix gives the labels of the files whose names start so.
var namesByPrefix = map[string]string{"none": "", "bands": "0-4|5-9|10+: ", "brackets": "[0,5)|[5,10)|10+: ", "ages": "0|5|10: "}

// checkSaved runs a script, and loads each file that it saves beside its workbook of countries.
func checkSaved(t *testing.T, program, script string) (folder string) {
	folder = t.TempDir()
	command := exec.CommandContext(t.Context(), program, "-")
	command.Dir, command.Stdin = folder, strings.NewReader(script)
	if output, err := command.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	for prefix, names := range namesByPrefix {
		paths, _ := filepath.Glob(filepath.Join(folder, prefix+"*"))
		if paths == nil {
			t.Errorf("no file starts with %s", prefix)
		}
		for _, path := range paths {
			if m, err := Load(t.Context(), path, Options{}); err != nil {
				t.Error(err)
			} else if show(m) != names+entries {
				t.Errorf("%s gives %s", filepath.Base(path), show(m))
			}
		}
	}
	return folder
}

func TestAsRSaves(t *testing.T) {
	checkSaved(t, testenv.Program(t, "Rscript"), `
none <- matrix(c(8.5, 1.25, 0.5, 6, 7.125, 2, 0.75, 3, 4), 3)
named <- function(labels) structure(none, dimnames = list(age.group = labels, contact.age.group = labels))
all <- list(none = none, bands = named(c("0-4", "5-9", "10+")), brackets = named(c("[0,5)", "[5,10)", "10+")), ages = named(c(0, 5, 10)))
for (name in names(all)) {
  m <- all[[name]]
  to <- function(how) paste(name, how)
  write.csv(m, to("csv"))
  write.csv(m, to("header"), row.names = FALSE)
  write.csv(m, to("unquoted"), quote = FALSE)
  write.csv2(m, to("csv2"))
  write.table(m, to("table"))
  write.table(m, to("bare"), quote = FALSE)
  write.table(m, to("tabs"), sep = "\t", dec = ",", col.names = NA)
  write.csv(data.frame(m), to("checked"))
  write.csv(m, gzfile(to("gz")))
  write.csv(m, to("wide"), fileEncoding = "UTF-16LE")
  capture.output(print(m), file = to("printed"))
  if (name != "none") {
    write.csv(m[, 3:1], to("reversed"))
    write.csv(addmargins(m), to("totals"))
    write.csv(as.data.frame.table(m)[9:1, ], to("long"))
    write.table(as.data.frame.table(t(m)), to("long table"), quote = FALSE)
  }
}`)
}

func TestAsPythonSaves(t *testing.T) {
	folder := checkSaved(t, testenv.Python(t, "pandas", "openpyxl"), `
import datetime, numpy as np, pandas as pd
m = np.array([[8.5, 6, 0.75], [1.25, 7.125, 3], [0.5, 2, 4]])
np.savetxt("none.txt", m, header="mean daily contacts by age", footer="the end")
np.savetxt("bands.txt", m, header="0-4 5-9 10+")
for name, labels in dict(none=None, bands=["0-4", "5-9", "10+"], brackets=["[0,5)", "[5,10)", "10+"], ages=[0, 5, 10]).items():
    d = pd.DataFrame(m, labels, labels)
    d.to_csv(name + ".csv", encoding="utf-8-sig")
    d.to_csv(name + " header.csv", index=False)
    d.to_csv(name + ".zip", sep=";", decimal=",")
    d.to_excel(name + ".xlsx", startrow=2, startcol=1)
    if labels:
        d.stack().to_csv(name + " stacked.csv")
        d.stack().reset_index().to_csv(name + " long.csv")
        d.reset_index().melt("index").to_excel(name + " melted.xlsx", index=False)
with pd.ExcelWriter("countries.xlsx") as book:
    pd.DataFrame(m, columns=["X1", "X2", "X3"]).to_excel(book, sheet_name="Albania", index=False)
    pd.DataFrame(m).to_excel(book, sheet_name="Zambia", index=False, header=False)
    labels = ["0-4", datetime.date(2024, 5, 9), "10+"]
    pd.DataFrame(m, labels, labels).to_excel(book, sheet_name="Dates")
`)
	for sheet, want := range map[string]string{"Albania": entries, "Zambia": entries, "": `sheet = "Albania"`, "Dates": `[Dates]:3: the label "2024-05-09" is a date`} {
		m, err := Load(t.Context(), filepath.Join(folder, "countries.xlsx"), Options{Sheet: source.Pick{Name: sheet}})
		if err == nil && show(m) != want || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("the sheet %q gives %v and %v, want %s", sheet, m, err, want)
		}
	}
}

func TestPublishedMatricesLoadExactly(t *testing.T) {
	for _, setting := range []string{"overall", "household", "school", "work", "community"} {
		path := testenv.Shared(t, "contacts", "israel_"+setting+".csv")
		m, err := Load(t.Context(), path, Options{})
		if err != nil || len(m.Rows) != 18 || m.Names != nil || len(m.Notes) > 0 {
			t.Fatalf("%s gives %v and %v", path, m, err)
		}
		text, _ := os.ReadFile(path)
		for i, line := range strings.Fields(string(text)) {
			for j, cell := range strings.Split(line, ",") {
				if want, _ := strconv.ParseFloat(cell, 64); m.Rows[i][j] != want {
					t.Errorf("%s has %v at %d, %d, want %s", setting, m.Rows[i][j], i, j, cell)
				}
			}
		}
	}
}
