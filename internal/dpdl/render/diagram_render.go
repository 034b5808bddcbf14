package render

import (
	"bytes"
	"cmp"
	"fmt"
	"strings"
	"unicode"

	"github.com/sojourn-engine/sojourn/process"
)

// maxLabel characters fit a figure; a longer line is cut short.
const maxLabel = 80

var (
	mermaidShapes = [...]string{activityShape: `["%s"]`, gatewayShape: `{{"%s"}}`, endShape: `(["%s"])`, transactionShape: `[["%s"]]`}
	dotShapes     = [...]string{activityShape: "box", gatewayShape: "hexagon", endShape: "oval", transactionShape: "note"}
	// Graphviz reads HTML entities in plain labels too.
	dotEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;")
)

// Mermaid draws a definition as a Mermaid flowchart.
func Mermaid(def *process.Definition) []byte {
	d := draw(def)
	var out bytes.Buffer
	label := func(lines ...string) string { return joinLabel(lines, escapeMermaid, "<br/>") }
	var write func(g *group, indent string)
	write = func(g *group, indent string) {
		for _, f := range g.figures {
			fmt.Fprintf(&out, "%sn%d"+mermaidShapes[f.shape]+"\n", indent, f.name, label(f.lines...))
		}
		for _, inner := range g.groups {
			fmt.Fprintf(&out, "%ssubgraph g%d [\"%s\"]\n", indent, inner.name, label(inner.label))
			write(inner, indent+"  ")
			fmt.Fprintf(&out, "%send\n", indent)
		}
	}
	out.WriteString("flowchart TD\n")
	write(&d.root, "  ")
	for _, e := range d.edges {
		arrow := cmp.Or(TextIf(e.dashed, "-.->"), "-->")
		fmt.Fprintf(&out, "  n%d %s%s n%d\n", e.from, arrow, TextIf(e.label != "", `|"`+label(e.label)+`"|`), e.to)
	}
	return out.Bytes()
}

// escapeMermaid spells as an entity every sign that Mermaid, its Markdown or
// HTML could act on.
func escapeMermaid(line string) string {
	var out strings.Builder
	for _, r := range line {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune(" .,-_=!?'()+/…", r) {
			out.WriteRune(r)
		} else {
			fmt.Fprintf(&out, "#%d;", r)
		}
	}
	return out.String()
}

// Dot draws a definition for Graphviz.
func Dot(def *process.Definition) []byte {
	d := draw(def)
	var out bytes.Buffer
	label := func(lines ...string) string { return `"` + joinLabel(lines, dotEscapes.Replace, `\n`) + `"` }
	var write func(g *group, indent string)
	write = func(g *group, indent string) {
		for _, f := range g.figures {
			fmt.Fprintf(&out, "%sn%d [shape=%s, label=%s];\n", indent, f.name, dotShapes[f.shape], label(f.lines...))
		}
		for _, inner := range g.groups {
			fmt.Fprintf(&out, "%ssubgraph cluster_%d {\n%[1]s  label=%[3]s;\n", indent, inner.name, label(inner.label))
			write(inner, indent+"  ")
			fmt.Fprintf(&out, "%s}\n", indent)
		}
	}
	fmt.Fprintf(&out, "digraph process {\n  label=%s;\n  labelloc=t;\n", label(d.title))
	write(&d.root, "  ")
	for _, e := range d.edges {
		var attributes []string
		if e.label != "" {
			attributes = append(attributes, "label="+label(e.label))
		}
		if e.dashed {
			attributes = append(attributes, "style=dashed")
		}
		fmt.Fprintf(&out, "  n%d -> n%d%s;\n", e.from, e.to, TextIf(len(attributes) > 0, " ["+strings.Join(attributes, ", ")+"]"))
	}
	out.WriteString("}\n")
	return out.Bytes()
}

// joinLabel makes each line short and printable, then escapes and joins them.
// The result is never empty, which Mermaid would refuse.
func joinLabel(lines []string, escape func(string) string, separator string) string {
	var kept []string
	for _, line := range lines {
		runes := []rune(strings.Join(strings.FieldsFunc(line, func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) }), " "))
		if len(runes) > maxLabel {
			runes = append(runes[:maxLabel], '…')
		}
		if len(runes) > 0 {
			kept = append(kept, escape(string(runes)))
		}
	}
	return cmp.Or(strings.Join(kept, separator), " ")
}
