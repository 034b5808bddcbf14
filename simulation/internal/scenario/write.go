package scenario

import (
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v4"

	"github.com/sojourn-engine/sojourn/dpdl"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/process"
	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

// maxFlowWidth is the most that is put on one line.
const maxFlowWidth = 100

// Write spells a scenario as one file, definitions included, which [Read] turns
// back into a scenario with the same runs. It leaves out defaults, and rules for
// steps that no process has.
func Write(s *Scenario) ([]byte, error) {
	var steps []string
	for _, p := range s.Processes {
		steps = append(steps, stepsOf(p.Graph)...)
	}
	tidy := *s
	tidy.Rules = slices.DeleteFunc(slices.Clone(s.Rules), func(r world.Rule) bool { return r.Step != "" && !slices.Contains(steps, r.Step) })
	if len(tidy.Rules) == 0 {
		tidy.Rules = nil
	}
	var w writer
	root := w.object(reflect.ValueOf(tidy), reflect.ValueOf(defaults()))
	if root.Style = 0; w.err != nil {
		return nil, w.err
	}
	return yaml.Dump(root, yaml.WithIndent(2), yaml.WithCompactSeqIndent(false), yaml.WithLineWidth(-1), yaml.WithUnicode(true))
}

type writer struct {
	err error
}

// write returns v as YAML, of a struct only where it differs from usual.
func (w *writer) write(v, usual reflect.Value) *yaml.Node {
	switch kind := v.Kind(); {
	case v.Type() == durationType:
		return plain(value.FormatDuration(time.Duration(v.Int())))
	case kind == reflect.Bool:
		return plain(strconv.FormatBool(v.Bool()))
	case v.CanInt():
		return plain(strconv.FormatInt(v.Int(), 10))
	case v.CanUint():
		return plain(strconv.FormatUint(v.Uint(), 10))
	case v.CanFloat():
		number := strconv.FormatFloat(v.Float(), 'g', -1, 64)
		if !strings.ContainsAny(number, ".e") {
			number += ".0"
		}
		return plain(number)
	case kind == reflect.String:
		return text(v.String())
	case kind == reflect.Struct:
		return w.object(v, usual)
	case kind == reflect.Slice:
		n := &yaml.Node{Kind: yaml.SequenceNode}
		for _, item := range v.Seq2() {
			n.Content = append(n.Content, w.part(item))
		}
		return fit(n)
	case kind == reflect.Map:
		n, entries := &yaml.Node{Kind: yaml.MappingNode}, map[string]reflect.Value{}
		for key, value := range v.Seq2() {
			entries[key.String()] = value
		}
		for _, key := range slices.Sorted(maps.Keys(entries)) {
			n.Content = append(n.Content, text(key), w.part(entries[key]))
		}
		return fit(n)
	case v.IsNil():
		return plain("null")
	default:
		return w.part(v.Elem())
	}
}

func (w *writer) part(v reflect.Value) *yaml.Node { return w.write(v, reflect.Zero(v.Type())) }

func (w *writer) object(v, usual reflect.Value) *yaml.Node {
	n := &yaml.Node{Kind: yaml.MappingNode}
	for _, f := range fieldsOf(v.Type()) {
		value, err := v.FieldByIndexErr(f.Index)
		if err != nil {
			continue
		}
		normal, err := usual.FieldByIndexErr(f.Index)
		if err != nil {
			// An embedded pointer is there if any of its keys is, so the first
			// is written even if it is zero.
			if normal = reflect.Zero(f.Type); f.Index[len(f.Index)-1] == 0 {
				n.Content = append(n.Content, plain(f.key), w.part(value))
				continue
			}
		}
		if !reflect.DeepEqual(value.Interface(), normal.Interface()) {
			n.Content = append(n.Content, plain(f.key), w.write(value, normal))
		}
	}
	if s, ok := v.Interface().(world.Submission); ok {
		n.Content = append(n.Content, plain("definition"), w.definition(s.Graph.Definition))
	}
	return fit(n)
}

func (w *writer) definition(def *process.Definition) *yaml.Node {
	var file yaml.Node
	data, err := dpdl.Write(def, dpdl.YAML)
	if err == nil {
		err = yaml.Unmarshal(data, &file)
	}
	if err != nil {
		w.err = err
		return plain("null")
	}
	return file.Content[0]
}

// fit puts a short collection on one line.
func fit(n *yaml.Node) *yaml.Node {
	if width(n) <= maxFlowWidth {
		n.Style = yaml.FlowStyle
	}
	return n
}

func width(n *yaml.Node) int {
	sum := len(n.Value) + len(", ")
	for _, child := range n.Content {
		if child.Kind != yaml.ScalarNode && child.Style != yaml.FlowStyle {
			return maxFlowWidth + 1
		}
		sum += width(child)
	}
	return sum
}

func plain(s string) *yaml.Node { return &yaml.Node{Kind: yaml.ScalarNode, Value: s} }

var (
	simpleWord = regexp.MustCompile(`^[A-Za-z][\w-]*$`)
	keyword    = regexp.MustCompile(`^(?i:true|false|null)$`)
)

// text returns a scalar that reads back as the text s.
func text(s string) *yaml.Node {
	n := plain(s)
	if !simpleWord.MatchString(s) || keyword.MatchString(s) {
		n.Style = yaml.DoubleQuotedStyle
	}
	return n
}
