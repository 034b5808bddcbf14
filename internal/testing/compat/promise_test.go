package compat

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestRecordingOnlyAdds(t *testing.T) {
	path := filepath.Join(t.TempDir(), "record.txt")
	require.NoError(t, os.WriteFile(path, []byte("b\r\n"), 0o600))
	recorded := func() string {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		return string(text)
	}
	assert.NoError(t, compare(path, []string{"b"}, false))
	assert.ErrorContains(t, compare(path, []string{"b", "a"}, false), "-record\":\n+ a")
	assert.Equal(t, "b\r\n", recorded())

	assert.NoError(t, compare(path, []string{"b", "a", "a"}, true))
	assert.Equal(t, "a\nb\n", recorded())

	for _, record := range []bool{false, true} {
		err := compare(path, []string{"a", "c"}, record)
		assert.ErrorContains(t, err, "this change breaks")
		assert.ErrorContains(t, err, "\n- b\n")
		assert.Equal(t, "a\nb\n", recorded())
	}
	assert.ErrorIs(t, compare(path+".lost", nil, true), os.ErrNotExist)
}

type effect string

const breaks, adds, keeps effect = "breaks", "adds", "keeps"

type edit struct {
	old, new string
	effect   effect
}

func checkEdits(t *testing.T, text string, describe func(string) []string, edits []edit) {
	before := set(describe(text))
	for _, e := range edits {
		require.Contains(t, text, e.old)
		after, got := set(describe(strings.Replace(text, e.old, e.new, 1))), keeps
		if len(without(before, after)) > 0 {
			got = breaks
		} else if len(without(after, before)) > 0 {
			got = adds
		}
		assert.Equal(t, e.effect, got, "%s => %s", e.old, e.new)
	}
}

type onePackage struct{ *types.Package }

func (p onePackage) Import(string) (*types.Package, error) { return p.Package, nil }

func compile(t *testing.T, path, source string, imported *types.Package) *types.Package {
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, "", source, 0)
	require.NoError(t, err)
	pkg, err := (&types.Config{Importer: onePackage{imported}}).Check(path, files, []*ast.File{file}, nil)
	require.NoError(t, err, source)
	return pkg
}

func TestBreaksOfAStructsJSONAreSeen(t *testing.T) {
	const source = `package p
type base struct{ Shared int }
type Status struct { *base; ID string "json:\"id\" cbor:\"1\""; secret int }`
	checkEdits(t, source, func(source string) []string {
		lines, leaks := describeGo("m", compile(t, "m/p", source, nil))
		assert.Empty(t, leaks)
		return lines
	}, []edit{
		{"Shared int", "", breaks},
		{"Shared int", `Shared int "json:\"shared\""`, breaks},
		{"ID string", "ID []byte", breaks},
		{`\"id\"`, `\"id,omitempty\"`, breaks},
		{"secret int", "secret int; Name string", adds},
		{`\"1\"`, `\"2\"`, keeps},
		{"secret int", "other string", keeps},
	})
}

func TestAHiddenTypeIsFoundWhereverItShows(t *testing.T) {
	inner := compile(t, "m/internal/inner", "package inner; type T struct{}; type I interface{ M(T) }", nil)
	for _, declaration := range []string{
		"type A = inner.T", "var V map[string][]*inner.T", "func F(func() chan inner.T)", "type S struct{ inner.T }",
		"type S struct{ F struct{ G [1]inner.T } }", "type I interface{ inner.I }", "type s struct{ F inner.T }; type S struct{ s }",
		"type S struct{}; func (*S) M() inner.T", "type G[T any] struct{}; var V G[inner.T]", "type t int; func F() t",
		"func F[T inner.I]() {}", "type G[T inner.I] struct{}", "type t int; const C t = 1", "var V map[inner.T]int",
	} {
		_, leaks := describeGo("m", compile(t, "m/p", `package p; import "m/internal/inner"; var _ inner.T; `+declaration, inner))
		assert.NotEmpty(t, leaks, declaration)
	}
}

func TestBreaksOfAnHTTPAPIAreSeen(t *testing.T) {
	const description = `
paths:
  /things:
    parameters: [{$ref: "#/components/parameters/limit"}]
    post:
      summary: Add one
      security: []
      requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/Order"}}}}
      responses: {"200": {$ref: "#/components/responses/Made"}}
      callbacks: {done: {url: {post: {responses: {"200": {content: {application/json: {schema: {properties: {ok: {}}}}}}}}}}}
  /console: {get: {x-internal: true, responses: {}}}
components:
  parameters:
    limit: {name: limit, in: query, schema: {type: integer, maximum: 100}}
  responses:
    Made: {content: {application/json: {schema: {type: array, items: {$ref: "#/components/schemas/Thing"}}}}}
  schemas:
    Order: {type: object, required: [name], properties: {name: {type: string}, how: {enum: [fast, slow]}}}
    Thing: {type: object, required: [id], properties: {id: {type: string}, parent: {$ref: "#/components/schemas/Thing"}}}`
	checkEdits(t, description, func(description string) []string {
		lines, err := describeHTTP("api", []byte(description))
		require.NoError(t, err)
		return lines
	}, []edit{
		{"/things:", "/items:", breaks},
		{"    post:", "    put:", breaks},
		{"security: []", "security: [{token: []}]", breaks},
		{"name: limit", "name: most", breaks},
		{"in: query", "in: query, required: true", breaks},
		{"maximum: 100", "maximum: 100, minimum: 5", breaks},
		{"requestBody: {", "requestBody: {required: true, ", breaks},
		{"[name]", "[name, how]", breaks},
		{"[name], properties: {", "[name, size], properties: {size: {}, ", breaks},
		{"{properties: {ok", "{required: [ok], properties: {ok", breaks},
		{"[fast, slow]", "[fast]", breaks},
		{"required: [id], ", "", breaks},
		{"id: {type: string}", "id: {type: integer}", breaks},
		{"parent:", "owner:", breaks},
		{"[name], properties: {", "[name], properties: {size: {}, ", adds},
		{"[id], properties: {", "[id, size], properties: {size: {}, ", adds},
		{"[fast, slow]", "[fast, slow, never]", adds},
		{"x-internal: true, ", "", adds},
		{"Add one", "Make one", keeps},
		{"/console", "/page", keeps},
	})
}
