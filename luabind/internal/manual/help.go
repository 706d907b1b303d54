package manual

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"epish/internal/base/lists"
	"epish/internal/base/spell"
	"epish/luabind/internal/api"
)

const helpWidth = 80

// OverviewExample is the example that help() shows.
const OverviewExample = `result = epi.run {
  model = epi.models.sir { beta = 0.3, gamma = 1 },
  space = epi.graph.erdos_renyi { n = 1000, mean_degree = 10 },
  init = { I = 10 }, replicates = 100,
}
print(result)
result:plot()`

// Overview is what help() prints.
func Overview(library *api.Library) string {
	classes := lists.Map(library.Classes, func(class *api.Class) string { return class.Name })
	return "Type Lua. Everything that epish adds is in the table epi.\n\n" + Contents(library, "epi") + "\n" +
		wrap(`help(epi.run) describes a function, and help("Result") a kind of object: `+strings.Join(classes, ", ")+
			". Tab completes names, keys and files. .help lists the commands that start with a dot.", "", "") +
		example(OverviewExample)
}

// Contents lists the functions and the namespaces in a namespace.
func Contents(library *api.Library, namespace string) string {
	var items [][2]string
	for _, f := range within(library, namespace) {
		items = append(items, [2]string{f.Name, summary(f.Help)})
	}
	for _, inner := range library.Namespaces {
		if parent(inner.Name) == namespace {
			items = append(items, [2]string{inner.Name + ".*", summary(inner.Help)})
		}
	}
	return columns(items)
}

// Brief says in a few lines what a function is.
func Brief(f *api.Function) string {
	subject := f.Name
	if f.Of != nil {
		subject = `"` + callName(f) + `"`
	}
	return usage(f) + "\n" + wrap(summary(f.Help)+" help("+subject+") has more.", "  ", "  ")
}

// topic is something that has help.
type topic struct {
	name string
	text func() string
}

func topics(library *api.Library) []topic {
	var all []topic
	for _, namespace := range library.Namespaces {
		all = append(all, topic{namespace.Name, func() string { return namespaceHelp(library, namespace) }})
	}
	for _, f := range Functions(library) {
		all = append(all, topic{callName(f), func() string { return functionHelp(f) }})
	}
	for _, class := range library.Classes {
		all = append(all, topic{class.Name, func() string { return classHelp(class) }})
	}
	for _, record := range namedRecords(library) {
		all = append(all, topic{record.Name, func() string {
			return record.Name + " is a table with these keys.\n\n" + keyList(rows(record.Fields, nil, once()))
		}})
	}
	return all
}

// Topics lists the names that Help knows.
func Topics(library *api.Library) []string {
	return lists.Map(topics(library), func(t topic) string { return t.name })
}

// Help describes a function, a namespace or a type, by its name or the end of that.
func Help(library *api.Library, name string) (string, error) {
	all := topics(library)
	for _, matches := range []func(string) bool{
		func(known string) bool { return known == name || known == "epi."+name },
		func(known string) bool { return strings.EqualFold(known, name) },
		func(known string) bool {
			return strings.HasSuffix(known, "."+name) || strings.HasSuffix(known, ":"+name)
		},
	} {
		var found []topic
		var names []string
		for _, t := range all {
			if matches(t.name) {
				found, names = append(found, t), append(names, t.name)
			}
		}
		if len(found) == 1 {
			return found[0].text(), nil
		}
		if len(found) > 1 {
			return "", fmt.Errorf("%q could mean any of %s", name, strings.Join(names, ", "))
		}
	}
	names := Topics(library)
	for _, known := range slices.Clone(names) {
		names = append(names, known[strings.LastIndexAny(known, ".:")+1:])
	}
	if nearest := spell.Nearest(name, names); nearest != "" {
		return "", fmt.Errorf("nothing is called %q; did you mean %q?", name, nearest)
	}
	return "", fmt.Errorf("nothing is called %q; help() lists what there is", name)
}

func namespaceHelp(library *api.Library, namespace api.Namespace) string {
	text := namespace.Name + "\n" + paragraphs(namespace.Help) + "\n" + Contents(library, namespace.Name)
	if functions := within(library, namespace.Name); len(functions) > 0 {
		text += example(functions[0].Example)
	}
	return text
}

func functionHelp(f *api.Function) string {
	text := usage(f) + "\n" + paragraphs(f.Help)
	if keys := parameters(f, once()); len(keys) > 0 {
		text += "\n" + keyList(keys)
	}
	if f.Returns != "" {
		text += "\n" + wrap("Returns "+f.Returns, "", "  ")
	}
	return text + example(f.Example)
}

func classHelp(class *api.Class) string {
	var items [][2]string
	for _, p := range class.Properties {
		items = append(items, [2]string{strings.ToLower(class.Name) + "." + p.Name, p.Help})
	}
	for _, method := range class.Methods {
		items = append(items, [2]string{callName(method), summary(method.Help)})
	}
	text := class.Name + "\n" + paragraphs(class.Help) + "\n" + columns(items)
	if len(class.Methods) > 0 {
		text += example(class.Methods[0].Example)
	}
	return text
}

// once opens each table of options the first time that it comes up.
func once() func(*api.Type) bool {
	seen := map[string]bool{}
	return func(t *api.Type) bool {
		first := !seen[t.Name]
		seen[t.Name] = true
		return first
	}
}

func keyList(keys []row) string {
	var items [][2]string
	for _, key := range keys {
		kind := briefType(key.Type)
		if key.Required {
			kind += ", required"
		}
		items = append(items, [2]string{strings.Repeat("  ", len(key.owners)) + key.Name, description(key.Field) + " (" + kind + ")"})
	}
	return columns(items)
}

// example is not indented, so that it can be copied as it is.
func example(code string) string {
	if code == "" {
		return ""
	}
	return "\nExample:\n\n" + strings.TrimSpace(code) + "\n"
}

// columns lays out names, each with its text beside it.
func columns(items [][2]string) string {
	width := 0
	for _, item := range items {
		width = max(width, len(item[0]))
	}
	var text strings.Builder
	for _, item := range items {
		text.WriteString(wrap(item[1], fmt.Sprintf("  %-*s  ", width, item[0]), strings.Repeat(" ", width+4)))
	}
	return text.String()
}

func paragraphs(help string) string {
	var wrapped []string
	for paragraph := range strings.SplitSeq(help, "\n\n") {
		wrapped = append(wrapped, wrap(paragraph, "  ", "  "))
	}
	return strings.Join(wrapped, "\n")
}

// wrap breaks text into lines, of which the first starts with lead and the others with indent.
func wrap(text, lead, indent string) string {
	lines, line := "", lead
	for i, word := range strings.Fields(text) {
		switch {
		case i == 0:
			line += word
		case utf8.RuneCountInString(line+word) >= helpWidth:
			lines, line = lines+line+"\n", indent+word
		default:
			line += " " + word
		}
	}
	return lines + strings.TrimRight(line, " ") + "\n"
}
