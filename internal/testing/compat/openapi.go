package compat

import (
	"cmp"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"
)

type object = map[string]any

// A direction says who writes a value. What a peer sends may gain required
// fields, and what it takes may not.
type direction bool

const sent, taken direction = false, true

// An httpAPI describes one OpenAPI file.
type httpAPI struct {
	name    string
	root    object
	visited map[string]map[direction]bool // by reference
	lines   []string
}

// describeHTTP returns the promises of an OpenAPI file, each after the given name.
func describeHTTP(name string, description []byte) ([]string, error) {
	a := &httpAPI{name: name, visited: map[string]map[direction]bool{}}
	if err := yaml.Unmarshal(description, &a.root); err != nil {
		return nil, err
	}
	for route, item := range objectAt(a.root, "paths") {
		a.pathItem("", route, objectAt(item), taken)
	}
	// The data of events is named only in prose.
	for schema := range objectAt(a.root, "components", "schemas") {
		if ref := "#/components/schemas/" + schema; a.visited[ref] == nil {
			a.visit(ref, sent, a.schema)
		}
	}
	return a.lines, nil
}

func objectAt(node any, keys ...string) object {
	found, _ := node.(object)
	for _, key := range keys {
		found, _ = found[key].(object)
	}
	return found
}

func listAt(node object, key string) []any {
	list, _ := node[key].([]any)
	return list
}

func (a *httpAPI) add(at, format string, args ...any) {
	a.lines = append(a.lines, a.name+", "+at+": "+fmt.Sprintf(format, args...))
}

func (a *httpAPI) target(ref string) object { return objectAt(a.root, strings.Split(ref, "/")[1:]...) }

// visit describes a component under its own name, once for each direction.
func (a *httpAPI) visit(ref string, d direction, describe func(string, object, direction)) {
	if a.visited[ref] == nil {
		a.visited[ref] = map[direction]bool{}
	}
	if !a.visited[ref][d] {
		a.visited[ref][d] = true
		describe(strings.TrimSuffix(path.Base(path.Dir(ref)), "s")+" "+path.Base(ref), a.target(ref), d)
	}
}

// pathItem describes the operations of a path, whose requests go in direction d.
func (a *httpAPI) pathItem(within, route string, item object, d direction) {
	for method := range item {
		operation := objectAt(item, method)
		if operation["responses"] == nil || operation["x-internal"] == true {
			continue
		}
		at := within + strings.ToUpper(method) + " " + route
		if id, named := operation["operationId"]; named {
			a.add(at, "operation %v", id)
		}
		a.add(at, "requires only %v", a.request(at, operation, slices.Concat(listAt(item, "parameters"), listAt(operation, "parameters")), d))
		for status, response := range objectAt(operation, "responses") {
			a.message(at+" response "+status, objectAt(response), !d)
		}
		for name, callback := range objectAt(operation, "callbacks") {
			for route, item := range objectAt(callback) {
				a.pathItem(at+" callback "+name+" ", route, objectAt(item), !d)
			}
		}
	}
}

// request describes parameters and a body, and returns all that must be given.
func (a *httpAPI) request(at string, operation object, parameters []any, d direction) (required []string) {
	for _, p := range parameters {
		parameter := objectAt(p)
		if ref, refers := parameter["$ref"].(string); refers {
			parameter = a.target(ref)
		}
		name := fmt.Sprint(parameter["in"], ":", parameter["name"])
		a.schema(at+" "+name, objectAt(parameter, "schema"), d)
		if parameter["required"] == true {
			required = append(required, name)
		}
	}
	body := objectAt(operation, "requestBody")
	if a.message(at+" request", body, d); body["required"] == true {
		required = append(required, "body")
	}
	if operation["security"] == nil {
		operation = a.root
	}
	for _, schemes := range listAt(operation, "security") {
		for scheme := range objectAt(schemes) {
			required = append(required, "security:"+scheme)
		}
	}
	return set(required)
}

// message describes the body of a request, or a response.
func (a *httpAPI) message(at string, m object, d direction) {
	if ref, refers := m["$ref"].(string); refers {
		a.add(at, "%s", path.Base(ref))
		a.visit(ref, d, a.message)
	} else if m != nil && m["content"] == nil {
		a.add(at, "empty")
	}
	for name, header := range objectAt(m, "headers") {
		a.schema(at+" header:"+name, objectAt(header, "schema"), d)
	}
	for media, content := range objectAt(m, "content") {
		a.schema(at+" "+strings.TrimPrefix(media, "application/"), objectAt(content, "schema"), d)
	}
}

func (a *httpAPI) schema(at string, s object, d direction) {
	// One line has the type with all its bounds, since a new bound is a break.
	var shape []string
	for _, keyword := range slices.Sorted(maps.Keys(s)) {
		switch value := s[keyword]; keyword {
		case "description", "examples", "required":
		case "$ref":
			shape = append(shape, path.Base(fmt.Sprint(value)))
			a.visit(fmt.Sprint(value), d, a.schema)
		case "type":
			shape = slices.Insert(shape, 0, fmt.Sprint(value))
		case "items":
			a.schema(at+"[]", objectAt(value), d)
		case "properties":
			for name, property := range objectAt(value) {
				a.schema(at+"."+name, objectAt(property), d)
			}
		case "enum":
			shape = append(shape, keyword)
			for _, word := range listAt(s, keyword) {
				a.add(at, "may be %q", fmt.Sprint(word))
			}
		case "anyOf", "oneOf", "allOf":
			shape = append(shape, keyword)
			for i, part := range listAt(s, keyword) {
				a.schema(fmt.Sprintf("%s(%d)", at, i+1), objectAt(part), d)
			}
		default:
			shape = append(shape, fmt.Sprint(keyword, "=", value))
		}
	}
	a.add(at, "%s", cmp.Or(strings.Join(shape, " "), "any"))

	var required []string
	for _, name := range listAt(s, "required") {
		required = append(required, fmt.Sprint(name))
	}
	required = set(required)
	if d == sent {
		for _, name := range required {
			a.add(at+"."+name, "is always sent")
		}
	} else if s["properties"] != nil || len(required) > 0 {
		a.add(at, "requires only %v", required)
	}
}
