package value

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/google/cel-go/cel"
	"github.com/google/cel-go/common/ast"
	"github.com/google/cel-go/ext"
	"github.com/google/cel-go/interpreter"

	celsyntax "github.com/sojourn-engine/sojourn/internal/process/cel"
	"github.com/sojourn-engine/sojourn/process"
)

const (
	// maxFormulaBytes bounds the time of one parse. It is some 400 lines of CEL.
	maxFormulaBytes = 32 << 10
	// maxPathFields keeps a plain path well inside the depth that CEL parses.
	maxPathFields = 32
	// The cache holds a few thousand ordinary expressions. An entry counts as
	// its source, plus a share for the parts of a program that do not grow.
	formulaCacheBytes = 512 << 10
	formulaEntryBytes = 64
)

// celEnv pins each extension's version, because a function is only safe once
// its cost is known to [evaluation.pay].
var celEnv = sync.OnceValue(func() *cel.Env {
	env, err := cel.NewEnv(
		cel.OptionalTypes(cel.OptionalTypesVersion(2)),
		ext.Strings(ext.StringsVersion(5)),
		ext.Math(ext.MathVersion(2)),
		ext.Lists(ext.ListsVersion(2)),
	)
	if err != nil {
		panic(err) // the options are fixed
	}
	return env
})

var celMacros = sync.OnceValue(func() []cel.Macro { return celEnv().Macros() })

// A formula is one CEL expression. It depends on its source alone, so every
// Expr that contains the source shares it.
type formula struct {
	src   string
	reads []string // sorted
	// path is set for a plain path such as a.b.c, whose program is then built
	// only when CEL is needed to say why the path leads nowhere.
	path    []string
	program func() (*celProgram, error)
}

var formulaCache struct {
	sync.Mutex
	bySource map[string]*formula
	bytes    int
}

func compileFormula(src string) (*formula, error) {
	src = strings.TrimSpace(src)
	cache := &formulaCache
	cache.Lock()
	f := cache.bySource[src]
	cache.Unlock()
	if f != nil {
		return f, nil
	}
	// The copy keeps the cache from holding a whole definition alive.
	f, err := newFormula(strings.Clone(src))
	if err != nil {
		return nil, exprError(src, err)
	}
	size := len(src) + formulaEntryBytes
	cache.Lock()
	defer cache.Unlock()
	if cache.bySource == nil || cache.bytes+size > formulaCacheBytes {
		cache.bySource, cache.bytes = map[string]*formula{}, 0
	}
	cache.bySource[f.src] = f
	cache.bytes += size
	return f, nil
}

func newFormula(src string) (*formula, error) {
	switch {
	case src == "":
		return nil, errors.New("it is empty")
	case len(src) > maxFormulaBytes:
		return nil, fmt.Errorf("it is longer than %d bytes", maxFormulaBytes)
	}
	f := &formula{src: src, path: plainPath(src)}
	f.program = sync.OnceValues(func() (*celProgram, error) { return compileCEL(src) })
	if f.path != nil {
		f.path[0] = Name(f.path[0])
		f.reads = f.path[:1]
		return f, nil
	}
	program, err := f.program()
	if err != nil {
		return nil, err
	}
	f.reads = slices.Sorted(slices.Values(program.names))
	return f, nil
}

// plainPath returns the names in a source such as a.b.c, and otherwise nil.
func plainPath(src string) []string {
	path := strings.SplitN(src, ".", maxPathFields+1)
	if len(path) > maxPathFields || slices.ContainsFunc(path, func(name string) bool { return name == "steps" || !celsyntax.IsName(name) }) {
		return nil
	}
	return path
}

func (f *formula) value(run *evaluation, depth int) (v any, err error) {
	if found, ok := f.follow(run); ok {
		v, err = run.result.normalize(found, depth)
	} else {
		v, err = f.interpret(run, depth)
	}
	if err != nil {
		return nil, exprError(f.src, err)
	}
	return v, nil
}

// follow evaluates a plain path without CEL, and reports whether it could.
func (f *formula) follow(run *evaluation) (any, bool) {
	if f.path == nil {
		return nil, false
	}
	v := run.lookup(f.path[0])
	for _, field := range f.path[1:] {
		m, _ := v.(map[string]any)
		var ok bool
		if v, ok = m[field]; !ok {
			return nil, false
		}
	}
	return v, true
}

func (f *formula) interpret(run *evaluation, depth int) (any, error) {
	program, err := f.program()
	if err != nil {
		return nil, err
	}
	run.spent += program.cost
	out, _, err := program.Eval(celVariables{run, program.names})
	switch {
	case run.Overspent():
		return nil, &process.LimitError{Name: "expressionCost", Max: run.limits.ExpressionCost}
	case err == nil:
		return run.result.export(out, depth)
	case err.Error() == noOverload:
		// Calls explain themselves, so this is from &&, || or ?:.
		return nil, errors.New("a condition in it is not true or false")
	}
	return nil, errors.New(oneLine(err.Error()))
}

type celProgram struct {
	cel.Program
	names []string // of the variables, which the program knows by index
	cost  int      // of everything outside its comprehensions
}

// compileCEL skips CEL's type checker, which has nothing to go on when every
// variable is dynamic and would refuse 1 + 0.5. The rewriter checks the calls.
func compileCEL(src string) (*celProgram, error) {
	root, err := celsyntax.Parse(src, celMacros())
	if err != nil {
		return nil, errors.New(oneLine(err.Error()))
	}
	w := newRewriter(root)
	root.SetKindCase(w.rewrite(root))
	if w.err != nil {
		return nil, w.err
	}
	program, err := celEnv().PlanProgram(ast.NewAST(root, nil), cel.CustomDecoratorV2(meterCalls))
	if err != nil {
		return nil, errors.New(oneLine(err.Error()))
	}
	return &celProgram{Program: program, names: w.names, cost: w.cost}, nil
}

// celVariables is what a running program sees. No source can spell its names:
// "@0" is the first variable, and evaluationName leads calls to their meter.
type celVariables struct {
	run   *evaluation
	names []string
}

const evaluationName = "#evaluation"

func (celVariables) Parent() interpreter.Activation { return nil }

func (v celVariables) ResolveName(name string) (any, bool) {
	if name == evaluationName {
		return v.run, true
	}
	// For a.b, CEL first asks whether a variable has that whole name.
	if index, ok := strings.CutPrefix(name, "@"); ok && !strings.Contains(index, ".") {
		if i, err := strconv.Atoi(index); err == nil {
			return v.run.lookup(v.names[i]), true
		}
	}
	return nil, false
}
