package document

import (
	"cmp"
	"encoding/json"
	"errors"
	"slices"

	"go.yaml.in/yaml/v4"

	"github.com/sojourn-engine/sojourn/internal/process/canonical"
	"github.com/sojourn-engine/sojourn/process"
)

// Parse reads one YAML or JSON document. An empty file gives a [Null] node.
// The error is a [process.Problems].
//
// The file is bounded by limits.DefinitionBytes, and so is what its aliases
// stand for. Its values are bounded by [MaxValues]. Its depth is bounded in proportion to limits.Nesting.
func Parse(data []byte, limits process.Limits) (*Node, error) {
	return (&Reader{Limits: limits}).Parse(data)
}

// Parse is the function [Parse], and also notes the file's warnings in r.
func (r *Reader) Parse(data []byte) (*Node, error) {
	return r.ParseWithin(data, definitionBytes(r.Limits))
}

// ParseWithin is [Reader.Parse] for a file that is no definition, and has a limit of its own on its size.
func (r *Reader) ParseWithin(data []byte, size process.LimitError) (*Node, error) {
	text, err := textWithin(data, size)
	if err != nil {
		return nil, err
	}
	b := builder{limits: canonical.Limits(r.Limits), bound: size, anchors: map[*yaml.Node]anchored{}}
	parse := b.parseYAML
	if json.Valid([]byte(text)) {
		parse = b.parseJSON
	}
	root, err := parse(text)
	if err == nil {
		err = b.Err()
	}
	if err != nil {
		return nil, err
	}
	r.warnings = append(r.warnings, b.warnings...)
	return root, nil
}

// A level of steps takes up to four levels of lists and maps, and a value in
// the innermost step may nest as far again. The slack is for what lies around
// them, such as a subprocess and a transaction.
const (
	levelsPerNesting = 5
	levelsOfSlack    = 16
)

// A builder turns the parser's tree into nodes.
type builder struct {
	Reader
	limits  process.Limits
	bound   process.LimitError // on the values, and on what aliases stand for
	anchors map[*yaml.Node]anchored
	size    int  // about the bytes that the nodes so far would take without aliases
	aliased int  // the part of size that aliases stand for
	values  int  // so far, with those that aliases stand for
	deepest int  // within the node being built
	stopped bool // a limit was passed
}

// An anchored node is built once and shared by its aliases, which are charged
// for it as if they were copies.
type anchored struct {
	node                 *Node
	size, values, height int
	used                 bool
}

func (b *builder) node(y *yaml.Node, depth int) *Node {
	n := &Node{Pos: posOf(y)}
	if y.Kind == yaml.AliasNode {
		b.alias(n, y, depth)
		return n
	}
	sizeBefore, valuesBefore, deepestBefore := b.size, b.values, b.deepest
	b.size += 1 + len(y.Value)
	b.values++
	b.deepest = depth
	if !b.fits(n.Pos, depth) {
		return n
	}
	if y.Style&yaml.TaggedStyle != 0 && y.Tag != "!!str" {
		b.Errorf(n.Pos, tagMessage)
	}
	switch y.Kind {
	case yaml.ScalarNode:
		n.Text = y.Value
		n.Quoted = y.Style != 0
		if n.Quoted || !isNull(n.Text) {
			n.Kind = Scalar
		}
	case yaml.SequenceNode:
		n.Kind = List
		n.Children = make([]*Node, len(y.Content))
		for i, item := range y.Content {
			// The parser's tree is let go piece by piece, so that both are never whole at once.
			n.Children[i], y.Content[i] = b.node(item, depth+1), nil
		}
	case yaml.MappingNode:
		n.Kind = Map
		n.Children = b.entries(y.Content, depth+1)
	}
	if y.Anchor != "" {
		b.anchors[y] = anchored{n, b.size - sizeBefore, b.values - valuesBefore, b.deepest - depth, false}
	}
	b.deepest = max(b.deepest, deepestBefore)
	return n
}

func (b *builder) alias(n *Node, y *yaml.Node, depth int) {
	target, ok := b.anchors[y.Alias]
	if !ok && !b.stopped {
		b.Errorf(n.Pos, "the alias *%s is inside its own anchor", y.Value)
	}
	b.size += target.size
	b.aliased += target.size
	b.values += target.values
	b.deepest = max(b.deepest, depth+target.height)
	if ok && b.fits(n.Pos, depth+target.height) {
		target.used = true
		b.anchors[y.Alias] = target
		n.Kind, n.Text, n.Children, n.Quoted = target.node.Kind, target.node.Text, target.node.Children, target.node.Quoted
	}
}

// warnOfIdleAnchors finds text that has lost its first word, because that began with "&".
func (b *builder) warnOfIdleAnchors() {
	var idle []*yaml.Node
	for y, a := range b.anchors {
		if !a.used && y.Kind == yaml.ScalarNode {
			idle = append(idle, y)
		}
	}
	slices.SortFunc(idle, func(x, y *yaml.Node) int { return cmp.Or(x.Line-y.Line, x.Column-y.Column) })
	for _, y := range idle {
		b.Warnf(posOf(y), "%s is read as an anchor, which nothing uses; put text that starts with & in quotes", quote("&"+y.Anchor))
	}
}

// fits reports whether the document is still within its limits.
func (b *builder) fits(pos process.Pos, depth int) bool {
	switch {
	case b.stopped:
	case depth > levelsPerNesting*b.limits.Nesting+levelsOfSlack:
		b.Errorf(pos, "the document is %v", &process.LimitError{Name: "nesting", Max: b.limits.Nesting})
	case b.aliased > b.bound.Max:
		b.Errorf(pos, "what the aliases stand for is %v", &b.bound)
	case b.values > MaxValues(b.bound.Max):
		b.Errorf(pos, "%s", TooMany("values", b.bound))
	default:
		return true
	}
	b.stopped = true
	return false
}

// entries builds a map from alternating keys and values. Its own keys win over
// merged ones, and an earlier merge over a later.
func (b *builder) entries(content []*yaml.Node, depth int) []*Node {
	var entries, merged []*Node
	seen := make(map[string]process.Pos, len(content)/2)
	for i := 0; i+1 < len(content) && !b.stopped; i += 2 {
		b.values-- // a key is none
		key, value := b.node(content[i], depth), b.node(content[i+1], depth)
		content[i], content[i+1] = nil, nil
		first, repeated := seen[key.Text]
		switch {
		case b.stopped:
		case key.Is(List) || key.Is(Map):
			b.Errorf(key.Pos, "a key must be text, not %s", describe(key))
		case key.Text == "<<" && !key.Quoted:
			value.Key = key.Text
			for _, source := range b.List(value) {
				merged = append(merged, b.Map(source)...)
			}
		case repeated:
			b.Errorf(key.Pos, "the key %s is repeated; it is first on line %d", quote(key.Text), first.Line)
		default:
			seen[key.Text] = key.Pos
			value.Key, value.KeyPos = key.Text, key.Pos
			entries = append(entries, value)
		}
	}
	for _, entry := range merged {
		if _, overridden := seen[entry.Key]; !overridden {
			seen[entry.Key] = entry.KeyPos
			entries = append(entries, entry)
		}
	}
	return entries
}

func posOf(y *yaml.Node) process.Pos {
	return process.Pos{Line: max(y.Line, 1), Col: max(y.Column, 1)}
}

// ProblemsOf returns an error as problems: itself, or one that has no place.
func ProblemsOf(err error) process.Problems {
	var problems process.Problems
	if err != nil && !errors.As(err, &problems) {
		problems = process.Problems{{Message: err.Error()}}
	}
	return problems
}
