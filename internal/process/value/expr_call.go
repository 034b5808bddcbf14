package value

import (
	"slices"
	"strings"
	"sync"

	"github.com/google/cel-go/common/decls"
	"github.com/google/cel-go/common/functions"
	"github.com/google/cel-go/common/operators"
	"github.com/google/cel-go/common/overloads"
	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/common/types/ref"
	"github.com/google/cel-go/common/types/traits"
	"github.com/google/cel-go/interpreter"
)

const (
	noOverload = "no such overload"      // how CEL's errors for a wrong type begin
	sortByKeys = "@sortByAssociatedKeys" // what the sortBy macro calls
)

// A celFunction is a function of CEL's libraries.
type celFunction struct {
	forms []*decls.OverloadDecl
	impl  *functions.Overload // picks a form by the types of its arguments
}

var celFunctions = sync.OnceValue(func() map[string]*celFunction {
	all := map[string]*celFunction{}
	for name, decl := range celEnv().Functions() {
		bindings, err := decl.Bindings()
		if err != nil {
			panic(err) // the libraries are fixed
		}
		all[name] = &celFunction{forms: decl.OverloadDecls()}
		for _, binding := range bindings {
			if binding.Operator == name {
				all[name].impl = binding
			}
		}
	}
	return all
})

func (f *celFunction) call(args []ref.Val) ref.Val {
	switch impl := f.impl; {
	case impl == nil, impl.OperandTrait != 0 && !args[0].Type().HasTrait(impl.OperandTrait):
		return types.NoSuchOverloadErr()
	case len(args) == 1 && impl.Unary != nil:
		return impl.Unary(args[0])
	case len(args) == 2 && impl.Binary != nil:
		return impl.Binary(args[0], args[1])
	default:
		return impl.Function(args...)
	}
}

// meterCalls replaces each call of a program. The operators that skip an
// argument (&&, ||, ?:, or and orValue) are not calls by the time it sees them.
func meterCalls(node interpreter.InterpretableV2) (interpreter.InterpretableV2, error) {
	call, ok := node.(interpreter.InterpretableCall)
	if !ok {
		return node, nil
	}
	name := call.Function()
	return &meteredCall{id: call.ID(), name: name, args: call.Args(), library: celFunctions()[name]}, nil
}

// A meteredCall evaluates its arguments, pays, and only then does its work.
type meteredCall struct {
	id      int64
	name    string
	args    []interpreter.InterpretableV2
	library *celFunction // nil for a guard
}

func (c *meteredCall) ID() int64 { return c.id }

func (c *meteredCall) Eval(vars interpreter.Activation) ref.Val {
	return c.Exec(interpreter.AsFrame(vars))
}

func (c *meteredCall) Exec(frame *interpreter.ExecutionFrame) ref.Val {
	args := make([]ref.Val, len(c.args))
	for i, arg := range c.args {
		if args[i] = arg.Exec(frame); types.IsError(args[i]) && c.name != operators.NotStrictlyFalse {
			return args[i]
		}
	}
	found, _ := frame.ResolveName(evaluationName)
	run := found.(*evaluation)
	run.pay(c.name, args)

	out := run.override(c.name, args)
	if out == nil {
		out = c.library.call(args)
	}
	if err, ok := out.(*types.Err); ok && strings.HasPrefix(err.Error(), noOverload) {
		return wrongTypes(c.name, args)
	}
	return out
}

func wrongTypes(function string, args []ref.Val) ref.Val {
	if symbol, ok := operators.FindReverse(function); ok {
		function = symbol
	}
	names := make([]string, len(args))
	for i, arg := range args {
		names[i] = celTypeName(arg)
	}
	return types.NewErr("cannot apply %s to %s", function, strings.Join(names, " and "))
}

// override does the work of the guards, and of the calls in which a process
// differs from plain CEL. It returns nil to leave a call to the library.
func (run *evaluation) override(function string, args []ref.Val) ref.Val {
	switch function {
	case guardRound:
		return args[0]
	case guardRange:
		return run.inOrder(args[0])
	case guardAppend:
		return args[0].(traits.Adder).Add(args[1])
	case guardKey:
		if _, ok := celScalar(args[0]); !ok {
			return types.NewErr("a key or an index cannot be of type %s", celTypeName(args[0]))
		}
		return args[0]
	case guardField:
		return withField(args[0], args[1])
	case guardOptional:
		if _, ok := args[0].(*types.Optional); !ok {
			return types.NewErr("an item marked with ? must be optional, not %s", celTypeName(args[0]))
		}
		return args[0]

	case operators.Add, operators.Subtract, operators.Multiply, operators.Divide, operators.Modulo:
		if function == operators.Add && args[0].Type() == types.ListType && args[1].Type() == types.ListType {
			// CEL's own sum is a view, which is slower to read with each addition.
			return celList(slices.AppendSeq(slices.Collect(celItems(args[0])), celItems(args[1])))
		}
		return arithmetic(function, args[0], args[1])
	case operators.Negate:
		return arithmetic(operators.Multiply, types.Int(-1), args[0])
	case operators.Equals, operators.NotEquals, operators.Less, operators.LessEquals, operators.Greater, operators.GreaterEquals:
		return comparison(function, args[0], args[1])
	case operators.In:
		return listContains(args[1], args[0])
	case "distinct":
		return distinct(args[0])
	case "math.@max":
		return extreme(args, +1)
	case "math.@min":
		return extreme(args, -1)
	case "math.ceil", "math.floor", "math.round", "math.trunc":
		if t := args[0].Type(); t == types.IntType || t == types.UintType {
			return args[0]
		}
	case "sort", sortByKeys:
		return sortList(args[0], args[len(args)-1])

	case overloads.Matches:
		if args[0].Type() == types.StringType && args[1].Type() == types.StringType {
			return run.matches(celText(args[0]), celText(args[1]))
		}
	case "join", "format":
		return run.refuseUnprintable(function, args)
	default:
		return timeCall(function, args)
	}
	return nil
}

// withField lets a field find the key that is its [Name], where v lacks it as
// it was typed. So a file with decomposed accents reads its own data, whose keys
// are as written, and also its answers, whose keys are names.
func withField(v, field ref.Val) ref.Val {
	switch v := v.(type) {
	case *types.Optional:
		if v.HasValue() {
			return types.OptionalOf(withField(v.GetValue(), field))
		}
	case traits.Mapper:
		if item, found := v.Find(types.String(Name(celText(field)))); found && v.Contains(field) != types.True {
			return types.NewRefValMap(types.DefaultTypeAdapter, map[ref.Val]ref.Val{field: item})
		}
	}
	return v
}

// inOrder returns what a comprehension visits: a list, or a map's sorted keys.
func (run *evaluation) inOrder(v ref.Val) ref.Val {
	switch v.Type() {
	case types.ListType:
		return v
	case types.MapType:
		run.spend(celLen(v), 1)
		keys := []ref.Val{celList(slices.Collect(celItems(v)))}
		run.pay("sort", keys)
		return celList(slices.SortedFunc(celItems(keys[0]), compareKeys))
	}
	return types.NewErr("cannot go through %s: it is not a list or a map", celTypeName(v))
}

// refuseUnprintable keeps from the library the lists and maps that it would
// print, in a result or an error, in an order that varies.
func (run *evaluation) refuseUnprintable(function string, args []ref.Val) ref.Val {
	list := args[0]
	if function == "format" {
		list = args[1]
	}
	if list.Type() != types.ListType {
		return nil
	}
	for item := range celItems(list) {
		switch t := item.Type(); {
		case function == "join" && t != types.StringType:
			return types.NewErr("join needs a list of strings, but found %s", celTypeName(item))
		case t == types.ListType, t == types.MapType, t == types.OptionalType:
			r := newRoom(run.limits)
			if _, err := r.export(item, 0); err != nil {
				return types.WrapErr(err)
			}
		}
	}
	return nil
}

// timeCall keeps the peer's time zone and its database of zones out of results,
// and lets duration() read whatever a definition may say or a variable may hold.
func timeCall(function string, args []ref.Val) ref.Val {
	switch {
	case function == overloads.TypeConvertTimestamp:
		if t, ok := args[0].ConvertToType(types.TimestampType).(types.Timestamp); ok {
			return types.Timestamp{Time: t.UTC()}
		}
	case function == overloads.TypeConvertDuration:
		if d, err := parseSignedDuration(celText(args[0])); err == nil {
			return types.Duration{Duration: d}
		}
	case len(args) == 2 && args[0].Type() == types.TimestampType && strings.HasPrefix(function, "get"):
		if zone := celText(args[1]); zone != "UTC" && !strings.Contains(zone, ":") {
			return types.NewErr(`a time zone must be "UTC" or an offset such as "+02:00"`)
		}
	}
	return nil
}
