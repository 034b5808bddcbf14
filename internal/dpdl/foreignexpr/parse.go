package foreignexpr

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// maxBytes bounds the depth of the parser too.
const maxBytes = 2000

var (
	wrapped = regexp.MustCompile(`(?s)^(?:[$#]\{(.*)\}|=(.*)|return (.*?);?|(.*);)$`)
	token   = regexp.MustCompile(`(?s)"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|\d+(?:\.\d+)?|(?:\w+:)?\$?[\pL_][\pL\pM\d_]*|[=!]==?|[<>]=|<>|&&|\|\||\S`)
	word    = regexp.MustCompile(`^\$?[\pL_][\pL\pM\d_]*$`)
	escapes = strings.NewReplacer(`\\`, `\`, `\"`, `"`, `\'`, `'`, `\n`, "\n", `\t`, "\t")
)

func scan(text string) []string {
	if text = strings.TrimSpace(text); len(text) > maxBytes {
		return nil
	}
	if m := wrapped.FindStringSubmatch(text); m != nil {
		text = strings.Join(m[1:], "")
	}
	return token.FindAllString(text, -1)
}

// The levels of precedence.
const (
	disjunction = iota + 1
	conjunction
	comparison
	sum
	product
	prefix
	atom
)

type operator struct {
	cel   string
	level int
}

var operators = map[string]operator{
	"||": {"||", disjunction}, "or": {"||", disjunction}, "OR": {"||", disjunction},
	"&&": {"&&", conjunction}, "and": {"&&", conjunction}, "AND": {"&&", conjunction},
	"==": {"==", comparison}, "===": {"==", comparison}, "=": {"==", comparison}, "eq": {"==", comparison},
	"!=": {"!=", comparison}, "!==": {"!=", comparison}, "<>": {"!=", comparison}, "ne": {"!=", comparison},
	"<": {"<", comparison}, "lt": {"<", comparison}, "<=": {"<=", comparison}, "le": {"<=", comparison},
	">": {">", comparison}, "gt": {">", comparison}, ">=": {">=", comparison}, "ge": {">=", comparison},
	"+": {"+", sum}, "-": {"-", sum},
	"*": {"*", product}, "/": {"/", product}, "div": {"/", product}, "%": {"%", product}, "mod": {"%", product},
}

// A term is a part of an expression, in CEL.
type term struct {
	text  string
	level int
	like  any    // a value of its type, if that is known
	path  string // if it is a variable, or a field of one
	// pair holds the operands of a compareTo, which has a meaning only beside 0.
	pair []term
}

type parser struct {
	vars   *Variables
	tokens []string
	bound  []string // by some and every
	reads  []string
	failed bool
}

func (p *parser) fail() term {
	p.failed, p.tokens = true, nil
	return term{}
}

func (p *parser) peek(i int) string {
	if i < len(p.tokens) {
		return p.tokens[i]
	}
	return ""
}

func (p *parser) next() string {
	first := p.peek(0)
	p.tokens = p.tokens[min(1, len(p.tokens)):]
	return first
}

func (p *parser) accept(text string) bool {
	return p.peek(0) == text && p.next() != ""
}

func (p *parser) require(text string) {
	if !p.accept(text) {
		p.fail()
	}
}

// binary reads operators that bind tighter than level.
func (p *parser) binary(level int) term {
	left := p.unary()
	for compared := false; ; {
		op := operators[p.peek(0)]
		if op.level <= level {
			return left
		}
		// The languages differ about a < b < c.
		if compared && op.level == comparison {
			return p.fail()
		}
		p.next()
		left, compared = p.combine(left, op, p.binary(op.level)), op.level == comparison
	}
}

func (p *parser) unary() term {
	switch first := p.peek(0); {
	case p.accept("!"):
		return p.not(p.unary())
	case p.accept("not"), p.accept("NOT"):
		return p.not(p.binary(conjunction))
	case p.accept("-"):
		return term{text: "-" + p.within(p.expect(p.unary(), int64(0)), atom), level: prefix, like: int64(0)}
	case first == "empty" && isName(p.peek(1)):
		p.next()
		return term{text: p.within(p.unary(), sum) + ` in [null, "", [], {}]`, level: comparison, like: false}
	case (first == "some" || first == "every") && p.peek(2) == "in":
		return p.quantified()
	}
	t := p.primary()
	for p.accept(".") {
		t = p.member(t, p.next())
	}
	return t
}

func (p *parser) quantified() term {
	macro, item := map[string]string{"some": "exists", "every": "all"}[p.next()], p.next()
	p.require("in")
	list := p.expect(p.unary(), []any{})
	p.require("satisfies")
	p.bound = append(p.bound, item)
	test := p.truth(p.binary(0))
	p.bound = p.bound[:len(p.bound)-1]
	return term{text: p.within(list, atom) + "." + macro + "(" + Identifier(item) + ", " + test.text + ")", level: atom, like: false}
}

func isName(text string) bool {
	return word.MatchString(text) && operators[text].level == 0
}

func (p *parser) primary() term {
	first := p.next()
	switch {
	case first == "(":
		inner := p.binary(0)
		p.require(")")
		return inner
	case len(first) > 1 && (first[0] == '"' || first[0] == '\''):
		text := escapes.Replace(first[1 : len(first)-1])
		return term{text: strconv.Quote(text), level: atom, like: text}
	case first != "" && '0' <= first[0] && first[0] <= '9':
		if _, err := strconv.ParseInt(first, 10, 64); err != nil && !strings.Contains(first, ".") {
			return p.fail()
		}
		return term{text: first, level: atom, like: int64(0)}
	case strings.EqualFold(first, "true"), strings.EqualFold(first, "false"):
		if p.accept("(") {
			p.require(")")
		}
		return term{text: strings.ToLower(first), level: atom, like: false}
	case first == "null", first == "None":
		// A variable here starts with the zero of its type, so the test would mislead.
		return p.fail()
	case slices.Contains([]string{"java", "Math", "System"}, first) && p.peek(0) == ".":
		return p.fail()
	case slices.Contains([]string{"execution", "Boolean"}, first) && p.accept("."):
		return p.function(p.next())
	case p.peek(0) == "(":
		return p.function(first[strings.IndexByte(first, ':')+1:])
	case slices.Contains(p.bound, first):
		return term{text: Identifier(first), level: atom}
	case isName(first):
		return p.variable(strings.TrimPrefix(first, "$") + p.restOfName())
	}
	return p.fail()
}

// restOfName reads on in a name with spaces, which FEEL allows. Only a
// comparison with a constant tells it from prose.
func (p *parser) restOfName() string {
	n := 0
	for isName(p.peek(n)) && !slices.Contains([]string{"is", "not", "satisfies"}, p.peek(n)) {
		n++
	}
	if n == 0 || word.MatchString(p.peek(n)) || operators[p.peek(n)].level != comparison || word.MatchString(p.peek(n+1)) {
		return ""
	}
	rest := " " + strings.Join(p.tokens[:n], " ")
	p.tokens = p.tokens[n:]
	return rest
}

func (p *parser) variable(written string) term {
	name := p.vars.Name(written)
	p.reads = append(p.reads, name)
	return p.at(name)
}

func (p *parser) at(path string) term {
	p.vars.Declare(path, nil)
	return term{text: path, level: atom, like: p.vars.values[path], path: path}
}

func (p *parser) arguments() (list []term) {
	p.require("(")
	for !p.failed && !p.accept(")") {
		if len(list) > 0 {
			p.require(",")
		}
		list = append(list, p.binary(0))
	}
	return list
}
