package value

import (
	"math/bits"
	"regexp"
	"regexp/syntax"
	"strings"
	"unicode/utf8"

	"github.com/google/cel-go/common/operators"
	"github.com/google/cel-go/common/overloads"
	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/common/types/ref"
	"github.com/google/cel-go/common/types/traits"
	"github.com/google/cel-go/interpreter"

	"github.com/sojourn-engine/sojourn/process"
)

// CEL's own meter charges for a call after it has run, and by types that it
// knew when compiling, so it cannot bound dynamic data. This one charges
// first, by the operands. A unit is one node evaluated or one item visited.
const (
	// At 32 bytes of text a unit, the default limit allows a few passes over
	// the largest value.
	textBytesPerUnit = 32
	// The smallest Go map takes as much memory as this many list items.
	mapLiteralCost = 8
	// A step of a regular expression is this many times quicker than a node.
	regexStepsPerUnit = 16
)

// An evaluation is the state of one call of [Expr.Eval].
type evaluation struct {
	lookup   func(name string) any
	limits   process.Limits
	result   room
	spent    int
	patterns map[string]celPattern
}

func (run *evaluation) Overspent() bool { return run.spent > run.limits.ExpressionCost }

// spend charges count times each. Over the limit it panics, which is how a CEL
// program is stopped: an error value could be absorbed by || or exists.
func (run *evaluation) spend(count, each int) {
	left := run.limits.ExpressionCost - run.spent
	if left < 0 || count > 0 && each > left/count {
		run.spent = run.limits.ExpressionCost + 1
		panic(interpreter.EvalCancelledError{Cause: interpreter.CostLimitExceeded})
	}
	run.spent += count * each
}

func textCost(bytes int) int { return bytes / textBytesPerUnit }

// visit charges for one pass over each value and returns the charge. Shared
// parts count each time that they are reached.
func (run *evaluation) visit(values ...ref.Val) int {
	before := run.spent
	for _, v := range values {
		switch v := v.(type) {
		case types.String:
			run.spend(1, textCost(len(v)))
		case types.Bytes:
			run.spend(1, textCost(len(v)))
		case *types.Optional:
			if v.HasValue() {
				run.spend(1, 1)
				run.visit(v.GetValue())
			}
		case traits.Lister:
			run.spend(celLen(v), 1)
			for item := range celItems(v) {
				run.visit(item)
			}
		case traits.Mapper:
			run.spend(celLen(v), 2)
			for key := range celItems(v) {
				run.visit(key, v.Get(key))
			}
		}
	}
	return run.spent - before
}

// pay charges for a call before it runs. Most functions take time and memory
// in proportion to their arguments; the cases are those that take less or more.
func (run *evaluation) pay(function string, args []ref.Val) {
	switch function {
	case guardRange, guardAppend, guardOptional, overloads.TypeConvertType, overloads.TypeConvertDyn,
		"optional.of", "optional.ofNonZeroValue", "hasValue", "value", "first", "last":
	case guardRound:
		run.spend(1, int(args[1].(types.Int)))
	case overloads.Size:
		run.spend(1, textCost(len(celText(args[0]))))
	case operators.Add, "slice", "reverse":
		for _, arg := range args {
			if list, ok := arg.(traits.Lister); ok {
				run.spend(celLen(list), 1)
			} else {
				run.visit(arg)
			}
		}
	case operators.Equals, operators.NotEquals:
		if args[0].Type() == args[1].Type() && celLen(args[0]) == celLen(args[1]) {
			run.visit(args...)
		}
	case operators.In:
		sought := run.visit(args[0])
		if list, ok := args[1].(traits.Lister); ok {
			run.spend(celLen(list), 1+2*sought)
		}
	case "lists.range":
		n, _ := args[0].(types.Int)
		run.spend(1, max(0, int(n)))
	default:
		run.payBeyondOnePass(function, args, run.visit(args...))
	}
}

func (run *evaluation) payBeyondOnePass(function string, args []ref.Val, pass int) {
	text := func(i int) string {
		if i < len(args) {
			return celText(args[i])
		}
		return ""
	}
	switch function {
	case "indexOf", "lastIndexOf":
		run.spend(len(text(1)), textCost(len(text(0))))
	case "replace":
		run.spend(strings.Count(text(0), text(1)), 1+textCost(len(text(2))))
	case "split":
		run.spend(strings.Count(text(0), text(1)), 1)
	case "join":
		run.spend(celLen(args[0]), textCost(len(text(1))))
	case "format":
		run.spend(pass, 16) // one number can print as some 400 digits
	case "sort", sortByKeys:
		run.spend(pass, bits.Len(uint(celLen(args[0]))))
	case "distinct":
		run.spend(pass, celLen(args[0])/2)
	case "flatten":
		// Each level copies what lies below it, and a copy is quicker than a visit.
		levels, _ := args[len(args)-1].(types.Int)
		run.spend(pass, max(0, min(int(levels), pass))/8)
	}
}

type celPattern struct {
	*regexp.Regexp
	size int
}

// matches compiles a pattern once in an evaluation. Matching is linear in the
// text, times the size of the compiled pattern.
func (run *evaluation) matches(text, source string) ref.Val {
	pattern, ok := run.patterns[source]
	if !ok {
		run.payToParse(source)
		parsed, err := syntax.Parse(source, syntax.Perl)
		if err != nil {
			return types.WrapErr(err)
		}
		pattern.size = patternSize(parsed)
		run.spend(pattern.size, 8) // an instruction takes about as much memory as 8 items
		if pattern.Regexp, err = regexp.Compile(source); err != nil {
			return types.WrapErr(err)
		}
		if run.patterns == nil {
			run.patterns = map[string]celPattern{}
		}
		run.patterns[source] = pattern
	}
	run.spend(pattern.size, 1+len(text)/regexStepsPerUnit)
	return types.Bool(pattern.MatchString(text))
}

// payToParse covers the two things that make a short pattern slow to parse. A
// Unicode class is a table of up to a thousand ranges, and a range that ignores
// case is folded one character at a time, up to 125,000 of them.
func (run *evaluation) payToParse(pattern string) {
	run.spend(len(pattern), 16)
	run.spend(strings.Count(pattern, `\p`)+strings.Count(pattern, `\P`), 2_000)
	wide := strings.Contains(pattern, `\x{`) || utf8.RuneCountInString(pattern) < len(pattern)
	if wide && strings.Contains(pattern, "(?") {
		run.spend(strings.Count(pattern, "-"), 50_000)
	}
}

// patternSize is about how many instructions re compiles to. The parser has
// refused any pattern for which that could overflow.
func patternSize(re *syntax.Regexp) int {
	size := 1 + len(re.Rune)
	if re.Op == syntax.OpCharClass {
		size = 1 + len(re.Rune)/32
	}
	for _, sub := range re.Sub {
		size += patternSize(sub)
	}
	if re.Op == syntax.OpRepeat {
		size *= max(1, re.Min, re.Max)
	}
	return size
}
