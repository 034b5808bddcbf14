package value

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/google/cel-go/common/ast"
	"github.com/google/cel-go/common/decls"
	"github.com/google/cel-go/common/operators"
	"github.com/google/cel-go/common/overloads"
	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/parser"

	"github.com/sojourn-engine/sojourn/internal/text/typo"
)

// The rewriter adds these calls wherever CEL would do unbounded or unordered
// work without calling a function.
const (
	guardRange    = "@range"    // what a comprehension visits
	guardRound    = "@round"    // its condition, and the cost of one round
	guardAppend   = "@append"   // an addition to its own result, which is not copied
	guardKey      = "@key"      // an index, or a key in a map literal
	guardOptional = "@optional" // the x of [?x] or {?k: x}
)

// guardField stands around the x of x.f where f is not in the form of [Name].
const guardField = "@field"

// CEL plans a.b.c as each of the variables a, a.b and a.b.c, which is quadratic.
// Past so many fields, the variable is put in a call, whose result has no name.
const maxFieldsOfName = 8

var (
	celTypeNames = strings.Fields("bool bytes double int list map null_type optional_type string type uint")
	errStepsUse  = errors.New(`steps can only be read as steps.ID.peer or steps["ID"].peer`)
)

// A rewriter prepares a parsed expression for evaluation. It numbers the free
// variables, checks the calls, adds the guards, and counts the cost of the nodes.
type rewriter struct {
	ast.ExprFactory
	// asksType is whether type() is called. If not, a word such as list or
	// type can only be meant as a variable.
	asksType bool
	bound    []string // comprehension variables in scope
	names    []string
	indexes  map[string]int // in names
	fields   int            // selected in a row from the node in hand
	cost     int
	err      error // the first
}

func newRewriter(root ast.Expr) *rewriter {
	w := &rewriter{ExprFactory: ast.NewExprFactory(), indexes: map[string]int{}}
	ast.PreOrderVisit(root, ast.NewExprVisitor(func(e ast.Expr) {
		if e.Kind() == ast.CallKind && e.AsCall().FunctionName() == overloads.TypeConvertType {
			w.asksType = true
		}
	}))
	return w
}

func (w *rewriter) fail(err error) {
	if w.err == nil {
		w.err = err
	}
}

func (w *rewriter) rewrite(e ast.Expr) ast.Expr {
	// A name is sought through each comprehension around it.
	w.cost += 1 + len(w.bound)/16
	fields := w.fields
	defer func() { w.fields = fields }()
	if w.fields++; e.Kind() != ast.SelectKind && e.AsCall().FunctionName() != operators.OptSelect {
		w.fields = 0
	}
	switch e.Kind() {
	case ast.LiteralKind:
		w.cost += textCost(len(celText(e.AsLiteral())))
	case ast.IdentKind:
		if fields > maxFieldsOfName {
			return w.NewCall(e.ID(), overloads.TypeConvertDyn, w.ident(e))
		}
		return w.ident(e)
	case ast.SelectKind:
		return w.selection(e)
	case ast.CallKind:
		return w.call(e)
	case ast.ListKind:
		return w.list(e)
	case ast.MapKind:
		return w.entries(e)
	case ast.ComprehensionKind:
		return w.comprehension(e)
	}
	return e
}

func (w *rewriter) guard(name string, e ast.Expr) ast.Expr {
	return w.NewCall(e.ID(), name, w.rewrite(e))
}

func (w *rewriter) ident(e ast.Expr) ast.Expr {
	name := e.AsIdent()
	w.cost += textCost(len(name))
	if slices.Contains(w.bound, name) || w.asksType && slices.Contains(celTypeNames, name) {
		return e
	}
	// A leading dot reaches past comprehension variables.
	if name = strings.TrimPrefix(name, "."); name == "steps" {
		w.fail(errStepsUse)
	}
	return w.variable(e, name)
}

func (w *rewriter) variable(e ast.Expr, name string) ast.Expr {
	name = Name(name)
	i, known := w.indexes[name]
	if !known {
		i, w.names = len(w.names), append(w.names, name)
		w.indexes[name] = i
	}
	return w.NewIdent(e.ID(), "@"+strconv.Itoa(i))
}

func (w *rewriter) selection(e ast.Expr) ast.Expr {
	s := e.AsSelect()
	w.cost += textCost(len(s.FieldName()))
	operand := s.Operand()
	if id, ok := w.stepID(operand); ok && s.FieldName() == "peer" {
		operand = w.variable(operand, "steps."+id)
	} else {
		operand = w.holder(operand, s.FieldName())
	}
	if s.IsTestOnly() {
		return w.NewPresenceTest(e.ID(), operand, s.FieldName())
	}
	return w.NewSelect(e.ID(), operand, s.FieldName())
}

// holder rewrites the operand from which a field is selected.
func (w *rewriter) holder(e ast.Expr, field string) ast.Expr {
	if field == Name(field) {
		return w.rewrite(e)
	}
	return w.NewCall(e.ID(), guardField, w.rewrite(e), w.NewLiteral(e.ID(), types.String(field)))
}

// stepID recognises steps.ID and steps["ID"].
func (w *rewriter) stepID(e ast.Expr) (string, bool) {
	isSteps := func(e ast.Expr) bool { return e.AsIdent() == "steps" && !slices.Contains(w.bound, "steps") }
	if s := e.AsSelect(); e.Kind() == ast.SelectKind && !s.IsTestOnly() {
		return s.FieldName(), isSteps(s.Operand())
	}
	if c := e.AsCall(); c.FunctionName() == operators.Index {
		id, ok := c.Args()[1].AsLiteral().(types.String)
		return string(id), ok && isSteps(c.Args()[0])
	}
	return "", false
}

// call turns every call into the form f(receiver, arguments).
func (w *rewriter) call(e ast.Expr) ast.Expr {
	c := e.AsCall()
	name, args, member := c.FunctionName(), slices.Clone(c.Args()), c.IsMemberFunction()
	if member {
		if full := c.Target().AsIdent() + "." + name; celFunctions()[full] != nil {
			name, member = full, false
		} else {
			args = slices.Insert(args, 0, c.Target())
		}
	}
	if err := checkCELCall(name, member, len(args)); err != nil {
		w.fail(err)
	}
	if name == operators.Add && args[0].AsIdent() == parser.HiddenAccumulatorName {
		name = guardAppend
	}
	for i, arg := range args {
		if i == 1 && (name == operators.Index || name == operators.OptIndex) {
			args[i] = w.guard(guardKey, arg)
		} else if i == 0 && name == operators.OptSelect {
			args[i] = w.holder(arg, celText(args[1].AsLiteral()))
		} else {
			args[i] = w.rewrite(arg)
		}
	}
	return w.NewCall(e.ID(), name, args...)
}

func checkCELCall(name string, member bool, args int) error {
	f := celFunctions()[name]
	if f == nil {
		known := slices.Collect(maps.Keys(celFunctions()))
		for _, macro := range celMacros() {
			if macro.Function() == name {
				return fmt.Errorf("%s does not take these arguments", name)
			}
			known = append(known, macro.Function())
		}
		if near := typo.Nearest(name, known); near != "" {
			return fmt.Errorf("unknown function %s; did you mean %s?", oneLine(name), near)
		}
		return fmt.Errorf("unknown function %s", oneLine(name))
	}
	if slices.ContainsFunc(f.forms, func(o *decls.OverloadDecl) bool {
		return o.IsMemberFunction() == member && len(o.ArgTypes()) == args
	}) {
		return nil
	}
	receiver, params := "", make([]string, len(f.forms[0].ArgTypes()))
	for i, t := range f.forms[0].ArgTypes() {
		params[i] = t.TypeName()
	}
	if f.forms[0].IsMemberFunction() {
		receiver, params = params[0]+".", params[1:]
	}
	return fmt.Errorf("%s is not called this way; one way is %s%s(%s)", name, receiver, name, strings.Join(params, ", "))
}

func (w *rewriter) item(e ast.Expr, optional bool) ast.Expr {
	if optional {
		return w.guard(guardOptional, e)
	}
	return w.rewrite(e)
}

func (w *rewriter) list(e ast.Expr) ast.Expr {
	list := e.AsList()
	items := make([]ast.Expr, list.Size())
	for i, item := range list.Elements() {
		items[i] = w.item(item, list.IsOptional(int32(i)))
	}
	return w.NewList(e.ID(), items, list.OptionalIndices())
}

func (w *rewriter) entries(e ast.Expr) ast.Expr {
	entries := slices.Clone(e.AsMap().Entries())
	for i, entry := range entries {
		m := entry.AsMapEntry()
		entries[i] = w.NewMapEntry(entry.ID(), w.guard(guardKey, m.Key()), w.item(m.Value(), m.IsOptional()), m.IsOptional())
	}
	w.cost += mapLiteralCost
	return w.NewMap(e.ID(), entries)
}

func (w *rewriter) comprehension(e ast.Expr) ast.Expr {
	c := e.AsComprehension()
	over, initial := w.guard(guardRange, c.IterRange()), w.rewrite(c.AccuInit())

	outer := len(w.bound)
	w.bound = append(w.bound, c.AccuVar())
	result := w.rewrite(c.Result())

	// The body is paid for round by round, and not with what surrounds it.
	w.bound = append(w.bound, c.IterVar())
	outside := w.cost
	condition, step := w.rewrite(c.LoopCondition()), w.rewrite(c.LoopStep())
	condition = w.NewCall(e.ID(), guardRound, condition, w.NewLiteral(e.ID(), types.Int(w.cost-outside)))
	w.bound, w.cost = w.bound[:outer], outside

	return w.NewComprehension(e.ID(), over, c.IterVar(), c.AccuVar(), initial, condition, step, result)
}
