package document

import (
	"cmp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/sojourn-engine/sojourn/process"
)

// In YAML a pair of brackets may turn out to be a key, if a colon follows. So where a key
// could stand, the parser holds every token between the brackets until it has seen their
// end, at a kilobyte for each value. A shield is a prefix after which no key can
// stand. Large brackets get one before the parser reads them, and lose it afterwards.
const (
	shieldKey   = "\ufdd0\ufdd0"   // these are no characters, and Unicode sets them aside for such use
	innerShield = shieldKey + ": " // makes the brackets the value of a map with one key
	rootShield  = "--- "           // for the first node of a file
	shieldWidth = len(rootShield)  // of either, in columns
)

// shieldFrom is the number of marks in a pair of brackets from which it gets a shield.
const shieldFrom = 4096

// A shield is one that is due.
type shield struct {
	at     int // an offset in the text
	prefix string
}

// shields are the places of the shields in a text, in order, as the parser sees them.
type shields []process.Pos

func withShields(text string, due []shield) (string, shields) {
	if len(due) == 0 {
		return text, nil
	}
	slices.SortFunc(due, func(a, b shield) int { return a.at - b.at })
	var out strings.Builder
	var placed shields
	pos, from := start, 0
	for _, s := range due {
		pos = advance(pos, text[from:s.at])
		placed = append(placed, pos)
		out.WriteString(text[from:s.at])
		out.WriteString(s.prefix)
		pos.Col, from = pos.Col+shieldWidth, s.at
	}
	out.WriteString(text[from:])
	return out.String(), placed
}

// before counts the shields that begin before a place.
func (s shields) before(pos process.Pos) int {
	n, _ := slices.BinarySearchFunc(s, pos, func(a, b process.Pos) int { return cmp.Or(a.Line-b.Line, a.Col-b.Col) })
	return n
}

// inFile leads from a place that the parser names to the place in the file.
func (s shields) inFile(line, column int) process.Pos {
	column -= shieldWidth * (s.before(process.Pos{Line: line, Col: column}) - s.before(process.Pos{Line: line}))
	return process.Pos{Line: max(line, 1), Col: max(column, 1)}
}

// strip returns the tree that the parser would have made without the shields.
func (s shields) strip(y *yaml.Node) *yaml.Node {
	if len(s) == 0 {
		return y
	}
	if y.Kind == yaml.MappingNode && len(y.Content) == 2 && y.Content[0].Value == shieldKey && slices.Contains(s, posOf(y.Content[0])) {
		if inner := y.Content[1]; y.Anchor == "" && y.Style&yaml.TaggedStyle == 0 {
			y = inner
		} else { // an anchor or a tag on a line before the shield has gone to the shield's map
			y.Kind, y.Content = inner.Kind, inner.Content
		}
	}
	y.Column = s.inFile(y.Line, y.Column).Col
	for i, child := range y.Content {
		y.Content[i] = s.strip(child)
	}
	return y
}
