package graphs

import (
	"cmp"
	"errors"

	lua "github.com/yuin/gopher-lua"

	"epish/internal/formats/netfile"
	"epish/luabind/internal/api"
	"epish/luabind/internal/fileoption"
)

var (
	usualType = api.Either(api.String, api.Natural, api.Boolean).Called("a column's name or position, or true")
	rolesType = api.Record(
		optional("from", fileoption.ColumnType, "The edge's first node."), optional("to", fileoption.ColumnType, "Its second node."),
		optional("time", fileoption.ColumnType, "The time of a record, with window."), optional("start", fileoption.ColumnType, "When a contact starts."),
		optional("stop", fileoption.ColumnType, "When it ends."), optional("end", fileoption.ColumnType, "The same as stop."),
		optional("duration", fileoption.ColumnType, "How long it lasts."))
	secondsIn = map[string]float64{"second": 1, "minute": 60, "hour": 3600, "day": 86400, "week": 7 * 86400}
)

// columnsType is a list of names or a table of roles.
func columnsType() *api.Type {
	list := *api.ListOf(api.String)
	list.Accepts = func(v lua.LValue) bool {
		table, ok := v.(*lua.LTable)
		return ok && table.Len() > 0
	}
	return api.Either(&list, rolesType)
}

func load() api.Function {
	return api.Function{
		Name: "epi.graph.load", Returns: "Graph",
		Params: []api.Field{required("path", api.String, "The file, which may be gzipped or in a zip archive."), optional("options", api.Record(loadKeys()...), "")},
		Help: "Reads a network from a list of edges or timed contacts, a matrix, an .xlsx workbook, " +
			"or a Matrix Market, GraphML, GEXF, GML, Pajek, UCINET DL or node-link JSON file. " +
			"One line on standard error says what was read and what was left unused. What is ambiguous is an error that names the option to give.",
		Example: "epi.graph.from_edges({ { \"ann\", \"bo\", 2 }, { \"bo\", \"cy\", 1 } }):save(\"contacts.csv\")\n" +
			"print(epi.graph.load(\"contacts.csv\", { weight = \"weight\" }))",
		Run: func(c api.Call) (lua.LValue, error) {
			options, err := loadOptions(c.Arg(1))
			if err != nil {
				return nil, err
			}
			path, host := c.Arg(0).Text(), c.Host()
			options.Where = whereFunction(host, c.Arg(1).Get("where"))
			if options.Nodes == "" && options.NodePart != (netfile.Part{}) {
				options.Nodes = path
				options.NodePart.Member = cmp.Or(options.NodePart.Member, options.Part.Member)
			}
			g, summary, err := netfile.Load(host.Context(), path, options)
			if err != nil {
				return nil, err
			}
			host.Job.NoteInput(path)
			if options.Nodes != "" {
				host.Job.NoteInput(options.Nodes)
			}
			note(c, "load", summary)
			return object(g, nil)
		},
	}
}

func loadKeys() []api.Field {
	return []api.Field{
		optional("directed", api.Boolean, "Overrides the file's direction. A file that declares none is undirected."),
		optional("weight", usualType, "The column or attribute of weights, or true for the format's own. Without it, no weights apply."),
		optional("default_weight", api.NotNegative, "The weight of an edge that has none."),
		repeatsKey,
		optional("layer", usualType, "The column or attribute that names each edge's layer."),
		whereKey,
		optional("member", api.String, "The file to read in a zip archive that holds several networks."),
		fileoption.Sheet,
		optional("columns", columnsType(), `What each column holds, in order: "from", "to", "time", "start", "stop", "duration", "layer", `+
			`"from.age" for an attribute of a node, or "_". Or the columns by role, as in { from = "caller", to = 3 }.`),
		optional("window", api.Positive, "Makes a record at time t a contact from t - window to t, in the file's units."),
		optional("origin", api.Either(api.Number, api.String), `The time that becomes 0: a number, a date, or "first", which is the default for dates.`),
		optional("time_unit", api.Either(api.Positive, api.OneOf("second", "minute", "hour", "day", "week")),
			"One unit of simulated time, in the file's units. A name takes those to be seconds."),
		periodKey,
		optional("dates", api.OneOf("dmy", "mdy"), "The order in dates such as 01/02/2024."),
		optional("nodes", api.String, "A file with a row of attributes for each node."),
		optional("node_member", api.String, "That file's name in a zip archive, which is nodes or else the network's own."),
		optional("node_sheet", fileoption.SheetType, "Its sheet in a workbook, which is nodes or else the network's own."),
		optional("node_columns", api.ListOf(api.String), `Names that file's columns. The nodes are in "id", or else in the first.`),
		optional("add_nodes", api.Boolean, "Makes an isolated node of each of its rows that matches no node."),
		optional("names", api.String, `The attribute that names the nodes of GraphML, GEXF, GML, JSON or Pajek, or "id".`),
		optional("format", api.OneOf("edges", "adjacency", "matrix", "mtx", "graphml", "gexf", "gml", "pajek", "dl", "json"), "The format, if it cannot be detected."),
		optional("header", api.Boolean, "Whether the first row names the columns."),
		fileoption.Skip, fileoption.Separator, fileoption.Decimal, fileoption.Encoding,
		optional("missing", api.Either(api.NodeName, api.ListOf(api.NodeName)), "What stands for no value. A row with it in a column in use makes no edge."),
		optional("raw", api.Boolean, "Keeps the apostrophe that g:save puts before a name such as =1+1."),
	}
}

func loadOptions(v api.Value) (netfile.Options, error) {
	o := netfile.Options{
		Format: netfile.Format(v.Get("format").Text()), Directed: choice(v.Get("directed")), Header: choice(v.Get("header")),
		Weight: column(v.Get("weight")), Layer: column(v.Get("layer")), Repeats: merges[v.Get("repeats").Text()],
		Skip: v.Get("skip").Int(), Encoding: v.Get("encoding").Text(),
		Window: v.Get("window").Number(), Origin: v.Get("origin").Name(), DateOrder: v.Get("dates").Text(),
		TimeUnit: v.Get("time_unit").Number() + secondsIn[v.Get("time_unit").Text()],
		Period:   v.Get("period").Number(), Repeat: v.Get("period").Bool() || v.Get("period").Number() > 0,
		Names: v.Get("names").Text(), Nodes: v.Get("nodes").Text(), NodeColumns: v.Get("node_columns").Texts(), AddNodes: v.Get("add_nodes").Bool(),
		Part:     netfile.Part{Member: v.Get("member").Text(), Sheet: column(v.Get("sheet"))},
		NodePart: netfile.Part{Member: v.Get("node_member").Text(), Sheet: column(v.Get("node_sheet"))},
		Raw:      v.Get("raw").Bool(),
	}
	if weight := v.Get("default_weight"); weight.Given() {
		o.DefaultWeight = new(weight.Number())
	}
	if missing := v.Get("missing"); missing.Given() {
		o.Missing = append([]string{}, api.Each(missing, api.Value.Name)...)
	}
	var err error
	if o.Separator, o.Decimal, err = fileoption.Marks(v); err != nil {
		return o, err
	}
	if o.Nodes == "" && o.NodePart == (netfile.Part{}) && (o.NodeColumns != nil || o.AddNodes) {
		return o, errors.New("node_columns and add_nodes apply to a table of nodes; name its file with nodes =")
	}
	o.Columns, o.Roles = readColumns(v.Get("columns"))
	o.Matches, err = fileoption.Where(v.Get("where"), match)
	return o, err
}

func readColumns(v api.Value) (names []string, roles map[string]netfile.Column) {
	if !v.Given() || v.Table().Len() > 0 {
		return v.Texts(), nil
	}
	roles = map[string]netfile.Column{}
	for role, chosen := range v.Entries() {
		if role == "stop" {
			role = "end"
		}
		roles[role] = column(chosen)
	}
	return nil, roles
}

func choice(v api.Value) netfile.Choice {
	switch {
	case !v.Given():
		return netfile.Detect
	case v.Bool():
		return netfile.Yes
	}
	return netfile.No
}

func column(v api.Value) netfile.Column {
	return netfile.Column{Name: v.Text(), Position: v.Int(), Usual: v.Bool()}
}
