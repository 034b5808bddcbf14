package compat

import (
	"fmt"
	"go/types"
	"iter"
	"reflect"
	"slices"
	"strings"
)

// A goAPI describes one package.
type goAPI struct {
	pkg    *types.Package
	module string // with a slash at its end
	lines  []string
}

// describeGo returns the promises of a package, and where they name a type that
// a user cannot: one that is unexported, or in an internal package.
func describeGo(module string, pkg *types.Package) (lines, leaks []string) {
	a := &goAPI{pkg: pkg, module: module + "/"}
	for _, name := range pkg.Scope().Names() {
		object := pkg.Scope().Lookup(name)
		if !object.Exported() {
			continue
		}
		switch object := object.(type) {
		case *types.Const:
			a.add("const %s %s = %s", name, a.spell(object.Type()), object.Val().ExactString())
		case *types.Var:
			a.add("var %s %s", name, a.spell(object.Type()))
		case *types.Func:
			a.add("func %s%s", name, a.signature(object.Signature()))
		case *types.TypeName:
			a.declaration(name, object.Type())
		}
	}
	for _, line := range a.lines {
		if strings.Contains(line, hidden) {
			leaks = append(leaks, line)
		}
	}
	return a.lines, leaks
}

// hidden marks the name of a type that is not public.
const hidden = "(hidden)"

func isInternal(path string) bool { return slices.Contains(strings.Split(path, "/"), "internal") }

func (a *goAPI) add(format string, args ...any) {
	a.lines = append(a.lines, "pkg "+strings.TrimPrefix(a.pkg.Path(), a.module)+", "+fmt.Sprintf(format, args...))
}

func (a *goAPI) declaration(name string, t types.Type) {
	named, defined := t.(*types.Named)
	if !defined {
		a.add("type %s = %s", name, a.spell(t))
		return
	}
	name += a.typeParameters(named.TypeParams())
	switch underlying := named.Underlying().(type) {
	case *types.Struct:
		a.add("type %s struct", name)
		for _, field := range a.fields(underlying) {
			a.add("type %s struct, %s", name, field)
		}
	case *types.Interface:
		// One line, since a new method breaks every implementation.
		a.add("type %s %s", name, a.spell(underlying))
		return
	default:
		a.add("type %s %s", name, a.spell(underlying))
	}
	// What a value has, a pointer has too, so a move to a value receiver only adds.
	for receiver, of := range map[string]types.Type{name: named, "*" + name: types.NewPointer(named)} {
		for method := range types.NewMethodSet(of).Methods() {
			if f := method.Obj().(*types.Func); f.Exported() {
				a.add("method (%s) %s%s", receiver, f.Name(), a.signature(f.Signature()))
			}
		}
	}
}

func (a *goAPI) fields(s *types.Struct) (all []string) {
	for i := range s.NumFields() {
		field := s.Field(i)
		if !field.Exported() {
			if field.Embedded() {
				all = append(all, a.promoted(field.Type())...)
			}
			continue
		}
		text := field.Name()
		if field.Embedded() {
			text = "embedded"
		}
		text += " " + a.spell(field.Type())
		if tag, tagged := reflect.StructTag(s.Tag(i)).Lookup("json"); tagged {
			text += fmt.Sprintf(" json:%q", tag)
		}
		all = append(all, text)
	}
	return all
}

// promoted returns the fields that show through an unexported embedded one.
func (a *goAPI) promoted(t types.Type) []string {
	switch t := t.Underlying().(type) {
	case *types.Pointer:
		return a.promoted(t.Elem())
	case *types.Struct:
		return a.fields(t)
	}
	return nil
}

// spell is [types.TypeString] without what may change freely: the names of
// parameters, and the alias by which a type is written.
func (a *goAPI) spell(t types.Type) string {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		return a.name(t.Obj()) + enclose("[", mapped(t.TypeArgs().Types(), a.spell), "]")
	case *types.Pointer:
		return "*" + a.spell(t.Elem())
	case *types.Slice:
		return "[]" + a.spell(t.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), a.spell(t.Elem()))
	case *types.Map:
		return "map[" + a.spell(t.Key()) + "]" + a.spell(t.Elem())
	case *types.Chan:
		return [...]string{types.SendRecv: "chan ", types.SendOnly: "chan<- ", types.RecvOnly: "<-chan "}[t.Dir()] + a.spell(t.Elem())
	case *types.Signature:
		return "func" + a.signature(t)
	case *types.Struct:
		return "struct{" + strings.Join(a.fields(t), "; ") + "}"
	case *types.Interface:
		if !t.IsMethodSet() {
			return t.String()
		}
		if t.Empty() {
			return "any"
		}
		return enclose("interface{", mapped(t.Methods(), func(m *types.Func) string { return m.Name() + a.signature(m.Signature()) }), "}")
	default:
		return t.String()
	}
}

func (a *goAPI) name(object *types.TypeName) string {
	name, pkg := object.Name(), object.Pkg()
	if pkg == nil {
		return name
	}
	if pkg != a.pkg {
		name = strings.TrimPrefix(pkg.Path(), a.module) + "." + name
	}
	if !object.Exported() || isInternal(pkg.Path()) {
		name += hidden
	}
	return name
}

func (a *goAPI) signature(s *types.Signature) string {
	typeOf := func(v *types.Var) string { return a.spell(v.Type()) }
	parameters, results := mapped(s.Params().Variables(), typeOf), mapped(s.Results().Variables(), typeOf)
	if last := len(parameters) - 1; s.Variadic() {
		parameters[last] = "..." + strings.TrimPrefix(parameters[last], "[]")
	}
	text := a.typeParameters(s.TypeParams()) + "(" + strings.Join(parameters, ", ") + ")"
	if len(results) == 1 {
		return text + " " + results[0]
	}
	return text + enclose(" (", results, ")")
}

func (a *goAPI) typeParameters(list *types.TypeParamList) string {
	return enclose("[", mapped(list.TypeParams(), func(p *types.TypeParam) string { return p.Obj().Name() + " " + a.spell(p.Constraint()) }), "]")
}

func mapped[T any](items iter.Seq[T], spell func(T) string) (all []string) {
	for item := range items {
		all = append(all, spell(item))
	}
	return all
}

// enclose returns a list between brackets, or nothing for an empty one.
func enclose(open string, items []string, end string) string {
	if len(items) == 0 {
		return ""
	}
	return open + strings.Join(items, ", ") + end
}
