package dpdl

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sojourn-engine/sojourn/internal/dpdl/document"
	"github.com/sojourn-engine/sojourn/internal/dpdl/render"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/internal/text/typo"
	"github.com/sojourn-engine/sojourn/process"
)

const (
	// maxRepairs bounds the search for misspelt keys in a file that is full of them.
	maxRepairs = 1000
	// referencesPerStep, times the limit on steps, bounds how often transitions and
	// transactions name a step. Two bytes of a file can, at a kilobyte of memory.
	referencesPerStep = 25
	// maxSourcePath bounds a Source's keys, each of which repeats its parent's.
	// A longer path is reported at the part that contains it.
	maxSourcePath = 200
)

var (
	subprocessKeys = []string{"description", "data", "steps", "transactions", "timeout"}
	definitionKeys = slices.Concat(subprocessKeys, []string{"dpdl", "name", "processes", "rollback", "guard"})
)

// defaultGuard is how long a guard waits unless it is told.
const defaultGuard = 10 * time.Minute

// A reader builds the model from a document, and reads on past mistakes.
type reader struct {
	document.Reader
	stepCount, transactionCount, references int
	depth                                   int // of the list of steps being read
	jsonValues                              int // in all the JSON that XML holds
	repairs                                 int
	overLimit                               bool
	// incomplete says that steps or variables were lost to a mistake, so that
	// compiling would report sound references as unknown.
	incomplete bool
}

func (r *reader) definition(n *document.Node) *process.Definition {
	v := n.Get("dpdl")
	switch {
	case !n.Is(document.Map):
		r.abandon(n.Pos, `not a definition: expected a map with "dpdl: 1", "name" and "steps"`)
		return nil
	case v.Is(document.Scalar) && v.Text != render.Version:
		r.abandon(v.Pos, "dpdl: version %.20q is not supported; this program reads version %s", v.Text, render.Version)
		return nil
	}
	n = r.object(n, definitionKeys...)
	if v = n.Get("dpdl"); v.Is(document.Null) {
		r.Errorf(n.Pos, `the definition must state its version: add "dpdl: %s"`, render.Version)
	}
	r.String(v)

	def := r.body(n)
	def.Name = r.Name(n.Get("name"))
	def.RollbackDeclared = r.either(n.Get("rollback"), "all", "declared")
	if guard := n.Get("guard"); guard != nil {
		guard = r.object(guard, "after", "at")
		def.Guard = &process.Guard{After: cmp.Or(r.timeLimit(guard.Get("after")), defaultGuard), At: r.filled(guard.Get("at"))}
	}
	for _, entry := range r.declarations(n.Get("processes")) {
		sub := r.body(r.object(entry, subprocessKeys...))
		sub.Name = entry.Key
		sub.Source[""], sub.Source["name"] = entry.KeyPos, entry.KeyPos
		def.Source["processes."+entry.Key] = entry.KeyPos
		def.Processes = append(def.Processes, sub)
	}
	slices.SortFunc(def.Processes, func(a, b process.Definition) int { return strings.Compare(a.Name, b.Name) })
	return &def
}

// body reads what a process and a subprocess have in common.
func (r *reader) body(n *document.Node) process.Definition {
	return process.Definition{
		Description:  r.String(n.Get("description")),
		Data:         r.values(r.declarations(n.Get("data"))),
		Steps:        r.steps(n.Get("steps")),
		Transactions: r.transactions(n.Get("transactions")),
		Timeout:      r.timeLimit(n.Get("timeout")),
		Source:       sourceOf(n, "steps", "transactions", "processes"),
	}
}

// object checks the keys of a map. It returns the map with misspelt keys put
// right, so that one slip is reported once and not again by what it causes.
func (r *reader) object(n *document.Node, known ...string) *document.Node {
	if r.Keys(n, known...) {
		return n
	}
	if !n.Is(document.Map) {
		r.drop(n)
		return n
	}
	repaired := *n
	repaired.Children = nil
	for _, entry := range n.Children {
		if !slices.Contains(known, entry.Key) {
			meant := r.meant(n, entry, known)
			if meant == "" {
				r.drop(entry)
				continue
			}
			renamed := *entry
			renamed.Key = meant
			entry = &renamed
		}
		repaired.Children = append(repaired.Children, entry)
	}
	return &repaired
}

// meant returns the key, absent from n, that an entry probably misspells.
func (r *reader) meant(n, entry *document.Node, known []string) string {
	if r.repairs++; r.repairs > maxRepairs {
		r.incomplete = true
		return ""
	}
	if key := typo.Nearest(entry.Key, known); n.Get(key) == nil {
		return key
	}
	return ""
}

// drop notes that a faulty node is left out of the model.
func (r *reader) drop(n *document.Node) {
	if r.incomplete = r.incomplete || n.Get("id") != nil; !r.incomplete {
		for _, child := range n.Children {
			r.drop(child)
		}
	}
}

// abandon reports a problem after which the model is not worth compiling.
func (r *reader) abandon(pos process.Pos, format string, args ...any) {
	r.Errorf(pos, format, args...)
	r.incomplete = true
}

// within reports whether count respects a limit. The first excess ends the reading.
func (r *reader) within(pos process.Pos, count, limit int, name string) bool {
	if count > limit && !r.overLimit {
		r.abandon(pos, "the definition is %v", &process.LimitError{Name: name, Max: limit})
		r.overLimit = true
	}
	return !r.overLimit
}

// refers counts the steps that a list names, and reports whether reading may go on.
func (r *reader) refers(n *document.Node) bool {
	r.references += len(r.List(n))
	if (r.references-1)/referencesPerStep >= r.Limits.Steps && !r.overLimit {
		r.abandon(n.Pos, "transitions and transactions name steps more than %d times the limit steps (%d)", referencesPerStep, r.Limits.Steps)
		r.overLimit = true
	}
	return !r.overLimit
}

// declarations returns the entries of a map whose keys are used elsewhere.
func (r *reader) declarations(n *document.Node) []*document.Node {
	if !n.Is(document.Map) && !n.Is(document.Null) {
		r.incomplete = true
	}
	return r.Named(n)
}

func (r *reader) values(entries []*document.Node) map[string]any {
	if len(entries) == 0 {
		return nil
	}
	values := make(map[string]any, len(entries))
	for _, entry := range entries {
		values[entry.Key] = r.Value(entry)
	}
	return values
}

// filled returns text that may be left out but not left blank: a blank "if"
// would otherwise run its step every time.
func (r *reader) filled(n *document.Node) string {
	if n != nil && n.Text == "" && !n.Is(document.List) && !n.Is(document.Map) {
		r.Errorf(n.Pos, "%s has no value", n.Key)
	}
	return r.String(n)
}

// either reads a choice of two words, and reports whether it is the second.
func (r *reader) either(n *document.Node, first, second string) bool {
	word := r.filled(n)
	if word != "" && word != first && word != second {
		r.Errorf(n.Pos, "%s: expected %s or %s, found %.60q", n.Key, first, second, word)
	}
	return word == second
}

// timeLimit refuses zero, which the model would take for no limit at all.
func (r *reader) timeLimit(n *document.Node) time.Duration {
	if n.Is(document.Scalar) {
		if d, err := value.ParseDuration(n.Text); err == nil && d == 0 {
			r.Errorf(n.Pos, "%s must be longer than zero; leave it out for no limit", n.Key)
		}
	}
	return r.Duration(n)
}

// sourceOf lists the places in n. It does not look inside the paths in nested,
// whose parts have a Source of their own.
func sourceOf(n *document.Node, nested ...string) process.Source {
	source := process.Source{}
	var locate func(path string, n *document.Node)
	locate = func(path string, n *document.Node) {
		source[path] = n.Pos
		if slices.Contains(nested, path) {
			return
		}
		// Inside a value, which may have a million items, only an expression can be wrong.
		key, _, inValue := strings.Cut(path, ".")
		inValue = inValue && (key == "data" || key == "set" || key == "with")
		if path != "" {
			path += "."
		}
		for i, child := range n.Children {
			if inValue && !holdsExpression(child) {
				continue
			}
			name := child.Key
			if n.Is(document.List) {
				name = strconv.Itoa(i)
			} else if path == "data." || path == "set." || path == "ask.fields." {
				name = value.Name(name)
			}
			if name != "" && len(path)+len(name) <= maxSourcePath {
				locate(path+name, child)
			}
		}
	}
	locate("", n)
	return source
}

func holdsExpression(n *document.Node) bool {
	return strings.Contains(n.Text, "${") || slices.ContainsFunc(n.Children, holdsExpression)
}
