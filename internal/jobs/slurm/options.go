package slurm

import (
	"fmt"
	"os/user"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// option is one of sbatch's that epish must know of.
type option struct {
	// sbatch takes any start of a long name that fits no other. shortest is the least.
	long, shortest string
	letter         string
}

var (
	optionArray    = option{"--array", "--ar", "a"}
	optionWrap     = option{"--wrap", "--wr", ""}
	optionChdir    = option{"--chdir", "--ch", "D"}
	optionQuiet    = option{"--quiet", "--qu", "Q"}
	optionWait     = option{"--wait", "--wait", "W"}
	optionOutput   = option{"--output", "--ou", "o"}
	optionJobName  = option{"--job-name", "--j", "J"}
	optionClusters = option{"--clusters", "--cluster", "M"}
	optionTestOnly = option{"--test-only", "--te", ""}
)

// options are the words that the user gave for sbatch.
type options []string

// bundled matches letters that take no value and are joined to the next, as in -QW.
var bundled = regexp.MustCompile(`^(-[HOQsvW])([A-Za-z].*)$`)

func unbundle(words []string) (separate options) {
	for _, word := range words {
		for parts := bundled.FindStringSubmatch(word); parts != nil; parts = bundled.FindStringSubmatch(word) {
			separate, word = append(separate, parts[1]), "-"+parts[2]
		}
		separate = append(separate, word)
	}
	return separate
}

// in reports whether a word gives the option, and returns any value that is part of it.
func (o option) in(word string) (value string, found bool) {
	if name, value, _ := strings.Cut(word, "="); strings.HasPrefix(name, o.shortest) && strings.HasPrefix(o.long, name) {
		return value, true
	}
	value, found = strings.CutPrefix(word, "-"+o.letter)
	return value, found && o.letter != ""
}

// value returns the last that is given for an option.
func (words options) value(o option) (value string, given bool) {
	for i, word := range words {
		if attached, found := o.in(word); found {
			if value, given = attached, true; attached == "" && i+1 < len(words) {
				value = words[i+1]
			}
		}
	}
	return value, given
}

func (words options) has(o option) bool {
	_, given := words.value(o)
	return given
}

// without leaves out an option that takes no value.
func (words options) without(o option) options {
	return slices.DeleteFunc(slices.Clone(words), func(word string) bool {
		_, found := o.in(word)
		return found
	})
}

// CheckOptions refuses the options of sbatch that would undo a submission's own.
func CheckOptions(words []string) error {
	given := unbundle(words)
	if given.has(optionArray) {
		return fmt.Errorf("epish chooses sbatch's %s itself; leave it out, give the number of tasks with --shards, "+
			"and how many may run at once with --throttle", optionArray.long)
	}
	for _, o := range []option{optionWrap, optionChdir} {
		if given.has(o) {
			return fmt.Errorf("epish chooses sbatch's %s itself; leave it out", o.long)
		}
	}
	return nil
}

var placeholder = regexp.MustCompile(`%(\d*)(.)`)

// outputFile fills in a pattern of --output as Slurm does for a job that is no array.
// What only the node knows, such as its name, stays.
func outputFile(pattern, id, name string) string {
	if strings.Contains(pattern, `\`) {
		return strings.NewReplacer(`\\`, `\`, `\`, "").Replace(pattern)
	}
	const noTask, widest = "4294967294", 10
	numbers := map[string]string{"j": id, "J": id, "A": id, "a": noTask, "n": "0", "t": "0"}
	texts := map[string]string{"%": "%", "x": name, "s": "batch"}
	if account, err := user.Current(); err == nil {
		texts["u"] = account.Username
	}
	return placeholder.ReplaceAllStringFunc(pattern, func(found string) string {
		parts := placeholder.FindStringSubmatch(found)
		if number, ok := numbers[parts[2]]; ok {
			width, _ := strconv.Atoi(parts[1]) // none is 0
			return fmt.Sprintf("%0*s", min(width, widest), number)
		}
		if text, ok := texts[parts[2]]; ok {
			return text
		}
		return found
	})
}
