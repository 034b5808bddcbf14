package cel

import (
	"fmt"
	"slices"

	"github.com/google/cel-go/common/ast"
	"github.com/google/cel-go/common/operators"
	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/common/types/ref"
	cel "github.com/google/cel-go/parser"
)

// maxDepth bounds both the brackets and the tree, in which a + b + c is two
// levels. cel-go takes quadratic time to plan a long chain such as a.b.c.
const maxDepth = 250

var errTooDeep = fmt.Errorf("it is over the limit of %d levels of brackets, operators and fields", maxDepth)

// Parse returns the tree of an expression, with its macros expanded. The error
// is the first mistake.
func Parse(src string, macros []cel.Macro) (ast.Expr, error) {
	p := parser{scanner: scanner{src: src}, macros: macros}
	p.next()
	root := p.expr()
	if p.kind != end {
		p.unexpected("an operator")
	}
	if p.err == nil && p.tallest > maxDepth {
		return nil, errTooDeep
	}
	return root, p.err
}

// A parser has a method for each rule of CEL's grammar.
type parser struct {
	scanner
	builder
	macros []cel.Macro
	depth  int
}

func (p *parser) accept(symbol string) bool {
	found := p.text == symbol
	if found {
		p.next()
	}
	return found
}

func (p *parser) expect(symbol string) {
	if !p.accept(symbol) {
		p.unexpected(`"` + symbol + `"`)
	}
}

func (p *parser) unexpected(wanted string) {
	switch {
	case p.kind == end:
		p.failAt(p.offset, "it ends too early")
	case p.text == "=", p.text == "&", p.text == "|":
		p.failAt(p.offset, "%s is not an operator; write %[1]s%[1]s", p.text)
	default:
		p.failAt(p.offset, "expected %s, found %.40q", wanted, p.text)
	}
}

func (p *parser) expr() ast.Expr {
	if p.depth++; p.depth > maxDepth && p.err == nil {
		p.err, p.token = errTooDeep, token{offset: len(p.src)}
	}
	e := p.or()
	if p.accept("?") {
		then := p.or()
		p.expect(":")
		e = p.NewCall(operators.Conditional, e, then, p.expr())
	}
	p.depth--
	return e
}

func (p *parser) or() ast.Expr  { return p.logical("||", operators.LogicalOr, p.and) }
func (p *parser) and() ast.Expr { return p.logical("&&", operators.LogicalAnd, p.relation) }

func (p *parser) logical(symbol, function string, term func() ast.Expr) ast.Expr {
	terms := []ast.Expr{term()}
	for p.accept(symbol) {
		terms = append(terms, term())
	}
	return p.balanced(function, terms)
}

func (p *parser) relation() ast.Expr { return p.chain(p.sum, "<", "<=", ">", ">=", "==", "!=", "in") }
func (p *parser) sum() ast.Expr      { return p.chain(p.product, "+", "-") }
func (p *parser) product() ast.Expr  { return p.chain(p.unary, "*", "/", "%") }

// chain reads operators of one precedence, which bind to the left.
func (p *parser) chain(operand func() ast.Expr, symbols ...string) ast.Expr {
	e := operand()
	for slices.Contains(symbols, p.text) {
		function, _ := operators.Find(p.next().text)
		e = p.NewCall(function, e, operand())
	}
	return e
}

// unary cancels signs in pairs. One minus before a number is part of it, or the
// least int could not be written.
func (p *parser) unary() ast.Expr {
	sign, function := "-", operators.Negate
	if p.text == "!" {
		sign, function = "!", operators.LogicalNot
	}
	first, count := p.token, 0
	for p.accept(sign) {
		count++
	}
	if sign == "-" && count == 1 && p.atSignedNumber() {
		p.token, count = first, 0
	}
	e := p.member()
	if count%2 == 1 {
		return p.NewCall(function, e)
	}
	return e
}

func (p *parser) atSignedNumber() bool { return p.kind == number && !isUnsigned(p.text) }

func (p *parser) member() ast.Expr {
	for e := p.primary(); ; {
		switch {
		case p.accept("."):
			e = p.field(e)
		case p.accept("["):
			function := operators.Index
			if p.accept("?") {
				function = operators.OptIndex
			}
			e = p.NewCall(function, e, p.expr())
			p.expect("]")
		case p.text == "{" && (e.Kind() == ast.IdentKind || e.Kind() == ast.SelectKind):
			p.failAt(p.offset, `there are no message types; write a map, such as {"name": 1}`)
		default:
			return e
		}
	}
}

func (p *parser) field(of ast.Expr) ast.Expr {
	optional := p.accept("?")
	if p.kind != word && p.kind != quotedWord {
		p.unexpected("the name of a field")
	}
	name := p.next()
	if name.kind == quotedWord {
		name.text = name.text[1 : len(name.text)-1]
	}
	switch {
	case optional:
		return p.NewCall(operators.OptSelect, of, p.NewLiteral(types.String(name.text)))
	case name.kind == word && p.accept("("):
		return p.call(name, of)
	}
	return p.NewSelect(of, name.text)
}

var keywords = map[string]ref.Val{"true": types.True, "false": types.False, "null": types.NullValue}

func (p *parser) primary() ast.Expr {
	offset, value := p.offset, keywords[p.text]
	var err error
	switch {
	case p.kind == word, p.text == ".":
		return p.name()
	case p.accept("("):
		e := p.expr()
		p.expect(")")
		return e
	case p.accept("["):
		return p.list()
	case p.accept("{"):
		return p.entries()
	case value != nil:
		p.next()
	case p.kind == text:
		value, err = textOf(p.next().text)
	case p.kind == number:
		value, err = numberOf("", p.next().text)
	case p.accept("-") && p.atSignedNumber():
		value, err = numberOf("-", p.next().text)
	default:
		p.unexpected("a value")
	}
	if err != nil {
		p.failAt(offset, "%v", err)
	}
	if p.err != nil {
		value = types.NullValue
	}
	return p.NewLiteral(value)
}

// name reads a variable, or the call of a function.
func (p *parser) name() ast.Expr {
	rooted := p.accept(".")
	if p.kind != word {
		p.unexpected("a name")
	} else if isReserved(p.text) {
		p.failAt(p.offset, "%s is a reserved word", p.text)
	}
	name := p.next()
	if rooted {
		name.text = "." + name.text
	}
	if p.accept("(") {
		return p.call(name, nil)
	}
	return p.NewIdent(name.text)
}

// call reads arguments and their closing bracket. A function has no target.
func (p *parser) call(name token, target ast.Expr) ast.Expr {
	var args []ast.Expr
	for more := p.text != ")"; more; more = p.accept(",") {
		args = append(args, p.expr())
	}
	p.expect(")")
	for _, macro := range p.macros {
		const anyCount = 0
		if macro.Function() != name.text || macro.IsReceiverStyle() != (target != nil) || macro.ArgCount() != len(args) && macro.ArgCount() != anyCount {
			continue
		}
		// A macro that gives neither has declined.
		if e, mistake := macro.Expander()(&p.builder, target, args); mistake != nil {
			p.failAt(name.offset, "%s", mistake.Message)
		} else if e != nil {
			return e
		}
	}
	if target == nil {
		return p.NewCall(name.text, args...)
	}
	return p.NewMemberCall(name.text, target, args...)
}

// items reads up to a closing bracket, before which a comma may stand.
func (p *parser) items(closing string, read func(optional bool)) {
	for more := !p.accept(","); more && p.text != closing; more = p.accept(",") {
		read(p.accept("?"))
	}
	p.expect(closing)
}

func (p *parser) list() ast.Expr {
	var items []ast.Expr
	var optionals []int32
	p.items("]", func(optional bool) {
		if optional {
			optionals = append(optionals, int32(len(items)))
		}
		items = append(items, p.expr())
	})
	return factory.NewList(p.id(items...), items, optionals)
}

func (p *parser) entries() ast.Expr {
	var entries []ast.EntryExpr
	var parts []ast.Expr
	p.items("}", func(optional bool) {
		key := p.expr()
		p.expect(":")
		value := p.expr()
		entries, parts = append(entries, factory.NewMapEntry(p.id(), key, value, optional)), append(parts, key, value)
	})
	return factory.NewMap(p.id(parts...), entries)
}
