package foreignexpr

import (
	"reflect"
	"strconv"
	"strings"
)

// within returns the text of an operand, in brackets if it binds looser than level.
func (p *parser) within(t term, level int) string {
	if t.pair != nil {
		p.fail()
	}
	if t.level < level {
		return "(" + t.text + ")"
	}
	return t.text
}

func zeroOf(like any) any {
	switch like.(type) {
	case string:
		return ""
	case int64, float64:
		return int64(0)
	case bool:
		return false
	case []any:
		return []any{}
	}
	return nil
}

// expect notes that t has the type of like. Other languages convert between
// types, each in its own way, so a mismatch is refused.
func (p *parser) expect(t term, like any) term {
	switch zero := zeroOf(like); {
	case t.pair != nil:
		return p.fail()
	case zero == nil:
	case t.like == nil:
		if t.like = zero; t.path != "" {
			p.vars.Declare(t.path, zero)
		}
	case reflect.TypeOf(zeroOf(t.like)) != reflect.TypeOf(zero):
		return p.fail()
	}
	return t
}

// truth makes a condition of any term: what is empty or zero is false.
func (p *parser) truth(t term) term {
	switch zeroOf(t.like).(type) {
	case string:
		return term{text: p.within(t, sum) + ` != ""`, level: comparison, like: false}
	case int64:
		return term{text: p.within(t, sum) + " != 0", level: comparison, like: false}
	case []any:
		return term{text: p.within(t, sum) + " != []", level: comparison, like: false}
	}
	p.vars.tested[t.path] = true
	return t
}

func (p *parser) not(t term) term {
	return term{text: "!" + p.within(p.truth(t), atom), level: prefix, like: false}
}

func (p *parser) combine(left term, op operator, right term) term {
	if left.pair != nil && right.text == "0" && op.level == comparison {
		left, right = left.pair[0], left.pair[1]
	}
	var like any = false
	switch {
	case op.level < comparison:
		left, right = p.truth(left), p.truth(right)
	case op.level == comparison || op.cel == "+":
		left = p.expect(left, right.like)
		if right = p.expect(right, left.like); op.cel == "+" {
			like = left.like
		} else if op.cel != "==" && op.cel != "!=" && left.like == nil {
			left, right = p.expect(left, int64(0)), p.expect(right, int64(0))
		}
	default:
		like = int64(0)
		left, right = p.expect(left, like), p.expect(right, like)
	}
	if op.cel == "/" { // which in CEL would round
		left = term{text: "double(" + left.text + ")", level: atom}
	}
	return term{text: p.within(left, op.level) + " " + op.cel + " " + p.within(right, op.level+1), level: op.level, like: like}
}

func (p *parser) function(name string) term {
	args := p.arguments()
	if len(args) == 0 {
		return p.fail()
	}
	constant, err := strconv.Unquote(args[0].text)
	switch name {
	case "getDataObject", "getVariable", "getVariableData", "attribute":
		if err == nil && len(args) == 1 {
			return p.variable(constant)
		}
	case "valueOf", "parseBoolean":
		if err == nil && len(args) == 1 {
			return term{text: strconv.FormatBool(strings.EqualFold(constant, "true")), level: atom, like: false}
		}
	case "len", "count":
		return p.method(args[0], "size", args[1:])
	case "contains":
		return p.method(args[0], name, args[1:])
	}
	return p.fail()
}

func (p *parser) member(t term, name string) term {
	switch {
	case p.peek(0) == "(":
		return p.method(t, name, p.arguments())
	case name == "length":
		return p.method(t, name, nil)
	case Identifier(name) != name && name != "type" || t.like != nil:
		return p.fail()
	case t.path != "":
		return p.at(t.path + "." + name)
	}
	return term{text: p.within(t, atom) + "." + name, level: atom}
}

var textMethods = map[string]string{
	"contains": "contains", "includes": "contains", "startsWith": "startsWith", "startswith": "startsWith",
	"endsWith": "endsWith", "endswith": "endsWith", "indexOf": "indexOf",
}

func (p *parser) method(t term, name string, args []term) term {
	_, isList := t.like.([]any)
	switch {
	case len(args) == 0 && (name == "size" || name == "length"):
		if _, isText := t.like.(string); !isText {
			t = p.expect(t, []any{})
		}
		return term{text: "size(" + t.text + ")", level: atom, like: int64(0)}
	case len(args) == 0 && name == "booleanValue":
		return p.expect(t, false)
	case len(args) != 1:
	case name == "equals":
		return p.combine(t, operators["=="], args[0])
	case name == "compareTo":
		return term{like: int64(0), pair: []term{t, args[0]}}
	case isList && textMethods[name] == "contains":
		return term{text: p.within(args[0], sum) + " in " + p.within(t, sum), level: comparison, like: false}
	case textMethods[name] != "":
		call := term{text: p.within(p.expect(t, ""), atom) + "." + textMethods[name] + "(" + p.expect(args[0], "").text + ")", level: atom, like: false}
		if name == "indexOf" {
			call.like = int64(0)
		}
		return call
	}
	return p.fail()
}
