package compat

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/build"
	"go/constant"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// A program names the parts of a command's source that results go through.
type program struct {
	Root     string   // the function that gathers the commands
	Printers []string // the functions that print their second argument as JSON
	Statuses []string // the constants that are exit statuses
}

// describe returns the JSON and the exit statuses that each command can come to,
// from the types in the source.
func (p program) describe(t *testing.T, pkg *build.Package, imports types.Importer) []string {
	positions := token.NewFileSet()
	var files []*ast.File
	for _, name := range pkg.GoFiles {
		file, err := parser.ParseFile(positions, filepath.Join(pkg.Dir, name), nil, parser.SkipObjectResolution)
		require.NoError(t, err)
		files = append(files, file)
	}
	r := &results{program: p, t: t, bodies: map[types.Object]ast.Node{}, Info: types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{},
	}}
	checked, err := (&types.Config{Importer: imports}).Check("main", positions, files, &r.Info)
	require.NoError(t, err)
	for _, file := range files {
		for _, declaration := range file.Decls {
			if f, isFunc := declaration.(*ast.FuncDecl); isFunc && !slices.Contains(p.Printers, f.Name.Name) {
				r.bodies[r.Defs[f.Name]] = f
			}
		}
	}
	for n := range ast.Preorder(r.bodies[checked.Scope().Lookup(p.Root)]) {
		if id, isName := n.(*ast.Ident); isName && r.bodies[r.Uses[id]] != nil {
			if name := r.usage(r.bodies[r.Uses[id]]); name != "" {
				r.reach(name, r.Uses[id], map[types.Object]bool{})
			}
		}
	}
	return r.lines
}

type results struct {
	program
	types.Info
	t      *testing.T
	bodies map[types.Object]ast.Node
	lines  []string
}

func (r *results) add(format string, args ...any) {
	r.lines = append(r.lines, fmt.Sprintf(format, args...))
}

// usage returns the name of the first command that a function makes, if any.
func (r *results) usage(f ast.Node) string {
	for n := range ast.Preorder(f) {
		if field, isField := n.(*ast.KeyValueExpr); isField && types.ExprString(field.Key) == "Use" {
			return strings.Fields(constant.StringVal(r.Types[field.Value].Value))[0]
		}
	}
	return ""
}

// reach describes the results of a function and of all that it names.
func (r *results) reach(command string, f types.Object, seen map[types.Object]bool) {
	seen[f] = true
	for n := range ast.Preorder(r.bodies[f]) {
		switch n := n.(type) {
		case *ast.CallExpr:
			if slices.Contains(r.Printers, types.ExprString(n.Fun)) {
				r.printed(command+" --json $", n.Args[1])
			}
		case *ast.Ident:
			if status, isConst := r.Uses[n].(*types.Const); isConst && slices.Contains(r.Statuses, n.Name) {
				r.add("%s: may exit with %s", command, status.Val())
			} else if next := r.Uses[n]; r.bodies[next] != nil && !seen[next] {
				r.reach(command, next, seen)
			}
		}
	}
}

// printed describes the JSON of an expression. A map literal is as good as a struct.
func (r *results) printed(at string, e ast.Expr) {
	_, isMap := r.TypeOf(e).Underlying().(*types.Map)
	literal, isLiteral := e.(*ast.CompositeLit)
	if !isMap || !isLiteral {
		require.False(r.t, types.IsInterface(r.TypeOf(e)), "%s: the type of %s hides its shape", at, types.ExprString(e))
		r.shape(at, r.TypeOf(e), nil)
		return
	}
	r.add("%s: object", at)
	for _, element := range literal.Elts {
		field := element.(*ast.KeyValueExpr)
		name := at + "." + constant.StringVal(r.Types[field.Key].Value)
		r.add("%s: is always sent", name)
		r.printed(name, field.Value)
	}
}

// shape describes what package json makes of a type.
func (r *results) shape(at string, t types.Type, within []types.Type) {
	has := func(method string) bool { return types.NewMethodSet(types.NewPointer(t)).Lookup(nil, method) != nil }
	if t = types.Unalias(t); slices.Contains(within, t) {
		r.add("%s: like an object around it", at)
		return
	} else if has("MarshalText") {
		t = types.Typ[types.String]
	} else if has("MarshalJSON") {
		t = types.NewInterfaceType(nil, nil)
	}
	kind := "any"
	switch u := t.Underlying().(type) {
	case *types.Pointer:
		r.shape(at, u.Elem(), within)
		return
	case *types.Basic:
		kinds := map[types.BasicInfo]string{types.IsBoolean: "boolean", types.IsInteger: "integer", types.IsFloat: "number", types.IsString: "string"}
		kind = kinds[u.Info()&^(types.IsUnsigned|types.IsUntyped)]
	case *types.Slice:
		kind = "array"
		r.shape(at+"[]", u.Elem(), within)
	case *types.Map:
		kind = "object"
		r.shape(at+".*", u.Elem(), within)
	case *types.Struct:
		kind = "object"
		r.fields(at, u, append(within, t))
	}
	r.add("%s: %s", at, kind)
}

func (r *results) fields(at string, s *types.Struct, within []types.Type) {
	for i := range s.NumFields() {
		field := s.Field(i)
		name, options, _ := strings.Cut(reflect.StructTag(s.Tag(i)).Get("json"), ",")
		if field.Embedded() && name == "" {
			r.shape(at, field.Type(), within)
		} else if field.Exported() && name != "-" {
			path := at + "." + cmp.Or(name, field.Name())
			if r.shape(path, field.Type(), within); !strings.Contains(options, "omit") {
				r.add("%s: is always sent", path)
			}
		}
	}
}
