package manual

import (
	"maps"
	"regexp"
	"strings"
)

const processID = `\b0[0-9a-z]{25}\b`

var (
	// A name differs from run to run, and may be used again.
	name     = regexp.MustCompile(processID + `|\w+…`)
	moment   = regexp.MustCompile(`\d{4}-\d\d-\d\d|\d\d:\d\d:\d\d(?:\.\d+)?`)
	variable = regexp.MustCompile(name.String() + "|" + moment.String() + "|…")
	// Whether --wait catches a step under way is a matter of timing.
	underWay = regexp.MustCompile(`(?m)^[\d:.]+ +\S+ +… .*\n`)
)

// Names maps the ids and codes that a page shows to those of this run.
type Names map[string]string

// In returns a command with this run's names in place of the page's.
func (n Names) In(command string) string {
	return name.ReplaceAllStringFunc(command, func(shown string) string {
		if actual, known := n[shown]; known {
			return actual
		}
		return shown
	})
}

// Match reports whether output is what a page shows, but for the width of spaces
// and for blank lines. If so, it learns the names in it.
func (n Names) Match(shown, output string) bool {
	var pattern strings.Builder
	var names []string
	for line := range strings.Lines(squeeze(shown)) {
		if line == "…\n" {
			pattern.WriteString(`(?:.*\n)*?`)
			continue
		}
		end := 0
		for _, at := range variable.FindAllStringIndex(line, -1) {
			pattern.WriteString(regexp.QuoteMeta(line[end:at[0]]))
			switch word := line[at[0]:at[1]]; {
			case word == "…":
				pattern.WriteString(`.*`)
			case strings.HasSuffix(word, "…"):
				names = append(names, word)
				pattern.WriteString(`(\w+)`)
			case name.MatchString(word):
				names = append(names, word)
				pattern.WriteString("(" + processID + ")")
			default:
				pattern.WriteString("(?:" + moment.String() + ")")
			}
			end = at[1]
		}
		pattern.WriteString(regexp.QuoteMeta(line[end:]))
	}
	found := regexp.MustCompile("^" + pattern.String() + "$").FindStringSubmatch(squeeze(underWay.ReplaceAllString(output, "")))
	if found == nil {
		return false
	}
	learnt := maps.Clone(n)
	for i, word := range names {
		if known, ok := learnt[word]; ok && known != found[i+1] {
			return false
		}
		learnt[word] = found[i+1]
	}
	maps.Copy(n, learnt)
	return true
}

func squeeze(text string) (squeezed string) {
	for line := range strings.Lines(text) {
		if words := strings.Fields(line); len(words) > 0 {
			squeezed += strings.Join(words, " ") + "\n"
		}
	}
	return squeezed
}
