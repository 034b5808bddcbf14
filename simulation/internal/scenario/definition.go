package scenario

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/dpdl/document"
	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/process"
)

// graph compiles the definition of a submission, or returns nil.
func (r *reader) graph(n *document.Node) *graph.Graph {
	file, inline := n.Get("file"), n.Get("definition")
	switch {
	case file.Is(document.Scalar) && inline == nil:
		key := [2]string{file.Text, r.String(n.Get("process"))}
		if _, known := r.files[key]; !known {
			r.files[key] = r.file(file, key[1])
		}
		return r.files[key]
	case inline.Is(document.Map) && file == nil:
		var text excerpt
		text.add(inline)
		g, err := load.Process([]byte(text.String()), r.String(n.Get("process")), r.Setup.Limits)
		for _, p := range problemsOf(err) {
			r.Errorf(text.origin(p.Pos), "%s", p.Message)
		}
		r.adopt(r.path, g, text.origin)
		return g
	}
	r.Errorf(n.Pos, `a process needs either a "file" with a path, or a "definition" with a map`)
	return nil
}

// file compiles the process with an id in the file that n names, or returns nil.
func (r *reader) file(n *document.Node, id string) *graph.Graph {
	if r.fileBytes > MaxBytes {
		return nil
	}
	path, data, err := r.open(n.Text)
	if r.fileBytes += len(data); err == nil && r.fileBytes > MaxBytes {
		err = fmt.Errorf("the files that a scenario names may have %d bytes together", MaxBytes)
	}
	if err != nil {
		r.Errorf(n.Pos, "%v", err)
		return nil
	}
	g, err := load.Process(data, id, r.Setup.Limits)
	r.elsewhere = append(r.elsewhere, inFile(path, err))
	r.adopt(path, g, func(at process.Pos) process.Pos { return at })
	return g
}

// adopt declares the steps of a definition and keeps its warnings.
func (r *reader) adopt(path string, g *graph.Graph, place func(process.Pos) process.Pos) {
	if g == nil {
		return
	}
	for _, name := range stepsOf(g) {
		r.declare("step", name)
	}
	for _, w := range g.Warnings {
		w.Pos = place(w.Pos)
		r.warn(path, w)
	}
}

// warn keeps a warning, unless it has it already.
func (r *reader) warn(path string, w process.Problem) {
	w.Message = "warning: " + w.Message
	if line := inFile(path, process.Problems{w}).Error(); !r.warned[line] {
		r.warned[line], r.warnings = true, append(r.warnings, line)
	}
}

// An excerpt is a part of a document spelt as a document of its own. Each key
// and each value starts a line, so a line's number tells where that came from.
type excerpt struct {
	strings.Builder
	origins []process.Pos
}

func (e *excerpt) origin(at process.Pos) process.Pos {
	return e.origins[min(max(at.Line, 1), len(e.origins))-1]
}

func (e *excerpt) line(from process.Pos, text string) {
	if e.origins = append(e.origins, from); len(e.origins) > 1 {
		e.WriteString("\n ")
	}
	e.WriteString(text)
}

func (e *excerpt) add(n *document.Node) {
	switch n.Kind {
	case document.Null:
		e.line(n.Pos, "null")
	case document.Scalar:
		var probe document.Reader
		if _, isText := probe.Value(n).(string); isText {
			e.line(n.Pos, quoted(n.Text))
		} else {
			e.line(n.Pos, n.Text)
		}
	case document.List:
		e.line(n.Pos, "[")
		e.children(n)
		e.WriteByte(']')
	case document.Map:
		e.line(n.Pos, "{")
		e.children(n)
		e.WriteByte('}')
	}
}

func (e *excerpt) children(n *document.Node) {
	for i, child := range n.Children {
		if i > 0 {
			e.WriteByte(',')
		}
		if n.Kind == document.Map {
			e.line(child.KeyPos, quoted(child.Key)+":")
		}
		e.add(child)
	}
}

func quoted(text string) string {
	data, _ := json.Marshal(text) // a string always can be
	return string(data)
}
