package dpdl

import (
	"cmp"
	"encoding/json"
	"regexp"
	"strconv"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/dpdl/document"
	"github.com/sojourn-engine/sojourn/internal/dpdl/render"
	x "github.com/sojourn-engine/sojourn/internal/dpdl/xmltree"
	"github.com/sojourn-engine/sojourn/process"
)

func newMap(pos process.Pos) *document.Node {
	return &document.Node{Kind: document.Map, Pos: pos}
}

func newList(pos process.Pos, items ...*document.Node) *document.Node {
	return &document.Node{Kind: document.List, Pos: pos, Children: items}
}

// put adds an entry to a map, unless the value is nil.
func put(m *document.Node, key string, value *document.Node) {
	if value != nil {
		value.Key, value.KeyPos = key, value.Pos
		m.Children = append(m.Children, value)
	}
}

// putOnce is put for a key that the author of e chose, and may have repeated.
func (t *translator) putOnce(m *document.Node, seen map[string]bool, e *x.Element, key string, value *document.Node) {
	if seen[key] {
		t.Errorf(e.Pos, "the %s %.60q is repeated", e.Name, key)
		return
	}
	seen[key] = true
	put(m, key, value)
}

// word returns a scalar that, like a plain one in YAML, may be read as a number or boolean.
func word(text string, pos process.Pos) *document.Node {
	return &document.Node{Kind: document.Scalar, Pos: pos, Text: text}
}

func quoted(text string, pos process.Pos) *document.Node {
	return &document.Node{Kind: document.Scalar, Pos: pos, Text: text, Quoted: true}
}

// attrNode returns nil for an empty attribute too: tools write those for what is not set.
func attrNode(a *x.Attr) *document.Node {
	if a == nil || a.Value == "" {
		return nil
	}
	return word(a.Value, a.Pos)
}

func textNode(e *x.Element) *document.Node {
	if e.Text() == "" {
		return nil
	}
	return word(e.Text(), e.Pos)
}

// boolNode is attrNode for XML Schema's booleans, which include 1 and 0.
func boolNode(a *x.Attr) *document.Node {
	n := attrNode(a)
	if n != nil {
		if b, err := strconv.ParseBool(n.Text); err == nil {
			n.Text = strconv.FormatBool(b)
		}
	}
	return n
}

// data returns the variables of a process. Its own fields hide its formal
// parameters, and both hide the fields of the package.
func (t *translator) data(p *x.Element, packageFields []*x.Element) *document.Node {
	data := newMap(p.Pos)
	hidden := map[string]bool{}
	for _, fields := range [][]*x.Element{p.Child("DataFields").All("DataField"), p.Child("FormalParameters").All("FormalParameter"), packageFields} {
		scope := newMap(p.Pos)
		seen := map[string]bool{}
		for _, field := range fields {
			if !t.share(field.Pos, len(field.Name)+len(field.Get("Id"))+len(field.Child("InitialValue").RawText())) {
				return data
			}
			field.Attr("Mode") // the caller's concern
			t.putOnce(scope, seen, field, field.Get("Id"), t.initialValue(field))
		}
		for _, entry := range scope.Children {
			if !hidden[entry.Key] {
				hidden[entry.Key] = true
				data.Children = append(data.Children, entry)
			}
		}
	}
	return data
}

// zeroTexts are the initial values of typed fields that state none.
var zeroTexts = map[string]string{"INTEGER": "0", "FLOAT": "0", "BOOLEAN": "false", "JSON": "null", "": "null"}

func (t *translator) initialValue(field *x.Element) *document.Node {
	dataType := field.Child("DataType")
	dataType.Skip() // types beyond the basic ones are not checked
	if declared := dataType.Child("DeclaredType"); declared != nil {
		dataType = t.lookUp("TypeDeclaration", declared.Get("Id"))
	}
	basicType := strings.ToUpper(dataType.Child("BasicType").Get("Type"))
	zero := zeroTexts[basicType]
	if t.oneOf(field, "IsArray", "FALSE", "TRUE") == "TRUE" {
		basicType, zero = "JSON", "[]"
	}
	initial := field.Child("InitialValue")
	text := initial.RawText()
	switch {
	case initial.Text() == "" && zero != "":
		text = zero
	case basicType == "" && !json.Valid([]byte(text)):
		basicType = "STRING"
	}
	return t.literal(cmp.Or(basicType, "JSON"), text, cmp.Or(initial, field).Pos)
}

// template reads a bare expression or, where it has a Type, a value.
func (t *translator) template(e *x.Element) *document.Node {
	switch {
	case e == nil:
		return nil
	case e.Attr("Type") != nil:
		return t.literal(strings.ToUpper(e.Get("Type")), e.RawText(), e.Pos)
	case e.Text() == "":
		t.Errorf(e.Pos, `%s holds no expression; for empty text give it Type="STRING"`, e.Name)
	}
	return quoted("${"+e.Text()+"}", e.Pos)
}

var (
	xmlInteger = regexp.MustCompile(`^[-+]?[0-9]+$`)
	xmlFloat   = regexp.MustCompile(`^[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?$`)
)

func (t *translator) literal(basicType, text string, pos process.Pos) *document.Node {
	trimmed := strings.TrimSpace(text)
	switch basicType {
	case "STRING", "DATETIME", "PERFORMER", "REFERENCE":
		return quoted(text, pos)
	case "INTEGER":
		if xmlInteger.MatchString(trimmed) {
			return word(trimmed, pos)
		}
	case "FLOAT":
		if xmlFloat.MatchString(trimmed) {
			return word(trimmed+render.TextIf(xmlInteger.MatchString(trimmed), ".0"), pos)
		}
	case "BOOLEAN":
		if b, err := strconv.ParseBool(trimmed); err == nil {
			return word(strconv.FormatBool(b), pos)
		}
	case "JSON":
		if json.Valid([]byte(text)) {
			return t.jsonValue(text, pos)
		}
	default:
		t.Errorf(pos, "unknown type %.60q; the types are STRING, INTEGER, FLOAT, BOOLEAN, DATETIME, PERFORMER, REFERENCE and JSON", basicType)
		return &document.Node{Pos: pos}
	}
	t.Errorf(pos, "%.60q is not of type %s", trimmed, basicType)
	return &document.Node{Pos: pos}
}

// jsonValue places all of a JSON text at the element that holds it.
func (t *translator) jsonValue(text string, pos process.Pos) *document.Node {
	if t.overLimit {
		return &document.Node{Pos: pos}
	}
	n, err := document.Parse([]byte(text), t.Limits)
	if err != nil {
		t.Errorf(pos, "%s", document.ProblemsOf(err)[0].Message)
		return &document.Node{Pos: pos}
	}
	var move func(n *document.Node)
	move = func(n *document.Node) {
		n.Pos, n.KeyPos = pos, pos
		t.jsonValues++
		for _, child := range n.Children {
			move(child)
		}
	}
	if move(n); t.jsonValues > document.MaxValues(t.Limits.DefinitionBytes) {
		size := process.LimitError{Name: "definitionBytes", Max: t.Limits.DefinitionBytes}
		t.abandon(pos, "%s", document.TooMany("values in JSON", size))
		t.overLimit = true
	}
	return n
}
