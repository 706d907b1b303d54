package netfile

import "testing"

func TestUCINET(t *testing.T) {
	const two = "dl n=2 nm=2 format=edgelist1\nmatrix labels:\nhome, work\ndata:\n1 2\n!\n2 1\n"
	checkReadings(t, []reading{
		{name: "a full matrix", text: "DL N = 3\nData:\n0 1 0\n1 0\n0 0 0 0\n", want: "1-2 3", says: "read UCINET DL"},
		{name: "one way", text: "dl n 2 data: 0 2.5 0 0", options: weighted, want: "1>2:2.5"},
		{name: "labels", text: "dl n=3, format=fullmatrix\nlabels:\nann,\"bo li\"\nn\ndata:\n0 1 0\n1 0 1\n0 1 0\n", want: "ann-bo li bo li-n"},
		{name: "as UCINET exports", text: "DL\nN=2\nFORMAT = FULLMATRIX DIAGONAL PRESENT\nROW LABELS:\na\nb\nCOLUMN LABELS:\nb\na\nDATA:\n 1 0\n 0 0\n", want: "a>b"},
		{name: "embedded", text: "dl n=2\nlabels embedded\ndata:\n a b\nb 1 0\na 0 0\n", want: "b>a"},
		{name: "embedded in other capitals", text: "dl n=2\nlabels embedded\ndata:\nann bo\nAnn 0 1\nBo 0 0\n", want: "Ann>Bo"},
		{name: "edges in other capitals", text: "dl n=3 format=el1 labels embedded\ndata:\nann bo -1\nAnn cy\n", want: "ann>bo ann>cy", says: "only in capitals"},
		{name: "embedded in rows", text: "dl n=2\nrow labels embedded\ndata:\na 0 1\nb 0 0\n", want: "a>b"},
		{name: "no diagonal", text: "dl n=3 diagonal = absent\ndata:\n1 0\n0 1\n0 0\n", want: "1>2 2>3"},
		{name: "a lower half", text: "dl n=3 format=lowerhalf diagonal absent\ndata:\n1\n0 1\n", want: "1-2 2-3"},
		{name: "an upper half", text: "dl n=3 format=uh\ndata:\n0 0 1\n0 0\n0\n", options: Options{Directed: Yes}, want: "1>3 3>1 2"},
		{name: "edges", text: "dl n=4 format=edgelist1\ndata:\n1 2 3\n2 3\n3 4 0\n", options: weighted, want: "1>2:3 2>3 4"},
		{name: "edges by label", text: "dl n=3 format=edgelist1\nlabels embedded:\ndata:\nann bo\nbo ann\n", want: "ann-bo 3", says: "1 more node"},
		{name: "labels twice", text: "dl n=3 format=el1\nlabels:\nAnn Bo Cy\nlabels embedded\ndata:\ncy ANN\n", want: "Cy>Ann Bo"},
		{name: "neighbours", text: "dl n=4 format=nodelist1\nlabels: a b c d\ndata:\n1 2 3\n4\n", want: "a>b a>c d"},
		{name: "counted neighbours", text: "dl n=3 format=nodelist1b\ndata:\n2 2 3\n0\n1 2\n", want: "1>2 1>3 3>2"},
		{name: "two modes", text: "dl nr=1, nc=2\ndata:\n0 1\n", want: "left:1-right:2 right:1 left:1.side=1 right:1.side=2 right:2.side=2"},
		{name: "two modes by label", text: "dl nr=1 nc=1 format=edgelist2\nlabels embedded\ndata:\nann gym\n", want: "left:ann-right:gym left:ann.side=1 right:gym.side=2"},
		{name: "matrices as layers", text: two, options: Options{Layer: Column{Usual: true}}, want: "1>2@home 2>1@work"},
		{name: "matrices merged", text: two, want: "1-2", says: "layer = true"},
		{name: "one matrix of two", text: two, options: matching("layer", Text("work")), want: "2>1"},
		{name: "a list too few", text: "dl n=2 nm=2 format=edgelist1\ndata:\n1 2\n", fails: `a line "!" ends each list`},
		{name: "cut short", text: "dl n=3\ndata:\n0 1 0\n", fails: "cut short"},
		{name: "too much", text: "dl n=2\ndata:\n0 1 0\n1 0 0\n0 0 0\n", fails: "net:4: \"0\" follows the end"},
		{name: "no value", text: "dl n=2\ndata:\n0 .\n1 0\n", fails: `net:3: a value is "."`},
		{name: "a label too many", text: "dl n=2 format=el1 labels embedded\ndata:\na b\nb c\n", fails: `net:4: "c" is none of the 2 nodes`},
		{name: "labels too few", text: "dl n=3\nlabels: a b\ndata:\n", fails: "2 labels for 3 nodes"},
		{name: "labels unannounced", text: "dl n=2 format=el1\ndata:\na b\n", fails: "labels embedded"},
		{name: "out of range", text: "dl n=2 format=el1\ndata:\n1 3\n", fails: "net:3: a node is \"3\""},
		{name: "another format", text: "dl n=2 format=blockmatrix\ndata:\n", fails: `"blockmatrix" cannot be read`},
		{name: "no size", text: "dl\ndata:\n", fails: "must count the nodes"},
		{name: "nodes called dl and n", text: "dl n\nn m\n", want: "dl-n m-n"},
	})
}
