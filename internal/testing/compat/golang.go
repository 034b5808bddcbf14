package compat

import (
	"fmt"
	"go/types"
	"iter"
	"maps"
	"reflect"
	"slices"
	"strings"
)

// describeGo returns what apidiff, in tools/apicheck, does not see of a package. The lines
// are the fields of its structs, whose tags decide their JSON. The leaks are the names
// that lead to a type which a user cannot name: one that is unexported, or internal.
func describeGo(module string, pkg *types.Package) (lines, leaks []string) {
	for _, name := range pkg.Scope().Names() {
		object := pkg.Scope().Lookup(name)
		if !object.Exported() {
			continue
		}
		t := object.Type()
		leaky := isHidden(t)
		if named, defined := t.(*types.Named); defined && named.Obj() == object {
			methods := types.NewMethodSet(types.NewPointer(t)).Methods()
			leaky = isHidden(t.Underlying()) || hasHiddenConstraint(named.TypeParams()) ||
				some(methods, func(m *types.Selection) bool { return m.Obj().Exported() && isHidden(m.Type()) })
			for field, tag := range visibleFields(t) {
				// A function has no JSON.
				if _, isFunc := field.Type().(*types.Signature); !isFunc {
					line := fmt.Sprintf("pkg %s, type %s struct, %s", pkg.Path(), name, spellField(pkg, field, tag))
					lines = append(lines, strings.ReplaceAll(line, module+"/", ""))
				}
			}
		}
		if leaky {
			leaks = append(leaks, object.String())
		}
	}
	return lines, leaks
}

// visibleFields returns the exported fields of a struct and their tags, with those
// that show through an unexported embedded field.
func visibleFields(t types.Type) map[*types.Var]reflect.StructTag {
	all := map[*types.Var]reflect.StructTag{}
	switch t := t.Underlying().(type) {
	case *types.Pointer:
		return visibleFields(t.Elem())
	case *types.Struct:
		for i := range t.NumFields() {
			if field := t.Field(i); field.Exported() {
				all[field] = reflect.StructTag(t.Tag(i))
			} else if field.Embedded() {
				maps.Copy(all, visibleFields(field.Type()))
			}
		}
	}
	return all
}

func spellField(in *types.Package, field *types.Var, tag reflect.StructTag) string {
	text, t := field.Name(), types.Unalias(field.Type())
	if field.Embedded() {
		text = "embedded"
	}
	if pointer, is := t.(*types.Pointer); is {
		t = types.NewPointer(types.Unalias(pointer.Elem()))
	}
	text += " " + types.TypeString(t, types.RelativeTo(in))
	if json, tagged := tag.Lookup("json"); tagged {
		text += fmt.Sprintf(" json:%q", json)
	}
	return text
}

// isHidden reports whether a user cannot name a type, or one that it is written with.
func isHidden(t types.Type) bool {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		name := t.Obj()
		return name.Pkg() != nil && (!name.Exported() || isInternal(name.Pkg().Path())) || some(t.TypeArgs().Types(), isHidden)
	case *types.Map:
		return isHidden(t.Key()) || isHidden(t.Elem())
	case interface{ Elem() types.Type }: // a pointer, slice, array or channel
		return isHidden(t.Elem())
	case *types.Signature:
		return some(t.Params().Variables(), hasHiddenType) || some(t.Results().Variables(), hasHiddenType) || hasHiddenConstraint(t.TypeParams())
	case *types.Struct:
		return some(maps.Keys(visibleFields(t)), hasHiddenType)
	case *types.Interface:
		return some(t.Methods(), hasHiddenType)
	}
	return false
}

func hasHiddenType[O types.Object](object O) bool { return isHidden(object.Type()) }

func hasHiddenConstraint(list *types.TypeParamList) bool {
	return some(list.TypeParams(), func(p *types.TypeParam) bool { return isHidden(p.Constraint()) })
}

func isInternal(path string) bool { return slices.Contains(strings.Split(path, "/"), "internal") }

func some[T any](items iter.Seq[T], holds func(T) bool) bool {
	return slices.ContainsFunc(slices.Collect(items), holds)
}
