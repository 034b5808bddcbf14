package xmltree

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// New returns an element to write.
func New(name string, children ...*Element) *Element {
	return (&Element{Name: name}).Add(children...)
}

// Leaf returns an element that holds text, or nil for "".
func Leaf(name, text string) *Element {
	if text == "" {
		return nil
	}
	return New(name).SetText(text)
}

// List returns an element that holds children, or nil if there are none.
func List(name string, children ...*Element) *Element {
	if e := New(name, children...); len(e.Children) > 0 {
		return e
	}
	return nil
}

// Add appends the children that are not nil.
func (e *Element) Add(children ...*Element) *Element {
	for _, child := range children {
		if child != nil {
			e.Children = append(e.Children, child)
		}
	}
	return e
}

// Set adds an attribute, unless its value is "".
func (e *Element) Set(name, value string) *Element {
	if value == "" {
		return e
	}
	return e.Require(name, value)
}

// Require adds an attribute, even an empty one.
func (e *Element) Require(name, value string) *Element {
	e.Attrs = append(e.Attrs, &Attr{Name: name, Value: value})
	return e
}

// SetText gives an element without children its text.
func (e *Element) SetText(text string) *Element {
	e.text = text
	return e
}

// Document returns e as an indented UTF-8 document.
func (e *Element) Document() []byte {
	out := bytes.NewBufferString(xml.Header)
	e.write(out, "")
	return out.Bytes()
}

var (
	textEscapes = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", "\r", "&#13;")
	attrEscapes = strings.NewReplacer("&", "&amp;", "<", "&lt;", `"`, "&quot;", "\r", "&#13;", "\n", "&#10;", "\t", "&#9;")
)

func (e *Element) write(out *bytes.Buffer, indent string) {
	out.WriteString(indent + "<" + e.Name)
	for _, a := range e.Attrs {
		out.WriteString(" " + a.Name + `="` + attrEscapes.Replace(escape(a.Value)) + `"`)
	}
	switch {
	case len(e.Children) > 0:
		out.WriteString(">\n")
		for _, child := range e.Children {
			child.write(out, indent+"  ")
		}
		out.WriteString(indent + "</" + e.Name + ">\n")
	case e.text == "":
		out.WriteString("/>\n")
	default:
		if strings.Trim(e.text, whiteSpace) != e.text {
			out.WriteString(` xml:space="preserve"`)
		}
		out.WriteString(">" + textEscapes.Replace(escape(e.text)) + "</" + e.Name + ">\n")
	}
}

// XML 1.0 cannot hold most control characters, even as references. They are
// spelled _xHHHH_, as in Office Open XML, and so is an underscore that would
// otherwise start such an escape.
var (
	forbidden = regexp.MustCompile(`[\x00-\x08\x0B\x0C\x0E-\x1F\x{FFFE}\x{FFFF}]|_x[0-9A-F]{4}`)
	escaped   = regexp.MustCompile(`_x(00[01][0-9A-F]|005F|FFF[EF])_`)
)

func escape(text string) string {
	return forbidden.ReplaceAllStringFunc(strings.ToValidUTF8(text, "\ufffd"), func(match string) string {
		runes := []rune(match)
		return fmt.Sprintf("_x%04X_%s", runes[0], string(runes[1:]))
	})
}

func unescape(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	return escaped.ReplaceAllStringFunc(text, func(match string) string {
		code, _ := strconv.ParseUint(match[2:6], 16, 16) // the pattern admits only hex digits
		return string(rune(code))
	})
}
