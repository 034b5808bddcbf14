package render

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v4"

	"github.com/sojourn-engine/sojourn/process"
)

// maxFlowWidth keeps a collection on one line only where it leaves room for its key and indent.
const maxFlowWidth = 64

// A yamlWriter builds the library's tree. It picks each scalar's style itself,
// because the library's idea of what needs quotes is not the reader's.
type yamlWriter struct {
	err error
}

// YAML spells a definition in YAML.
func YAML(def *process.Definition) ([]byte, error) {
	var w yamlWriter
	root := mapping(entry{"dpdl", plain(Version)}, entry{"name", text(def.Name)})
	root.Content = append(root.Content, w.body(def).Content...)
	subprocesses := mapping()
	for _, sub := range def.Processes {
		subprocesses.Content = append(subprocesses.Content, str(sub.Name), w.body(&sub))
	}
	add(root, entry{"processes", unlessEmpty(subprocesses)})
	if w.err != nil {
		return nil, w.err
	}
	return yaml.Dump(root, yaml.WithIndent(2), yaml.WithCompactSeqIndent(false), yaml.WithLineWidth(-1),
		yaml.WithUnicode(true), yaml.WithQuotePreference(yaml.QuoteDouble))
}

func (w *yamlWriter) body(def *process.Definition) *yaml.Node {
	var guard *yaml.Node
	if def.Guard != nil {
		guard = compact(mapping(entry{"after", plain(shortDuration(def.Guard.After))}, entry{"at", text(def.Guard.At)}))
	}
	return mapping(
		entry{"description", text(def.Description)},
		entry{"timeout", plain(shortDuration(def.Timeout))},
		entry{"rollback", plain(TextIf(def.RollbackDeclared, "declared"))},
		entry{"guard", guard},
		entry{"data", unlessEmpty(w.value(def.Data))},
		entry{"steps", w.steps(def.Steps)},
		entry{"transactions", unlessEmpty(sequence(def.Transactions, w.transaction))},
	)
}

func (w *yamlWriter) steps(steps []process.Step) *yaml.Node {
	return sequence(steps, w.step)
}

func (w *yamlWriter) step(s process.Step) *yaml.Node {
	n := mapping(
		entry{"id", text(s.ID)},
		entry{"description", text(s.Description)},
		entry{"after", after(s)},
		entry{"join", plain(TextIf(s.JoinAll, "all"))},
		entry{"if", text(s.If)},
		entry{string(s.Kind), w.kind(s)},
		entry{"with", unlessEmpty(w.value(s.With))},
		entry{"into", text(s.Into)},
		entry{"peer", text(s.Peer)},
		entry{"where", text(s.Where)},
		entry{"prefer", text(s.Prefer)},
	)
	if c := s.Providers; c != nil {
		add(n, entry{"providers", compact(mapping(
			entry{"try", plain(countText(c.Try))}, entry{"keep", plain(countText(c.Keep))}, entry{"best", text(c.Best)}))})
	}
	return add(n,
		entry{"at", text(s.At)},
		entry{"split", plain(TextIf(s.SplitOne, "one"))},
		entry{"timeout", plain(shortDuration(s.Timeout))},
		entry{"reopen", plain(TextIf(s.Reopen, "true"))},
		entry{"vital", plain(TextIf(s.NonVital, "false"))},
		entry{"proliferation", text(s.Proliferation)},
		entry{"undo", cmp.Or(unlessEmpty(w.steps(s.Undo)), plain(TextIf(s.NoUndo, "false")))},
	)
}

func after(s process.Step) *yaml.Node {
	if len(s.After) == 0 && !s.Starts {
		return nil
	}
	return compact(sequence(s.After, func(link process.Link) *yaml.Node {
		if link.When == "" && link.Rank == 0 {
			return str(link.Step)
		}
		return compact(mapping(entry{"step", str(link.Step)}, entry{"when", text(link.When)}, entry{"rank", plain(countText(link.Rank))}))
	}))
}

// kind returns the value of the key that names a step's kind.
func (w *yamlWriter) kind(s process.Step) *yaml.Node {
	switch s.Kind {
	case process.Call, process.Run, process.Await, process.Sleep, process.Fail:
		return str(s.Target)
	case process.Set:
		return w.value(s.Set)
	case process.Block:
		return w.steps(s.Steps)
	case process.Parallel, process.Choose, process.Alternatives:
		return sequence(s.Branches, func(b process.Branch) *yaml.Node {
			if b.When == "" && s.Kind != process.Choose {
				return w.steps(b.Steps)
			}
			return mapping(entry{"when", text(b.When)}, entry{"steps", w.steps(b.Steps)})
		})
	case process.Loop:
		return mapping(entry{"while", text(s.While)}, entry{"steps", w.steps(s.Steps)}, entry{"until", text(s.Until)})
	case process.Each:
		return mapping(entry{"in", text(s.In)}, entry{"as", text(s.As)}, entry{"steps", w.steps(s.Steps)}, entry{"collect", text(s.Collect)})
	case process.Ask:
		return w.question(cmp.Or(s.Question, &process.Question{}))
	case process.Route:
		return plain("true")
	default:
		w.err = cmp.Or(w.err, fmt.Errorf("step %q has the unknown kind %q", s.ID, s.Kind))
		return nil
	}
}

func (w *yamlWriter) question(q *process.Question) *yaml.Node {
	fields := mapping()
	for _, f := range q.Fields {
		field := text(f.Type)
		if field == nil || f.Options != nil {
			field = compact(mapping(entry{"type", field}, entry{"options", w.optional(f.Options)}))
		}
		fields.Content = append(fields.Content, str(f.Name), field)
	}
	return mapping(entry{"user", text(q.User)}, entry{"title", text(q.Title)}, entry{"show", w.optional(q.Show)}, entry{"fields", unlessEmpty(fields)})
}

func (w *yamlWriter) transaction(t process.Transaction) *yaml.Node {
	return mapping(
		entry{"id", text(t.ID)},
		entry{"type", text(t.Type)},
		entry{"description", text(t.Description)},
		entry{"steps", unlessEmpty(compact(sequence(t.Steps, str)))},
		entry{"forwardRetries", plain(countText(t.ForwardRetries))},
		entry{"retries", plain(optionalText(t.Retries))},
		entry{"compensation", text(t.Compensation)},
		entry{"maxDuration", plain(shortDuration(t.MaxDuration))},
		entry{"backoutProtected", plain(TextIf(t.BackoutProtected, "true"))},
		entry{"at", text(t.At)},
		entry{"where", text(t.Where)},
		entry{"prefer", text(t.Prefer)},
		entry{"onFailure", text(t.OnFailure)},
		entry{"backout", text(t.Backout)},
		entry{"nesting", text(t.Nesting)},
		entry{"order", text(t.Order)},
		entry{"isolation", text(t.Isolation)},
		entry{"iterate", plain(optionalText(t.Iterate))},
		entry{"proliferation", text(t.Proliferation)},
		entry{"undo", unlessEmpty(w.steps(t.Undo))},
		entry{"transactions", unlessEmpty(sequence(t.Transactions, w.transaction))},
	)
}

func (w *yamlWriter) optional(value any) *yaml.Node {
	if value == nil {
		return nil
	}
	return w.value(value)
}

func (w *yamlWriter) value(value any) *yaml.Node {
	switch v := value.(type) {
	case string:
		return str(v)
	case []any:
		return compact(sequence(v, w.value))
	case map[string]any:
		n := mapping()
		for _, key := range sortedKeys(v) {
			n.Content = append(n.Content, str(key), w.value(v[key]))
		}
		return compact(n)
	default:
		scalar, err := appendJSON(nil, v)
		w.err = cmp.Or(w.err, err)
		return &yaml.Node{Kind: yaml.ScalarNode, Value: string(scalar)}
	}
}

// An entry of a map is left out if its value is nil.
type entry struct {
	key   string
	value *yaml.Node
}

func mapping(entries ...entry) *yaml.Node {
	return add(&yaml.Node{Kind: yaml.MappingNode}, entries...)
}

func add(n *yaml.Node, entries ...entry) *yaml.Node {
	for _, e := range entries {
		if e.value != nil {
			n.Content = append(n.Content, plain(e.key), e.value)
		}
	}
	return n
}

func sequence[T any](items []T, write func(T) *yaml.Node) *yaml.Node {
	n := &yaml.Node{Kind: yaml.SequenceNode}
	for _, item := range items {
		n.Content = append(n.Content, write(item))
	}
	return n
}

func unlessEmpty(n *yaml.Node) *yaml.Node {
	if len(n.Content) == 0 {
		return nil
	}
	return n
}

// compact puts a short collection on one line.
func compact(n *yaml.Node) *yaml.Node {
	if flowWidth(n) <= maxFlowWidth {
		n.Style = yaml.FlowStyle
	}
	return n
}

// flowWidth estimates the width of n on one line, and gives up past maxFlowWidth.
func flowWidth(n *yaml.Node) int {
	width := len(n.Value) + len(", ")
	if n.Style == yaml.LiteralStyle {
		width += maxFlowWidth
	}
	for i := 0; i < len(n.Content) && width <= maxFlowWidth; i++ {
		width += flowWidth(n.Content[i])
	}
	return width
}

// plain returns a word or number that is written as it stands, or nil for "".
func plain(s string) *yaml.Node {
	if s == "" {
		return nil
	}
	return &yaml.Node{Kind: yaml.ScalarNode, Value: s}
}

// text returns str(s), or nil for "".
func text(s string) *yaml.Node {
	if s == "" {
		return nil
	}
	return str(s)
}

var (
	// Text that starts with a letter, or is a duration such as 90s, is no number or date.
	startsAsText = regexp.MustCompile(`^(\pL|[0-9]+[smhdw]$)`)
	// Readers of YAML 1.1 take more words for booleans than ours does.
	keyword = regexp.MustCompile(`^(?i:true|false|null|yes|no|on|off|y|n)$`)
	// Only tidy lines go into a literal block, whose rules for spaces are subtle.
	tidyLines = regexp.MustCompile(`^\S(.*\S)?(\n+ *\S(.*\S)?)+\n?$`)
)

// str returns a scalar that reads back as the text s.
func str(s string) *yaml.Node {
	n := &yaml.Node{Kind: yaml.ScalarNode, Value: s, Style: yaml.DoubleQuotedStyle}
	switch {
	case strings.ContainsFunc(s, func(r rune) bool { return r != '\n' && !unicode.IsPrint(r) }):
	case tidyLines.MatchString(s):
		n.Style = yaml.LiteralStyle
	case strings.Contains(s, "\n"):
	case startsAsText.MatchString(s) && !keyword.MatchString(s) && !strings.ContainsAny(s, "{?"):
		n.Style = 0 // the library adds quotes where punctuation needs them
	case strings.Contains(s, `"`) && !strings.Contains(s, "'"):
		n.Style = yaml.SingleQuotedStyle
	}
	return n
}
