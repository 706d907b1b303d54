package netfile

import "testing"

func TestMatrices(t *testing.T) {
	asMatrix := Options{Format: Matrix}
	checkReadings(t, []reading{
		{name: "bare", text: "0 1 0\n1 0 1\n0 1 0\n", want: "1-2 2-3"},
		{name: "rows lead to columns", text: "0,1,0\n0,0,1\n1,0,0\n", want: "1>2 2>3 3>1"},
		{name: "NumPy", text: "0.0e+00 1.0e+00 0.0e+00\n1.0e+00 0.0e+00 0.0e+00\n0.0e+00 0.0e+00 0.0e+00\n", want: "1-2 3"},
		{name: "header only", text: "a,b,c\n0,1,0\n1,0,1\n0,1,0\n", want: "a-b b-c"},
		{name: "labels only", text: "a,0,1,0\nb,1,0,1\nc,0,1,0\n", want: "a-b b-c"},
		{name: "a named corner", text: "id,a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n", want: "a-b b-c"},
		{name: "write.table", text: "\"a\" \"b\" \"c\"\n\"a\" 0 1 0\n\"b\" 1 0 1\n\"c\" 0 1 0\n", want: "a-b b-c"},
		{name: "write.csv without names", text: "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",0,1,0\n\"2\",1,0,1\n\"3\",0,1,0\n", want: "1-2 2-3"},
		{name: "names mangled by R", text: ",X10,X20,a.b\n10,0,1,0\n20,1,0,1\na b,0,1,0\n", want: "10-20 20-a b"},
		{name: "pandas", text: ",0,1,2\n0,0,1,0\n1,1,0,1\n2,0,1,0\n", want: "0-1 1-2"},
		{name: "pandas without an index", text: "0,1,2\n0,1,0\n1,0,1\n0,1,0\n", want: "0-1 1-2"},
		{name: "rows out of order", text: ",a,b,c\nc,0,1,0\na,0,1,0\nb,1,0,1\n", want: "a-b b-c"},
		{name: "empty cells", text: ",a,b,c\na,,1,\nb,1,,1\nc,,1,\n", want: "a-b b-c"},
		{name: "NA on the diagonal", text: ",a,b,c\na,NA,1,0\nb,1,NA,1\nc,0,1,NA\n", want: "a-b b-c"},
		{name: "NA elsewhere", text: ",a,b,c\na,0,NA,0\nb,1,0,1\nc,0,1,0\n", fails: `missing = "NA"`},
		{name: "values unused", text: ",a,b\na,0,2\nb,2,0\n", want: "a-b", says: "the edges' values"},
		{name: "unequal values", text: ",a,b\na,0,2\nb,3,0\n", options: weighted, want: "a>b:2 b>a:3"},
		{name: "one triangle", text: ",a,b,c\na,0,1,1\nb,0,0,1\nc,0,0,0\n", fails: "directed = true or directed = false"},
		{name: "one triangle, settled", text: ",a,b,c\na,0\nb,1,0\nc,1,0,0\n", options: Options{Directed: No}, want: "a-b a-c"},
		{name: "a word among the entries", text: "id,a,b,c\na,0,1,0\nb,yes,0,1\nc,0,1,0\n", fails: `net:3: column 2 holds "yes"`},
		{name: "negative", text: ",a,b\na,0,-1\nb,-1,0\n", fails: `net:2: entry 2 is "-1"`},
		{name: "other labels on the rows", text: ",a,b,c\nx,0,1,0\ny,1,0,1\nz,0,1,0\n", fails: "the same labels"},
		{name: "a row twice", text: ",a,b,c\na,0,1,0\na,1,0,1\nc,0,1,0\n", fails: "two rows"},
		{name: "not square", text: "0 1 0 1\n1 0 1 0\n0 1 0 0\n", fails: "not square"},
		{name: "labelled and not square", text: ",a,b,c\na,0,1,0\nb,1,0,1\n", fails: "matrix"},
		{name: "not square, as asked", text: "0 1 0 0\n1 0 1 0\n", options: asMatrix, fails: "must be square"},
		{name: "doubtful", text: "0 1 2\n1 0 5\n2 3 0\n", fails: `format = "matrix" or format = "edges"`},
		{name: "doubtful and settled", text: "0 1 2\n1 0 5\n2 3 0\n", options: asMatrix, want: "1-2 1-3 2-3"},
		{name: "three weighted edges", text: "1 2 5\n2 3 1\n3 4 2\n", options: weighted, want: "1-2:5 2-3 3-4:2"},
	})
}

func TestMatrixMarket(t *testing.T) {
	const banner = "%%MatrixMarket matrix "
	checkReadings(t, []reading{
		{name: "general", text: banner + "coordinate integer general\n3 3 2\n1 2 4\n2 3 1\n", options: weighted, want: "1>2:4 2>3"},
		{name: "general, both ways", text: banner + "coordinate pattern general\n2 2 2\n1 2\n2 1\n", want: "1-2"},
		{name: "symmetric, as directed", text: banner + "coordinate pattern symmetric\n2 2 1\n2 1\n", options: Options{Directed: Yes}, want: "1>2 2>1"},
		{name: "any case, one mark", text: "%matrixmarket MATRIX Coordinate Pattern Symmetric\n%\n\n 2 2 1\n\n2\t1\n", want: "1-2"},
		{name: "array, by columns", text: banner + "array real general\n2 2\n0\n3\n0\n0\n", options: weighted, want: "2>1:3"},
		{name: "array, lower triangle", text: banner + "array real symmetric\n3 3\n0\n2\n0\n0\n5\n0\n", options: weighted, want: "1-2:2 2-3:5"},
		{name: "Fortran's exponents", text: banner + "coordinate real symmetric\n2 2 1\n2 1 1.5D+01\n", options: weighted, want: "1-2:15"},
		{name: "stored zeros", text: banner + "coordinate real symmetric\n2 2 1\n2 1 0\n", want: "1 2", says: "entries of 0"},
		{name: "rectangular", text: banner + "coordinate pattern general\n1 2 1\n1 2\n", want: "left:1-right:2 right:1 left:1.side=1 right:1.side=2 right:2.side=2"},
		{name: "complex", text: banner + "coordinate complex hermitian\n2 2 1\n2 1 1 1\n", fails: `"complex"`},
		{name: "skew", text: banner + "coordinate real skew-symmetric\n2 2 1\n2 1 1\n", fails: `"skew-symmetric"`},
		{name: "weights of a pattern", text: banner + "coordinate pattern general\n2 2 1\n1 2\n", options: weighted, fails: "no values"},
		{name: "counted from 0", text: banner + "coordinate pattern general\n2 2 1\n0 1\n", fails: "net:3: the row is \"0\""},
		{name: "too few", text: banner + "coordinate pattern general\n3 3 2\n1 2\n", fails: "cut short"},
		{name: "too many", text: banner + "coordinate pattern general\n3 3 1\n1 2\n2 3\n", fails: "net:4:"},
		{name: "no banner", text: "3 3 1\n1 2\n", file: "x.mtx", fails: `format = "edges"`},
	})
}
