package document

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sojourn-engine/sojourn/internal/process/canonical"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/internal/text/typo"
	"github.com/sojourn-engine/sojourn/process"
)

const (
	// maxProblems is more than anyone reads, and keeps a file of nothing but
	// mistakes from costing more than a good one.
	maxProblems = 1000
	// maxQuoted characters identify a value without flooding a message.
	maxQuoted = 60
	// maxListed keys still fit on the line of a message.
	maxListed = 8
)

// A Reader takes typed values from nodes and collects what is wrong with them.
// Each getter returns the zero value for a nil or null node, and also, after
// noting a problem, for a node of the wrong type. The zero Reader is ready.
type Reader struct {
	// Limits bound what Value returns.
	Limits process.Limits

	problems, warnings process.Problems
}

// Errorf notes a problem.
func (r *Reader) Errorf(pos process.Pos, format string, args ...any) {
	switch {
	case len(r.problems) < maxProblems:
		r.problems = append(r.problems, process.Problem{Pos: pos, Message: fmt.Sprintf(format, args...)})
	case len(r.problems) == maxProblems:
		r.problems = append(r.problems, process.Problem{Pos: pos, Message: "too many problems; the rest are not listed"})
	}
}

// Warnf notes that something will be read, but perhaps not as it was meant.
func (r *Reader) Warnf(pos process.Pos, format string, args ...any) {
	if len(r.warnings) < maxProblems {
		r.warnings = append(r.warnings, process.Problem{Pos: pos, Message: fmt.Sprintf(format, args...)})
	}
}

// Warnings returns the warnings so far, in file order.
func (r *Reader) Warnings() process.Problems { return canonical.Problems(r.warnings) }

// Err returns the problems so far as a [process.Problems] in file order, or nil.
func (r *Reader) Err() error {
	if len(r.problems) == 0 {
		return nil
	}
	return canonical.Problems(r.problems)
}

// Keys checks that n is a map with only known keys, and reports whether it is.
func (r *Reader) Keys(n *Node, known ...string) bool {
	ok := n.Is(Null) || r.expect(n, Map, "a map")
	if !n.Is(Map) {
		return ok
	}
	for _, entry := range n.Children {
		if slices.Contains(known, entry.Key) {
			continue
		}
		if ok = false; len(r.problems) > maxProblems {
			break
		}
		hint := ""
		if slip := slices.IndexFunc(r.warnings, func(w process.Problem) bool { return w.Pos == entry.KeyPos }); slip >= 0 {
			hint = "; " + r.warnings[slip].Message
		} else if nearest := typo.Nearest(entry.Key, known); nearest != "" {
			hint = fmt.Sprintf("; did you mean %q?", nearest)
		} else if 0 < len(known) && len(known) <= maxListed {
			hint = "; the keys here are " + strings.Join(known, ", ")
		}
		r.Errorf(entry.KeyPos, "unknown key %s%s", quote(entry.Key), hint)
	}
	return ok
}

// Map returns the entries of a map, in the order written.
func (r *Reader) Map(n *Node) []*Node {
	if !r.expect(n, Map, "a map") {
		return nil
	}
	return n.Children
}

// List returns the items of a list. Anything else stands for a list of one.
func (r *Reader) List(n *Node) []*Node {
	switch {
	case n.Is(Null):
		return nil
	case n.Is(List):
		return n.Children
	default:
		return []*Node{n}
	}
}

// String returns any scalar as it was written, so 007 gives "007".
func (r *Reader) String(n *Node) string {
	if !r.expect(n, Scalar, "text") {
		return ""
	}
	return n.Text
}

// Strings returns a list of scalars, or one scalar as a list.
func (r *Reader) Strings(n *Node) []string {
	var texts []string
	for _, item := range r.List(n) {
		if item.Is(Null) {
			r.mismatch(item, "text")
		} else if r.expect(item, Scalar, "text") {
			texts = append(texts, item.Text)
		}
	}
	return texts
}

// Name is [Reader.String] for a name, in the form of [value.Name].
func (r *Reader) Name(n *Node) string { return value.Name(r.String(n)) }

// Names is [Reader.Strings] for names.
func (r *Reader) Names(n *Node) []string { return value.Names(r.Strings(n)) }

// Named is [Reader.Map] for a map whose keys are names.
func (r *Reader) Named(n *Node) []*Node {
	entries := r.Map(n)
	if !slices.ContainsFunc(entries, func(entry *Node) bool { return entry.Key != value.Name(entry.Key) }) {
		return entries
	}
	named, seen := make([]*Node, len(entries)), map[string]bool{}
	for i, entry := range entries {
		renamed := *entry
		if renamed.Key = value.Name(entry.Key); seen[renamed.Key] {
			r.Errorf(entry.KeyPos, "the key %s is repeated, with its accents typed in another way", quote(renamed.Key))
		}
		named[i], seen[renamed.Key] = &renamed, true
	}
	return named
}

// Bool returns true or false.
func (r *Reader) Bool(n *Node) bool {
	return typed[bool](r, n, "true or false")
}

// Int returns a whole number.
func (r *Reader) Int(n *Node) int {
	i := typed[int64](r, n, "a whole number")
	if int64(int(i)) != i {
		r.mismatch(n, "a smaller number")
		return 0
	}
	return int(i)
}

// Duration returns a duration as [process.ParseDuration] reads it.
func (r *Reader) Duration(n *Node) time.Duration {
	if !r.expect(n, Scalar, "a duration such as 90s") {
		return 0
	}
	d, err := value.ParseDuration(n.Text)
	if err != nil {
		r.Errorf(n.Pos, "%s%v", subject(n), err)
		return 0
	}
	return d
}

// Value returns a node as users' data, in the form that package process describes.
func (r *Reader) Value(n *Node) any { return r.ValueLike(n, nil) }

// ValueLike is [Reader.Value] for data that replaces a default. Where that has text, it also
// warns of a scalar which is read as something else and spelt otherwise, such as the version 1.10.
func (r *Reader) ValueLike(n *Node, like any) any {
	if most := canonical.Limits(r.Limits).Nesting; n.deeperThan(most) { // before any time is spent on the rest of it
		r.Errorf(n.Pos, "%s%v", subject(n), &process.LimitError{Name: "nesting", Max: most})
		return nil
	}
	value, err := value.Normalize(r.value(n, like), r.Limits)
	if err != nil {
		r.Errorf(n.Pos, "%s%v", subject(n), err)
		return nil
	}
	return value
}

func (r *Reader) value(n *Node, like any) any {
	switch {
	case n.Is(Scalar):
		value, altered, err := n.scalar()
		if _, wantsText := like.(string); wantsText && fmt.Sprint(value) != n.Text {
			altered = true
		}
		if err != nil {
			r.Errorf(n.Pos, "%s%s %v; put it in quotes to keep it as text", subject(n), quote(n.Text), err)
		} else if altered {
			r.Warnf(n.Pos, "%s%s is read as %v; put it in quotes to keep it as it is written", subject(n), quote(n.Text), value)
		}
		return value
	case n.Is(List):
		items := make([]any, len(n.Children))
		for i, item := range n.Children {
			items[i] = r.value(item, nil)
		}
		return items
	case n.Is(Map):
		entries := make(map[string]any, len(n.Children))
		fields, _ := like.(map[string]any)
		for _, entry := range n.Children {
			entries[entry.Key] = r.value(entry, fields[entry.Key])
		}
		return entries
	default:
		return nil
	}
}

func typed[T bool | int64](r *Reader, n *Node, want string) (result T) {
	if !r.expect(n, Scalar, want) {
		return result
	}
	value, _, _ := n.scalar() // a number out of range is a mismatch too
	result, ok := value.(T)
	if !ok {
		r.mismatch(n, want)
	}
	return result
}

// expect reports whether n is of a kind, and notes a problem unless it is that or null.
func (r *Reader) expect(n *Node, kind Kind, want string) bool {
	if !n.Is(kind) && !n.Is(Null) {
		r.mismatch(n, want)
	}
	return n.Is(kind)
}

func (r *Reader) mismatch(n *Node, want string) {
	r.Errorf(n.Pos, "%sexpected %s, found %s", subject(n), want, describe(n))
}

// subject starts a message with the node's key, if it has one.
func subject(n *Node) string {
	if n.Key == "" {
		return ""
	}
	return strings.Trim(quote(n.Key), `"`) + ": "
}

func describe(n *Node) string {
	switch {
	case n.Is(Null):
		return "nothing"
	case n.Is(List):
		return "a list"
	case n.Is(Map):
		return "a map"
	case n.Quoted:
		return "the text " + quote(n.Text)
	default:
		return quote(n.Text)
	}
}

// quote makes users' text safe and short for a message.
func quote(text string) string {
	count := 0
	for i := range text {
		if count++; count > maxQuoted {
			return strconv.Quote(text[:i] + "…")
		}
	}
	return strconv.Quote(text)
}
