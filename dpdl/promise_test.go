package dpdl

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/dpdl/document"
	"github.com/sojourn-engine/sojourn/internal/dpdl/xmltree"
	"github.com/sojourn-engine/sojourn/internal/process/canonical"
	"github.com/sojourn-engine/sojourn/internal/testing/compat"
	"github.com/sojourn-engine/sojourn/process"
)

func TestLanguagePromises(t *testing.T) {
	language := compat.Language{
		Candidates: compat.Quoted(t, `\w+`, ".", "../process", "../internal/process/graph", "../internal/dpdl/render"),
		Read: func(data []byte) error {
			_, _, err := Load(data, Options{})
			return err
		},
	}
	compat.Check(t, "dpdl.txt", slices.Concat(describeYAML(t, language), describeXML(t, language)))
}

func describeYAML(t *testing.T, language compat.Language) (lines []string) {
	const around = "{dpdl: 1, name: p, steps: {id: a, call: s}, %s}"
	step := func(text string) string { return "{dpdl: 1, name: p, steps: {id: a, " + text + "}}" }
	places := map[string]string{
		"process":     fmt.Sprintf(around, "HERE"),
		"guard":       fmt.Sprintf(around, "guard: {HERE}"),
		"subprocess":  fmt.Sprintf(around, "processes: {q: {HERE}}"),
		"transaction": fmt.Sprintf(around, "transactions: {id: t, type: SPHERE, steps: a, HERE}"),
		"link":        step("call: s, after: {step: a, HERE}"),
		"providers":   step("call: s, providers: {HERE}"),
		"branch":      step("choose: {when: 'true', steps: {id: b, call: s}, HERE}"),
		"loop":        step("loop: {until: 'true', HERE}"),
		"each":        step("each: {in: '[]', HERE}"),
		"ask":         step("ask: {user: u, HERE}"),
		"field":       step("ask: {user: u, fields: {f: {options: [1], HERE}}}"),
	}
	for _, kind := range kindNames {
		places["step "+kind] = step(kind + ": x, HERE")
	}
	places["step steps"] = step("steps: {id: b, call: s}, HERE") // a sound one, so that its words are checked
	for place, text := range places {
		lines = append(lines, language.Keys(t, "yaml, "+place, text)...)
	}
	for alias := range fieldTypes {
		lines = append(lines, fmt.Sprintf("yaml, field: type may be %q", alias))
	}
	return lines
}

// describeXML lists what the reader asks of each element in the samples.
func describeXML(t *testing.T, language compat.Language) (lines []string) {
	for _, name := range annotationElements {
		lines = append(lines, "xml, any element: child "+name)
	}
	for _, name := range annotationAttrs {
		lines = append(lines, "xml, any element: attribute "+name)
	}
	described := map[string]bool{}
	for _, data := range xmlSamples(t) {
		r := &reader{Reader: document.Reader{Limits: canonical.Limits(process.Limits{})}}
		read, err := xmltree.ParseFile(data, r.Limits)
		require.NoError(t, err)
		_, err = r.translateXML(read)
		require.NoError(t, err)
		require.NoError(t, r.Err())
		pristine, _ := xmltree.ParseFile(data, r.Limits)

		var describe func(e, twin *xmltree.Element)
		describe = func(e, twin *xmltree.Element) {
			for i, child := range e.Children {
				describe(child, twin.Children[i])
			}
			for _, asked := range askedOf(e) {
				at := fmt.Sprintf("xml, %s: %s", e.Name, asked)
				if attribute, is := strings.CutPrefix(asked, "attribute "); is && !described[at] {
					lines = append(lines, language.Words(at, func(word string) string {
						attributes := twin.Attrs
						defer func() { twin.Attrs = attributes }()
						twin.Attrs = slices.DeleteFunc(slices.Clone(attributes), func(a *xmltree.Attr) bool { return a.Name == attribute })
						twin.Set(attribute, word)
						return fmt.Sprint(language.Read(pristine.Document()))
					})...)
				}
				described[at] = true
			}
		}
		describe(read, pristine)
	}
	return slices.AppendSeq(lines, maps.Keys(described))
}

// xmlSamples have every element between them. The smallest is first, since the
// first with an attribute is read once more for each of its words.
func xmlSamples(t *testing.T) [][]byte {
	read := func(name string) []byte {
		data, err := os.ReadFile("testdata/" + name)
		require.NoError(t, err)
		return data
	}
	def, _, err := Parse(read("everything.yaml"), Options{})
	require.NoError(t, err)
	written, err := Write(def, XML)
	require.NoError(t, err)
	return [][]byte{read("inline.xml"), read("theatre.xml"), read("older.xml"), read("xpdl.xml"), written}
}

// askedOf adds to an element what nobody has asked for, to be told what they have.
func askedOf(e *xmltree.Element) (asked []string) {
	e.Attrs, e.Children = []*xmltree.Attr{{Name: compat.Nonsense}}, []*xmltree.Element{{Name: compat.Nonsense}}
	e.Unread(func(l xmltree.Leftover) bool {
		for _, name := range l.Instead {
			asked = append(asked, map[bool]string{true: "attribute ", false: "child "}[l.IsAttr]+name)
		}
		return true
	})
	return asked
}
