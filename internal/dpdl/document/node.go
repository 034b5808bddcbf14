package document

import (
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/process"
)

// A Kind is the shape of a node.
type Kind int

// The kinds of node.
const (
	Null Kind = iota
	Scalar
	List
	Map
)

// A Node is one value in a document. Aliases and merge keys have been
// resolved. Nodes may be shared, so they are never changed.
type Node struct {
	Kind Kind
	Pos  process.Pos
	// Text is a scalar as written, without its quotes and escapes.
	Text string
	// Quoted says that a scalar is text, whatever it looks like.
	Quoted bool
	// Children are a list's items or a map's entries, in the order written.
	Children []*Node

	// Key and KeyPos are set on the entries of a map.
	Key    string
	KeyPos process.Pos
}

// Get returns a map's entry, or nil. It may be called on nil, so calls chain.
func (n *Node) Get(key string) *Node {
	if n.Is(Map) {
		for _, entry := range n.Children {
			if entry.Key == key {
				return entry
			}
		}
	}
	return nil
}

// Is reports whether n is of a kind. A nil node is [Null].
func (n *Node) Is(kind Kind) bool {
	if n == nil {
		return kind == Null
	}
	return n.Kind == kind
}

// deeperThan reports whether n has more levels of lists and maps than that.
func (n *Node) deeperThan(levels int) bool {
	if !n.Is(List) && !n.Is(Map) {
		return false
	}
	return levels == 0 || slices.ContainsFunc(n.Children, func(child *Node) bool { return child.deeperThan(levels - 1) })
}

// The numbers of the YAML 1.2 core schema, which include JSON's.
var (
	wholeNumber = regexp.MustCompile(`^([-+]?[0-9]+|0o[0-7]+|0x[0-9a-fA-F]+)$`)
	decimal     = regexp.MustCompile(`^[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?$`)
	notFinite   = regexp.MustCompile(`^([-+]?\.(inf|Inf|INF)|\.(nan|NaN|NAN))$`)
)

// scalar returns the value of a scalar node. Altered is set for a number that has lost
// digits, or that may well have been meant as text, whose spelling is then lost.
func (n *Node) scalar() (_ any, altered bool, _ error) {
	switch text := n.Text; {
	case n.Quoted:
		return text, false, nil
	case text == "true", text == "True", text == "TRUE":
		return true, false, nil
	case text == "false", text == "False", text == "FALSE":
		return false, false, nil
	case wholeNumber.MatchString(text):
		base := 10 // a leading zero does not mean octal
		if strings.ContainsAny(text, "ox") {
			base = 0
		}
		if i, err := strconv.ParseInt(text, base, 64); err == nil {
			return i, textLike.MatchString(text), nil
		}
		if u, err := strconv.ParseUint(strings.TrimPrefix(text, "+"), base, 64); err == nil {
			return u, textLike.MatchString(text), nil
		}
		return nil, false, errors.New("does not fit in 64 bits")
	case decimal.MatchString(text), notFinite.MatchString(text):
		if _, err := strconv.ParseFloat(text, 64); err != nil {
			return nil, false, errors.New("is not a finite number")
		}
		f, rounded, err := value.ParseDecimal(text)
		if err != nil {
			return nil, false, err
		}
		return f, rounded || textLike.MatchString(text), nil
	default:
		return text, false, nil
	}
}

func isNull(plain string) bool {
	return plain == "" || plain == "~" || plain == "null" || plain == "Null" || plain == "NULL"
}
