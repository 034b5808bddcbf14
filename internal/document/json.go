package document

import (
	"encoding/json"
	"fmt"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/sojourn-engine/sojourn/process"
)

// parseJSON gives valid JSON the same tree as YAML. The YAML parser cannot
// stand in: it refuses surrogate pairs and long keys.
func parseJSON(text string, size process.LimitError) (*yaml.Node, error) {
	if err := CheckJSON(text); err != nil {
		return nil, err
	}
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	var doc yaml.Node
	open := []*yaml.Node{&doc}
	pos, offset, values := start, 0, 0
	for len(doc.Content) == 0 || len(open) > 1 {
		next := len(text) - len(strings.TrimLeft(text[decoder.InputOffset():], " \t\n,:"))
		pos, offset = advance(pos, text[offset:next]), next
		token, err := decoder.Token()
		if err != nil {
			return nil, refuse(pos, "%v", err)
		}
		parent := open[len(open)-1]
		y := &yaml.Node{Kind: yaml.ScalarNode, Line: pos.Line, Column: pos.Col}
		switch token {
		case json.Delim('}'), json.Delim(']'):
			open = open[:len(open)-1]
			continue
		case json.Delim('{'):
			y.Kind, open = yaml.MappingNode, append(open, y)
		case json.Delim('['):
			y.Kind, open = yaml.SequenceNode, append(open, y)
		case nil:
			y.Value = "null"
		default:
			y.Value = fmt.Sprint(token)
			if _, isText := token.(string); isText {
				y.Style = yaml.DoubleQuotedStyle
			}
		}
		if isKey := parent.Kind == yaml.MappingNode && len(parent.Content)%2 == 0; !isKey {
			if values++; values > MaxValues(size.Max) {
				return nil, dense{refuse(pos, "%s", TooMany("values", size))}
			}
		}
		parent.Content = append(parent.Content, y)
	}
	return doc.Content[0], nil
}
