package scenario

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sojourn-engine/sojourn/internal/dpdl/document"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/internal/text/typo"
	"github.com/sojourn-engine/sojourn/process"
)

const (
	// MaxBytes bounds a scenario file, and again all the files that it names together.
	MaxBytes = 8 << 20
	// maxObjects bounds its peers, services, links, processes, rules and actions together.
	maxObjects = 100_000
	// maxDuration keeps sums of durations far from overflowing.
	maxDuration = 10 * 365 * 24 * time.Hour
)

// An Opener returns the path and the content of a file that a scenario names.
type Opener func(name string) (path string, data []byte, err error)

// A reader fills in a scenario, and reads on past mistakes.
type reader struct {
	document.Reader
	*Scenario
	path string
	open Opener
	// names holds the peers, services and steps so far. Fields are read in the
	// order of their struct, which declares before it refers.
	names     map[string][]string
	declared  map[[2]string]bool         // the same, by kind and name
	files     map[[2]string]*graph.Graph // by name and process
	fileBytes int
	objects   int
	hints     typo.Hinter
	copies    map[string][]string // the peers that each name with copies stands for
	linked    map[[2]string]bool
	warnings  []string
	warned    map[string]bool
	elsewhere []error // mistakes in other files
	partial   bool    // a definition is missing, so the steps are not all known
}

// Read parses the scenario file at path. The error has a line for each mistake,
// which starts with FILE:LINE:COL, as does each warning.
func Read(path string, data []byte, open Opener) (_ *Scenario, warnings []string, _ error) {
	var file document.Reader
	root, err := file.ParseWithin(data, process.LimitError{Name: "on the bytes of a scenario", Max: MaxBytes})
	if err != nil {
		return nil, nil, inFile(path, err)
	}
	if root.Get("dpdl") != nil {
		return nil, nil, inFile(path, errors.New(`this is a process; a scenario has "peers", and names it as a "file" under "processes"`))
	}
	r := &reader{
		Reader: file, Scenario: new(defaults()), path: path, open: open,
		names: map[string][]string{}, copies: map[string][]string{}, linked: map[[2]string]bool{}, warned: map[string]bool{},
		declared: map[[2]string]bool{}, files: map[[2]string]*graph.Graph{},
	}
	// The definitions are compiled within the limits.
	r.read(root.Get("limits"), reflect.ValueOf(&r.Setup.Limits).Elem(), nil)
	r.object(root, reflect.ValueOf(r.Scenario).Elem())
	r.checkCounts(root)
	if len(r.Links) == 0 && len(r.Peers) > maxMesh {
		r.Errorf(root.Get("peers").KeyPos, `more than %d peers need "links": without any, each is linked to every other`, maxMesh)
	}
	if err := errors.Join(append(r.elsewhere, inFile(path, r.Err()))...); err != nil {
		return nil, nil, err
	}
	for _, w := range r.Warnings() {
		r.warn(path, w)
	}
	return r.Scenario, r.warnings, nil
}

// inFile puts a file's name before each of the problems in err.
func inFile(path string, err error) error {
	var lines []error
	for _, p := range problemsOf(err) {
		lines = append(lines, fmt.Errorf("%s:%d:%d: %s", path, max(1, p.Line), max(1, p.Col), strings.ReplaceAll(p.Message, "\n", " ")))
	}
	return errors.Join(lines...)
}

func problemsOf(err error) (problems process.Problems) {
	if err != nil && !errors.As(err, &problems) {
		problems = process.Problems{{Message: err.Error()}}
	}
	return problems
}

// read sets v from n, unless n is null.
func (r *reader) read(n *document.Node, v reflect.Value, tags tags) {
	if n.Is(document.Null) {
		return
	}
	switch kind := v.Kind(); {
	case v.Type() == durationType:
		v.SetInt(int64(r.duration(n, tags.has("signed"))))
	case kind == reflect.Bool:
		v.SetBool(r.Bool(n))
	case kind == reflect.Int:
		v.SetInt(int64(r.count(n, tags)))
	case kind == reflect.Uint64:
		seed, err := strconv.ParseUint(n.Text, 10, 64)
		if v.SetUint(seed); err != nil {
			r.Errorf(n.Pos, "%s: expected a whole number from 0 to 2^64-1", n.Key)
		}
	case kind == reflect.Float64:
		odds, err := strconv.ParseFloat(n.Text, 64)
		if v.SetFloat(odds); err != nil || !(0 <= odds && odds <= 1) {
			r.Errorf(n.Pos, "%s: expected a probability from 0 to 1", n.Key)
		}
	case kind == reflect.String:
		v.SetString(r.word(n, choices[v.Type()], tags))
	case kind == reflect.Interface:
		if value := r.Value(n); value != nil {
			v.Set(reflect.ValueOf(value))
		}
	case kind == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		r.read(n, v.Elem(), tags)
	case kind == reflect.Map:
		v.Set(reflect.MakeMap(v.Type()))
		entries := r.Named
		if v.Type().Elem().Kind() == reflect.Interface && !tags.has("variables") {
			entries = r.Map
		}
		for _, entry := range entries(n) {
			value := reflect.New(v.Type().Elem()).Elem()
			r.read(entry, value, tags)
			v.SetMapIndex(reflect.ValueOf(entry.Key), value)
		}
	case kind == reflect.Slice:
		r.list(n, v, tags)
	case kind == reflect.Struct:
		r.object(n, v)
	default:
		panic("a scenario cannot hold a " + v.Type().String())
	}
}

func (r *reader) list(n *document.Node, v reflect.Value, tags tags) {
	v.Set(reflect.MakeSlice(v.Type(), 0, 0))
	for _, item := range r.List(n) {
		if item.Is(document.Null) {
			r.Errorf(item.Pos, "the item is empty")
			continue
		}
		v.Set(reflect.Append(v, reflect.Zero(v.Type().Elem())))
		r.read(item, v.Index(v.Len()-1), tags)
		if r.objects > maxObjects {
			return
		}
		r.complete(item, v.Addr().Interface())
	}
}

func (r *reader) object(n *document.Node, v reflect.Value) {
	if r.objects++; r.objects > maxObjects {
		if r.objects == maxObjects+1 {
			r.Errorf(n.Pos, "a scenario may have %d entries", maxObjects)
		}
		return
	}
	fields, keys := fieldsOf(v.Type()), slices.Clone(extraKeys[v.Type()])
	for _, f := range fields {
		keys = append(keys, f.key)
	}
	// A key that seems to be missing is most likely the one that is misspelt.
	sound := r.Keys(n, keys...)
	for _, f := range fields {
		entry := n.Get(f.key)
		if sound && f.tags.has("required") && (entry == nil || entry.Text == "" && len(entry.Children) == 0) {
			r.Errorf(n.Pos, "%q is missing or empty", f.key)
		}
		if entry.Is(document.Null) {
			continue
		}
		if outer := v.Field(f.Index[0]); len(f.Index) > 1 && outer.Kind() == reflect.Pointer && outer.IsNil() {
			outer.Set(reflect.New(outer.Type().Elem()))
		}
		r.read(entry, v.FieldByIndex(f.Index), f.tags)
	}
}

func (r *reader) duration(n *document.Node, signed bool) time.Duration {
	unsigned, sign := *n, time.Duration(1)
	if text, negative := strings.CutPrefix(n.Text, "-"); negative && signed {
		unsigned.Text, sign = text, -1
	}
	d := r.Duration(&unsigned)
	if d > maxDuration {
		r.Errorf(n.Pos, "%s: the longest is %s", n.Key, value.FormatDuration(maxDuration))
	}
	return sign * d
}

func (r *reader) count(n *document.Node, tags tags) int {
	i := r.Int(n)
	switch {
	case i < 0 && !tags.has("signed"):
		r.Errorf(n.Pos, "%s: it cannot be negative", n.Key)
	case i >= len(r.Processes) && tags.has("process"):
		r.Errorf(n.Pos, "there is no process %d: they count from 0, and the scenario has %d", i, len(r.Processes))
	}
	return i
}

func (r *reader) word(n *document.Node, choices []string, tags tags) string {
	text := r.Name(n)
	if choices != nil {
		r.among(n, "word", choices)
	}
	for _, kind := range []string{"peer", "service", "step"} {
		if tags.has(kind) && text != "" && (kind != "step" || !r.partial) {
			r.among(n, kind, r.names[kind])
		}
	}
	return text
}

// among checks that a scalar is one of the known names.
func (r *reader) among(n *document.Node, kind string, known []string) {
	const maxListed = 20
	name := value.Name(n.Text)
	if !n.Is(document.Scalar) || r.declared[[2]string{kind, name}] || r.names[kind] == nil && slices.Contains(known, name) {
		return
	}
	hint := r.hints.Hint(name, func() []string { return known })
	if hint == "" && 0 < len(known) && len(known) <= maxListed {
		hint = "; expected one of " + strings.Join(known, ", ")
	}
	r.Errorf(n.Pos, "unknown %s %.60q%s", kind, n.Text, hint)
}
