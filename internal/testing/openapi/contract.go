package openapi

import (
	"errors"
	"fmt"
	"maps"
	"mime"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v4"
)

const resource = "urn:description"

// A Contract is a description, and which of its operations have been seen to succeed.
type Contract struct {
	root       any
	operations map[string]*Operation
	router     *http.ServeMux

	mu       sync.Mutex
	compiler *jsonschema.Compiler
	proven   map[string]bool
}

// An Operation is one method of one path.
type Operation struct {
	Method, Path string
	Open         bool // it needs no credentials
	at           place
}

// A place is a JSON pointer into the description.
type place string

func (p place) to(keys ...string) place {
	for _, key := range keys {
		p += "/" + place(strings.NewReplacer("~", "~0", "/", "~1").Replace(key))
	}
	return p
}

// Load reads a description in YAML.
func Load(description []byte) (*Contract, error) {
	c := &Contract{operations: map[string]*Operation{}, router: http.NewServeMux(), compiler: jsonschema.NewCompiler(), proven: map[string]bool{}}
	if err := yaml.Unmarshal(description, &c.root); err != nil {
		return nil, err
	}
	paths, _ := c.object("/paths")
	for path := range paths {
		item, at := c.object(place("/paths").to(path))
		for method := range item {
			if operation, _ := c.object(at.to(method)); operation != nil {
				security, own := operation["security"].([]any)
				o := &Operation{strings.ToUpper(method), path, own && len(security) == 0, at.to(method)}
				c.operations[o.Method+" "+path] = o
				c.router.Handle(o.Method+" "+path, http.NotFoundHandler())
			}
		}
	}
	c.compiler.AssertFormat()
	return c, errors.Join(c.tighten(c.root), c.compiler.AddResource(resource, c.root))
}

// tighten closes each object schema, and finds references that lead nowhere.
func (c *Contract) tighten(node any) (err error) {
	children, _ := node.([]any)
	if object, ok := node.(map[string]any); ok {
		children = slices.Collect(maps.Values(object))
		if object["type"] == "object" && object["properties"] != nil {
			object["additionalProperties"] = false
		}
		if ref, ok := object["$ref"].(string); ok && c.value(place(strings.TrimPrefix(ref, "#"))) == nil {
			err = fmt.Errorf("%s leads nowhere", ref)
		}
	}
	for _, child := range children {
		err = errors.Join(err, c.tighten(child))
	}
	return err
}

func (c *Contract) value(at place) any {
	node := c.root
	for _, key := range strings.Split(string(at), "/")[1:] {
		if list, ok := node.([]any); ok {
			i, _ := strconv.Atoi(key)
			node = list[i]
		} else {
			object, _ := node.(map[string]any)
			node = object[strings.NewReplacer("~1", "/", "~0", "~").Replace(key)]
		}
	}
	return node
}

// object returns the object at a place, or nil. It follows a reference, and says where to.
func (c *Contract) object(at place) (map[string]any, place) {
	object, _ := c.value(at).(map[string]any)
	if ref, ok := object["$ref"].(string); ok {
		return c.object(place(strings.TrimPrefix(ref, "#")))
	}
	return object, at
}

// Operations returns all that are described, by "METHOD PATH".
func (c *Contract) Operations() map[string]*Operation { return c.operations }

// Unproven returns the operations of which [Contract.Check] has seen no success.
func (c *Contract) Unproven() []string {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.DeleteFunc(slices.Sorted(maps.Keys(c.operations)), func(name string) bool { return c.proven[name] })
}

// Properties returns the properties of a named schema, and those that it requires.
func (c *Contract) Properties(schema string) (all, required []string) {
	at := place("/components/schemas").to(schema)
	properties, _ := c.value(at.to("properties")).(map[string]any)
	names, _ := c.value(at.to("required")).([]any)
	for _, name := range names {
		required = append(required, fmt.Sprint(name))
	}
	return slices.Collect(maps.Keys(properties)), required
}

// Fits returns why a JSON text is not of the named schema, or nil.
func (c *Contract) Fits(schema, text string) error {
	return c.validate(place("/components/schemas").to(schema), text)
}

func (c *Contract) validate(at place, text string) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	schema, err := c.compiler.Compile(resource + (&url.URL{Fragment: string(at)}).String())
	if err != nil {
		return err
	}
	value, err := jsonschema.UnmarshalJSON(strings.NewReader(text))
	if err != nil {
		return err
	}
	return schema.Validate(value)
}

// Check returns how an exchange departs from the description, or nil. A request
// that has succeeded must be as described too. One for no described operation
// must get the response that is named Failure.
func (c *Contract) Check(request *http.Request, sent string, response *http.Response, received string) error {
	_, name := c.router.Handler(request)
	o, succeeded := c.operations[name], response.StatusCode/100 == 2
	if o == nil && succeeded {
		return fmt.Errorf("%s %s is not described", request.Method, request.URL.Path)
	} else if o == nil {
		return c.checkResponse("/components/responses/Failure", response, received)
	}
	at := o.at.to("responses", strconv.Itoa(response.StatusCode))
	if c.value(at) == nil && !succeeded {
		at = o.at.to("responses", "default")
	}
	err := c.checkResponse(at, response, received)
	if succeeded {
		err = errors.Join(err, c.checkRequest(o, request, sent))
		c.mu.Lock()
		defer c.mu.Unlock()
		c.proven[name] = true
	}
	return err
}

func (c *Contract) checkResponse(at place, response *http.Response, body string) error {
	_, at = c.object(at)
	headers, _ := c.object(at.to("headers"))
	for name := range headers {
		if c.value(at.to("headers", name, "required")) == true && response.Header.Get(name) == "" {
			return fmt.Errorf("the header %s is missing", name)
		}
	}
	switch media, _, _ := mime.ParseMediaType(response.Header.Get("Content-Type")); {
	case c.value(at.to("content", media)) == nil:
		return fmt.Errorf("%s describes no %d of type %q", at, response.StatusCode, media)
	case media == "application/json":
		return c.validate(at.to("content", media, "schema"), body)
	}
	return nil
}

func (c *Contract) checkRequest(o *Operation, request *http.Request, body string) error {
	undescribed := request.URL.Query()
	parameters, _ := c.value(o.at.to("parameters")).([]any)
	for i := range parameters {
		parameter, _ := c.object(o.at.to("parameters", strconv.Itoa(i)))
		delete(undescribed, fmt.Sprint(parameter["name"]))
	}
	described, at := c.object(o.at.to("requestBody"))
	switch internal := c.value(o.at.to("x-internal")) == true; {
	case internal, len(undescribed) == 0 && body == "" && described["required"] != true:
		return nil
	case len(undescribed) > 0:
		return fmt.Errorf("the parameters %s are not described", undescribed.Encode())
	}
	return c.validate(at.to("content", "application/json", "schema"), body)
}
