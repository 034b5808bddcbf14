package document

import (
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/sojourn-engine/sojourn/process"
)

// The parser reads YAML 1.2 but refuses a directive that says so.
var versionDirective = regexp.MustCompile(`\A((?:[ \t]*(?:#.*)?\n)*%YAML[ \t]+1\.)2`)

// Text that is copied from a page may have these where YAML has its indents and gaps.
var noBreakSpace = regexp.MustCompile(`(?m)^[ -]*(?:[\pL\d_-]+:)?\x{A0}`)

const (
	tagMessage     = "YAML reads this as a tag; put text that starts with ! in quotes"
	secondDocument = "a second document starts here; a file holds only one"
)

// parseYAML returns the nodes of a file, and notes its slips.
func (b *builder) parseYAML(text string) (*Node, error) {
	for i, r := range text {
		if !printable(r) {
			return nil, refuse(posAt(text, i), `the control character %U must be written "\u%04X", in double quotes`, r, r)
		}
	}
	found, err := surveyYAML(text, b.bound, shieldFrom)
	if err != nil {
		return nil, err
	}
	root, err := compose(text[:found.at], found.shields)
	if err != nil {
		return nil, err
	}
	// The parser drops a lone "!" at the start of a value, which would turn "if: ! paid" into "if: paid".
	places := placer{text: text}
	for _, at := range found.bareTags {
		b.Errorf(places.posAt(at), tagMessage)
	}
	slices.SortStableFunc(found.slips, func(a, b slip) int { return a.at - b.at })
	places = placer{text: text}
	for _, slip := range found.slips {
		if slip.certain {
			b.Errorf(places.posAt(slip.at), "%s", slip.message)
		} else {
			b.Warnf(places.posAt(slip.at), "%s", slip.message)
		}
	}
	node := b.node(root, 0)
	b.warnOfIdleAnchors()
	return node, nil
}

// compose runs the parser, on text that a survey has found small enough.
func compose(text string, due []shield) (*yaml.Node, error) {
	source, placed := withShields(text, due)
	decoder := yaml.NewDecoder(strings.NewReader(versionDirective.ReplaceAllString(source, "${1}1")))
	root := &yaml.Node{Kind: yaml.ScalarNode}
	for {
		var doc yaml.Node
		if err := decoder.Decode(&doc); errors.Is(err, io.EOF) {
			return placed.strip(root), nil
		} else if err != nil {
			return nil, explain(err, text, placed)
		}
		switch {
		case len(doc.Content) == 0 || isBlank(doc.Content[0]): // a stray "---"
		case isBlank(root):
			root = doc.Content[0]
		default:
			return nil, refuse(posOf(&doc), secondDocument)
		}
	}
}

func isBlank(y *yaml.Node) bool {
	return y.Kind == yaml.ScalarNode && y.Value == "" && y.Style == 0
}

// printable reports whether r may stand outside an escape. The parser takes U+0085,
// U+2028 and U+2029 for line ends, which would change text and miscount lines.
func printable(r rune) bool {
	return r == '\t' || r == '\n' || (r >= ' ' && r < 0x7F) || (r >= 0xA0 && r != 0x2028 && r != 0x2029 && r != 0xFFFE && r != 0xFFFF)
}

// explain restates a syntax error, and names the usual cause where the parser
// only names the symptom.
func explain(err error, text string, placed shields) error {
	var failure *yaml.LoadError
	if !errors.As(err, &failure) {
		return refuse(start, "%s", strings.TrimPrefix(err.Error(), "yaml: "))
	}
	pos := placed.inFile(failure.Mark.Line, failure.Mark.Column)
	opened := placed.inFile(failure.ContextMark.Line, failure.ContextMark.Column)
	before, after := splitLine(text, pos)
	pasted := noBreakSpace.FindStringIndex(text)
	switch message := failure.Message; {
	case strings.Contains(message, "max depth"):
		return refuse(pos, "the document is far over the limit nesting")
	case strings.HasPrefix(after, "```"):
		return refuse(pos, "this line is a Markdown fence; leave it out")
	case pasted != nil && posAt(text, pasted[1]).Line <= pos.Line:
		return refuse(posAt(text, pasted[1]-len("\u00a0")), "this is a no-break space (U+00A0); YAML needs a plain one")
	case strings.Contains(message, "tab character"), strings.HasPrefix(after, "\t") && strings.Trim(before, " -") == "":
		return refuse(pos, "this line is indented with a tab; YAML needs spaces")
	case strings.Contains(message, "expected <document start>"):
		return refuse(pos, secondDocument)
	case strings.Contains(failure.ContextMsg, "quoted scalar") && strings.HasPrefix(message, "found unexpected"):
		return refuse(opened, "this quote is never closed")
	case strings.HasSuffix(before, "$") && strings.HasPrefix(after, "{"):
		return refuse(pos, `inside {…} or […], text with ${…} needs quotes: "${…}"`)
	case strings.Contains(failure.ContextMsg, "parsing a flow"):
		return refuse(pos, "%s for the bracket at %d:%d; close it, or put text with punctuation in quotes", message, opened.Line, opened.Col)
	case strings.HasPrefix(message, "mapping values are not allowed"):
		return refuse(pos, `unexpected ":"; check the indentation, or put text that holds ": " in quotes`)
	case strings.Contains(failure.ContextMsg, "parsing a block"):
		return refuse(pos, "%s in what starts on line %d; check the indentation and the quotes", message, opened.Line)
	case strings.Contains(failure.ContextMsg, "tag"), strings.Contains(message, "tag handle"):
		return refuse(opened, tagMessage)
	case strings.Contains(failure.ContextMsg, "simple key"):
		return refuse(opened, `expected "key: value", with a space after the colon`)
	default:
		return refuse(pos, "%s", message)
	}
}

// splitLine returns the parts of a line before and from a place.
func splitLine(text string, pos process.Pos) (before, after string) {
	for range pos.Line - 1 {
		_, text, _ = strings.Cut(text, "\n")
	}
	text, _, _ = strings.Cut(text, "\n")
	line := []rune(text)
	col := min(pos.Col-1, len(line))
	return string(line[:col]), string(line[col:])
}
