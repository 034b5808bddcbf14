package xmltree

import (
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/process"
)

// An Element is an XML element. Its getters may be called on nil.
type Element struct {
	Name     string
	Space    string // the namespace, as read
	Pos      process.Pos
	Attrs    []*Attr
	Children []*Element

	text     string
	preserve bool // xml:space="preserve"

	used, textUsed, skipped   bool
	askedAttrs, askedChildren []string
}

// An Attr is an attribute.
type Attr struct {
	Name, Value string
	Pos         process.Pos
	used        bool
}

// Attr returns an attribute, or nil.
func (e *Element) Attr(name string) *Attr {
	if e == nil {
		return nil
	}
	note(&e.askedAttrs, name)
	for _, a := range e.Attrs {
		if a.Name == name {
			a.used = true
			return a
		}
	}
	return nil
}

// Get returns the value of an attribute, or "".
func (e *Element) Get(name string) string {
	if a := e.Attr(name); a != nil {
		return a.Value
	}
	return ""
}

// Child returns the first child with one of the names, or nil.
func (e *Element) Child(names ...string) *Element {
	if e == nil {
		return nil
	}
	for _, name := range names {
		note(&e.askedChildren, name)
	}
	for _, child := range e.Children {
		if slices.Contains(names, child.Name) {
			child.used = true
			return child
		}
	}
	return nil
}

// All returns every child with a name.
func (e *Element) All(name string) []*Element {
	if e == nil {
		return nil
	}
	note(&e.askedChildren, name)
	var found []*Element
	for _, child := range e.Children {
		if child.Name == name {
			child.used = true
			found = append(found, child)
		}
	}
	return found
}

// Text returns the text without the white space around it, unless the element
// says xml:space="preserve".
func (e *Element) Text() string {
	if e != nil && e.preserve {
		return e.RawText()
	}
	return strings.Trim(e.RawText(), whiteSpace)
}

// RawText returns the text as it stands.
func (e *Element) RawText() string {
	if e == nil {
		return ""
	}
	e.textUsed = true
	return e.text
}

// Skip keeps [Element.Unread] from reporting anything inside e.
func (e *Element) Skip() {
	if e != nil {
		e.skipped = true
	}
}

const whiteSpace = " \t\r\n"

func note(names *[]string, name string) {
	if !slices.Contains(*names, name) {
		*names = append(*names, name)
	}
}

// A Leftover is something in a document that nobody asked for.
type Leftover struct {
	Pos     process.Pos
	Parent  string
	Name    string // "" for text
	IsAttr  bool
	Instead []string // the names that were asked for
}

// Unread reports everything in e that was not asked for, until report returns false.
func (e *Element) Unread(report func(Leftover) bool) bool {
	if e.skipped {
		return true
	}
	if !e.textUsed && strings.Trim(e.text, whiteSpace) != "" && !report(Leftover{Pos: e.Pos, Parent: e.Name}) {
		return false
	}
	for _, a := range e.Attrs {
		if !a.used && !report(Leftover{a.Pos, e.Name, a.Name, true, e.askedAttrs}) {
			return false
		}
	}
	for _, child := range e.Children {
		if child.used && !child.Unread(report) || !child.used && !report(Leftover{child.Pos, e.Name, child.Name, false, e.askedChildren}) {
			return false
		}
	}
	return true
}
