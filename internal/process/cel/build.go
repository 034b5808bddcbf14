package cel

import (
	"slices"

	"github.com/google/cel-go/common"
	"github.com/google/cel-go/common/ast"
	"github.com/google/cel-go/common/types/ref"
	cel "github.com/google/cel-go/parser"
)

var factory = ast.NewExprFactoryWithAccumulator(cel.HiddenAccumulatorName)

// A builder makes nodes, for the parser and for the macros that it expands, and
// knows how high each stands. Its methods are those of [cel.ExprHelper].
type builder struct {
	// The rest of the interface is for messages and for comprehensions with two
	// variables. No macro in use makes those, which the tests check.
	cel.ExprHelper

	heights []int // by id
	tallest int
}

// id numbers a new node.
func (b *builder) id(children ...ast.Expr) int64 {
	height := 1
	for _, child := range children {
		height = max(height, 1+b.heights[child.ID()-1])
	}
	b.heights, b.tallest = append(b.heights, height), max(b.tallest, height)
	return int64(len(b.heights))
}

func (b *builder) NewLiteral(value ref.Val) ast.Expr { return factory.NewLiteral(b.id(), value) }
func (b *builder) NewIdent(name string) ast.Expr     { return factory.NewIdent(b.id(), name) }
func (b *builder) NewAccuIdent() ast.Expr            { return factory.NewAccuIdent(b.id()) }
func (b *builder) AccuIdentName() string             { return factory.AccuIdentName() }
func (b *builder) Copy(e ast.Expr) ast.Expr          { return factory.CopyExpr(e) }

func (b *builder) NewList(items ...ast.Expr) ast.Expr {
	return factory.NewList(b.id(items...), items, nil)
}

func (b *builder) NewCall(function string, args ...ast.Expr) ast.Expr {
	return factory.NewCall(b.id(args...), function, args...)
}

func (b *builder) NewMemberCall(function string, target ast.Expr, args ...ast.Expr) ast.Expr {
	return factory.NewMemberCall(b.id(append(slices.Clip(args), target)...), function, target, args...)
}

func (b *builder) NewSelect(operand ast.Expr, field string) ast.Expr {
	return factory.NewSelect(b.id(operand), operand, field)
}

func (b *builder) NewPresenceTest(operand ast.Expr, field string) ast.Expr {
	return factory.NewPresenceTest(b.id(operand), operand, field)
}

func (b *builder) NewComprehension(over ast.Expr, item, accumulator string, initial, condition, step, result ast.Expr) ast.Expr {
	return factory.NewComprehension(b.id(over, initial, condition, step, result), over, item, accumulator, initial, condition, step, result)
}

func (b *builder) NewError(_ int64, message string) *common.Error {
	return &common.Error{Message: message}
}

// balanced joins terms with && or || in a tree of the least height.
func (b *builder) balanced(function string, terms []ast.Expr) ast.Expr {
	if len(terms) == 1 {
		return terms[0]
	}
	half := (len(terms) + 1) / 2
	return b.NewCall(function, b.balanced(function, terms[:half]), b.balanced(function, terms[half:]))
}
