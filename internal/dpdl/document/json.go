package document

import (
	"encoding/json"
	"strings"

	"github.com/sojourn-engine/sojourn/process"
)

// parseJSON gives valid JSON the same nodes as YAML. The YAML parser cannot stand in: it
// refuses surrogate pairs and long keys, and takes several times the memory.
func (b *builder) parseJSON(text string) (*Node, error) {
	if at := valueAfter(text, MaxValues(b.bound.Max)); at >= 0 {
		return nil, dense{refuse(posAt(text, at), "%s", TooMany("values", b.bound))}
	}
	if err := CheckJSON([]byte(text)); err != nil {
		return nil, err
	}
	j := jsonText{text: text, places: placer{text: text}}
	j.next()
	return b.jsonNode(&j, 0), nil
}

// valueAfter returns the offset of the value that follows the first n of valid JSON, or -1.
func valueAfter(text string, n int) int {
	j := jsonText{text: text}
	for j.next(); j.token != ""; j.next() {
		if !j.isClosing() && !strings.HasPrefix(strings.TrimLeft(text[j.at+len(j.token):], " \t\n"), ":") {
			if n--; n < 0 {
				return j.at
			}
		}
	}
	return -1
}

func (b *builder) jsonNode(j *jsonText, depth int) *Node {
	n, first := &Node{Pos: j.pos()}, j.token[0]
	if !b.fits(n.Pos, depth) {
		return n
	}
	switch first {
	case '[':
		n.Kind, n.Children = List, []*Node{}
		for j.next(); !j.isClosing() && !b.stopped; j.next() {
			n.Children = append(n.Children, b.jsonNode(j, depth+1))
		}
	case '{':
		n.Kind = Map
		for j.next(); !j.isClosing() && !b.stopped; j.next() {
			key, keyPos := j.unquoted(), j.pos()
			j.next()
			entry := b.jsonNode(j, depth+1)
			entry.Key, entry.KeyPos = key, keyPos
			n.Children = append(n.Children, entry)
		}
	case '"':
		n.Kind, n.Text, n.Quoted = Scalar, j.unquoted(), true
	case 'n':
		n.Text = "null"
	default:
		n.Kind, n.Text = Scalar, strings.Clone(j.token)
	}
	return n
}

// A jsonText goes through the brackets, strings and words of JSON that is known to be valid.
type jsonText struct {
	text   string
	at     int
	token  string // empty at the end
	places placer
}

func (j *jsonText) next() {
	rest := strings.TrimLeft(j.text[j.at+len(j.token):], " \t\n,:")
	length := min(1, len(rest))
	switch {
	case rest == "", isBracketOrComma(rest[0]):
	case rest[0] == '"':
		for ; rest[length] != '"'; length++ {
			if rest[length] == '\\' {
				length++
			}
		}
		length++
	default:
		for length < len(rest) && rest[length] > ' ' && !isBracketOrComma(rest[length]) {
			length++
		}
	}
	j.at, j.token = len(j.text)-len(rest), rest[:length]
}

func (j *jsonText) isClosing() bool { return j.token == "]" || j.token == "}" }

func (j *jsonText) pos() process.Pos { return j.places.posAt(j.at) }

// unquoted returns the string that the token is. It is a copy, so that it does not keep the whole file in memory.
func (j *jsonText) unquoted() string {
	if !strings.Contains(j.token, `\`) {
		return strings.Clone(j.token[1 : len(j.token)-1])
	}
	var text string
	_ = json.Unmarshal([]byte(j.token), &text) // it is valid
	return text
}
