package value

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/sojourn-engine/sojourn/internal/process/canonical"
	"github.com/sojourn-engine/sojourn/process"
)

// An Expr is a compiled CEL expression or template. It is immutable and safe
// for concurrent use.
//
// Variables are dynamically typed, and numbers of any kind mix freely, so
// 2 * 1.5 is 3.0 and 1 == 1.0. Two whole numbers divide as they do in CEL:
// 7 / 2 is 3, and 7 / 2.0 is 3.5. Comprehensions visit a map in key order.
// CEL's strings, math, lists and optional extensions are included. There is no
// clock, and a time zone is UTC or an offset.
type Expr struct {
	source any // the text of an expression, or the value of a template
	root   exprPart
	reads  []string
	limits process.Limits
}

// A Compiler compiles the expressions of one definition, each source once.
// What it counts does not depend on the shared cache, so every peer agrees.
type Compiler struct {
	limits process.Limits
	seen   map[string]func() (*formula, error)
	bytes  int
	// skimFrom, unless it is zero, is the count of bytes from which expressions are only counted.
	skimFrom int
}

// skimFrom is more CEL than any but a generated definition has.
const skimFrom = 64 << 10

// WithCompiler has build compile a definition, and report whether that is past a limit.
//
// To compile CEL takes up to 300 times its length in memory, which is too much to
// spend on a refusal. So a first run only counts all but the first expressions. If it has
// left any out and the definition is within its limits, build runs a second time.
func WithCompiler(limits process.Limits, build func(*Compiler) (overLimit bool)) {
	trial := NewCompiler(limits)
	trial.skimFrom = skimFrom
	if overLimit := build(trial); !overLimit && trial.bytes > skimFrom {
		build(NewCompiler(limits))
	}
}

var errSkimmed = errors.New("it was only counted")

func NewCompiler(limits process.Limits) *Compiler {
	return &Compiler{limits: canonical.Limits(limits), seen: map[string]func() (*formula, error){}}
}

func (c *Compiler) Overspent() bool { return c.bytes > c.limits.ExpressionBytes }

func (c *Compiler) formula(src string) (*formula, error) {
	src = strings.TrimSpace(src)
	if c.seen[src] == nil {
		// One that is too long is refused unread, with a message of its own.
		if len(src) <= maxFormulaBytes && plainPath(src) == nil {
			c.bytes += len(src)
		}
		if c.Overspent() {
			return nil, &process.LimitError{Name: "expressionBytes", Max: c.limits.ExpressionBytes}
		}
		if c.skimFrom > 0 && c.bytes > c.skimFrom {
			skimmed := &formula{src: src, program: func() (*celProgram, error) { return nil, errSkimmed }}
			c.seen[src] = func() (*formula, error) { return skimmed, nil }
		} else {
			c.seen[src] = sync.OnceValues(func() (*formula, error) { return compileFormula(src) })
		}
	}
	return c.seen[src]()
}

// CompileExpr compiles one bare CEL expression.
func CompileExpr(src string, limits process.Limits) (*Expr, error) {
	return NewCompiler(limits).Expr(src)
}

// Expr compiles one bare CEL expression.
func (c *Compiler) Expr(src string) (*Expr, error) {
	f, err := c.formula(src)
	if err != nil {
		return nil, err
	}
	return &Expr{source: src, root: f, reads: f.reads, limits: c.limits}, nil
}

// Reads returns the names that e looks up, sorted. The name for steps.ID.peer
// is "steps.ID".
func (e *Expr) Reads() []string {
	if e == nil {
		return nil
	}
	return slices.Clone(e.reads)
}

// Eval returns the value of e, or nil for a nil Expr. A timestamp becomes
// RFC 3339 text, a duration text such as 90s, and bytes base64. All the
// expressions of a template share one cost limit.
func (e *Expr) Eval(lookup func(name string) any) (any, error) {
	if v, ok := e.Constant(); ok {
		return v, nil
	}
	run := &evaluation{lookup: lookup, limits: e.limits, result: newRoom(e.limits)}
	v, err := e.root.value(run, 0)
	if err != nil {
		return nil, err
	}
	return v, nil
}

// Holds evaluates e as a condition. A nil Expr holds.
func (e *Expr) Holds(lookup func(name string) any) (bool, error) {
	if e == nil {
		return true, nil
	}
	v, err := e.Eval(lookup)
	if err != nil {
		return false, err
	}
	holds, ok := v.(bool)
	if !ok {
		return false, exprError(e.String(), fmt.Errorf("gives %s, not true or false", oneLine(jsonText(v))))
	}
	return holds, nil
}

// Text evaluates e as text. Any other value is written as JSON, and a nil Expr
// gives "".
func (e *Expr) Text(lookup func(name string) any) (string, error) {
	if e == nil {
		return "", nil
	}
	v, err := e.Eval(lookup)
	if err != nil {
		return "", err
	}
	return valueText(v), nil
}

// Constant returns the value of a template that has no expression in it.
func (e *Expr) Constant() (any, bool) {
	if e == nil {
		return nil, true
	}
	fixed, ok := e.root.(fixedPart)
	return fixed.v, ok
}

// String returns e as it was written.
func (e *Expr) String() string {
	if e == nil {
		return ""
	}
	return valueText(e.source)
}

func valueText(v any) string {
	if s, ok := v.(string); ok {
		return s
	}
	return jsonText(v)
}

func jsonText(v any) string {
	var b strings.Builder
	enc := json.NewEncoder(&b)
	enc.SetEscapeHTML(false)
	_ = enc.Encode(v) // every value has a JSON form
	return strings.TrimSuffix(b.String(), "\n")
}

func exprError(src string, err error) error {
	return fmt.Errorf("expression %s: %w", quoteShort(src), err)
}

// oneLine makes a message that may hold users' text short and printable.
func oneLine(s string) string {
	var b strings.Builder
	for _, r := range clip(s, 200) {
		if strconv.IsPrint(r) {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return b.String()
}
