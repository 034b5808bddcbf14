package process

import (
	"fmt"
	"strings"
)

// A Pos is a place in a file. Both numbers start at 1; the zero Pos is unknown.
type Pos struct {
	Line, Col int
}

// A Source says where the parts of a definition, step, branch or transaction
// were written. The key "" is the thing itself. Other keys are YAML paths
// below it, joined by dots: "if", "with.name", "after.0.when", "loop.while".
type Source map[string]Pos

// At returns the place of path, or of the nearest part that contains it.
func (s Source) At(path string) Pos {
	for {
		if pos, ok := s[path]; ok || path == "" {
			return pos
		}
		path = path[:max(0, strings.LastIndexByte(path, '.'))]
	}
}

// A Problem is one thing wrong with a definition.
type Problem struct {
	Pos
	Message string
}

// String returns "LINE:COL: message", or the message where the place is unknown.
func (p Problem) String() string {
	if p.Line == 0 {
		return p.Message
	}
	return fmt.Sprintf("%d:%d: %s", p.Line, p.Col, p.Message)
}

// Problems is the error for an invalid definition: everything that is wrong.
type Problems []Problem

func (ps Problems) Error() string {
	lines := make([]string, len(ps))
	for i, p := range ps {
		lines[i] = p.String()
	}
	return strings.Join(lines, "\n")
}
