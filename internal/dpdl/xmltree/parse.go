package xmltree

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/dpdl/document"
	"github.com/sojourn-engine/sojourn/process"
)

const (
	xmlNamespace            = "http://www.w3.org/XML/1998/namespace"
	schemaInstanceNamespace = "http://www.w3.org/2001/XMLSchema-instance"
)

// A level of steps written in place takes up to four levels of elements. The
// slack is for the package around them and the details within.
const (
	levelsPerNesting = 5
	levelsOfSlack    = 16
)

// Parse reads decoded text, whose depth is bounded in proportion to limits.Nesting,
// and whose elements and attributes are each bounded by [document.MaxValues].
// The error is a [process.Problems].
func Parse(text string, limits process.Limits) (*Element, error) {
	nesting, size := limits.Nesting, process.LimitError{Name: "definitionBytes", Max: limits.DefinitionBytes}
	elements, attrs, counted := 0, 0, -1 // counted is the offset of the last tag, since <a/> gives two tokens
	decoder := xml.NewDecoder(strings.NewReader(text))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	c := cursor{text: text, pos: process.Pos{Line: 1, Col: 1}}
	var root *Element
	var open []*Element
	var texts [][]byte // of the open elements
	for {
		from := int(decoder.InputOffset())
		pos := c.seek(from)
		// The decoder reads all of a tag's attributes at once, so they are counted first.
		if isTag, count := tagAhead(text[from:]); isTag && from > counted {
			counted = from
			if elements, attrs = elements+1, attrs+count; max(elements, attrs) > document.MaxValues(size.Max) {
				return nil, refuse(pos, "%s", document.TooMany("elements or attributes", size))
			}
		}
		token, err := decoder.Token()
		to := int(decoder.InputOffset())
		if errors.Is(err, io.EOF) && root != nil {
			return root, nil
		} else if err != nil {
			return nil, refuse(c.seek(max(from, to-1)), "not well-formed XML: %s", explain(err))
		}
		top := len(open) - 1
		switch token := token.(type) {
		case xml.StartElement:
			e := &Element{Name: token.Name.Local, Space: token.Name.Space, Pos: pos}
			if err := e.readAttrs(token.Attr, &c, text[from:to]); err != nil {
				return nil, err
			}
			switch {
			case len(open) > levelsPerNesting*nesting+levelsOfSlack:
				return nil, refuse(pos, "the document is %v", &process.LimitError{Name: "nesting", Max: nesting})
			case top >= 0:
				open[top].Children = append(open[top].Children, e)
			case root != nil:
				return nil, refuse(pos, "a second document starts here; a file holds only one")
			default:
				root = e
			}
			open, texts = append(open, e), append(texts, nil)
		case xml.EndElement:
			open[top].text = unescape(string(texts[top]))
			open, texts = open[:top], texts[:top]
		case xml.CharData:
			if top >= 0 {
				texts[top] = append(texts[top], token...)
			} else if len(bytes.Trim(token, whiteSpace)) > 0 {
				return nil, refuse(pos, "not well-formed XML: text outside the root element")
			}
		case xml.Directive:
			if bytes.Contains(token, []byte("<!ENTITY")) || bytes.Contains(token, []byte("<!ATTLIST")) {
				return nil, refuse(pos, "a DOCTYPE that declares entities or attributes is not read; write their values in place")
			}
		}
	}
}

// tagAhead reports whether text begins with a start tag, and how many attributes that has.
func tagAhead(text string) (isTag bool, attrs int) {
	if len(text) < 2 || text[0] != '<' || strings.IndexByte("/!?", text[1]) >= 0 {
		return false, 0
	}
	for i := 1; i < len(text) && text[i] != '>'; i++ {
		if c := text[i]; c == '"' || c == '\'' {
			attrs, i = attrs+1, i+1+max(0, strings.IndexByte(text[i+1:], c))
		}
	}
	return true, attrs
}

// nextAttribute returns where the first attribute lies in the rest of a start tag that is known to be well formed.
func nextAttribute(rest string) (from, to int) {
	name := strings.TrimRight(rest[:strings.IndexByte(rest, '=')], whiteSpace)
	open := strings.IndexAny(rest, `"'`)
	return strings.LastIndexAny(name, whiteSpace) + 1, open + 1 + strings.IndexByte(rest[open+1:], rest[open]) + 1
}

// readAttrs keeps the attributes that are not about XML itself. The cursor is at the start of tag.
func (e *Element) readAttrs(attrs []xml.Attr, c *cursor, tag string) error {
	start, offset, seen := c.offset, 0, map[xml.Name]bool{}
	for _, a := range attrs {
		from, to := nextAttribute(tag[offset:])
		c.seek(start + offset + from)
		offset += to
		switch {
		case seen[a.Name]:
			return refuse(c.pos, "the attribute %.60q is repeated", a.Name.Local)
		case a.Name.Space == xmlNamespace:
			e.preserve = e.preserve || (a.Name.Local == "space" && a.Value == "preserve")
		case a.Name.Space == "xmlns", a.Name.Local == "xmlns", a.Name.Space == schemaInstanceNamespace:
		default:
			e.Attrs = append(e.Attrs, &Attr{Name: a.Name.Local, Value: unescape(a.Value), Pos: c.pos})
		}
		seen[a.Name] = true
	}
	return nil
}

func explain(err error) string {
	var syntax *xml.SyntaxError
	message := strings.TrimPrefix(err.Error(), "xml: ")
	if errors.As(err, &syntax) {
		message = syntax.Msg
	}
	message = strings.Trim(fmt.Sprintf("%.200q", message), `"`)
	switch {
	case message == "EOF":
		return "there is no element"
	case strings.HasPrefix(message, "invalid character entity"):
		return message + "; write & as &amp;"
	case strings.HasPrefix(message, "expected element name after <"):
		return message + "; write < as &lt;"
	default:
		return message
	}
}

func refuse(pos process.Pos, format string, args ...any) error {
	return process.Problems{{Pos: pos, Message: fmt.Sprintf(format, args...)}}
}

// A cursor turns rising byte offsets into lines and columns of characters.
type cursor struct {
	text   string
	offset int
	pos    process.Pos
}

func (c *cursor) seek(offset int) process.Pos {
	for _, r := range c.text[c.offset:offset] {
		if c.pos.Col++; r == '\n' {
			c.pos = process.Pos{Line: c.pos.Line + 1, Col: 1}
		}
	}
	c.offset = offset
	return c.pos
}

// ParseFile is [Parse] for a file in any encoding. It returns nil for one that is not XML.
func ParseFile(data []byte, limits process.Limits) (*Element, error) {
	text, err := document.Text(data, limits)
	// YAML starts with "<" only in a merge key.
	if start := strings.TrimSpace(text); err != nil || !strings.HasPrefix(start, "<") || strings.HasPrefix(start, "<<") {
		return nil, err
	}
	return Parse(text, limits)
}
