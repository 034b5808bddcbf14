package document_test

import (
	"fmt"

	"github.com/sojourn-engine/sojourn/internal/dpdl/document"
	"github.com/sojourn-engine/sojourn/process"
)

func Example() {
	root, err := document.Parse([]byte(`name: clinic
anchor: maybe
services:
  debit: {timeout: 30s}
  print: {timeuot: 1m}
`), process.Limits{})
	if err != nil {
		fmt.Println(err)
		return
	}

	var r document.Reader
	r.Keys(root, "name", "anchor", "services")
	fmt.Println(r.String(root.Get("name")), r.Bool(root.Get("anchor")))
	for _, service := range r.Map(root.Get("services")) {
		r.Keys(service, "timeout")
		fmt.Println(service.Key, r.Duration(service.Get("timeout")))
	}
	fmt.Println(r.Err())
	// Output:
	// clinic false
	// debit 30s
	// print 0s
	// 2:9: anchor: expected true or false, found "maybe"
	// 5:11: unknown key "timeuot"; did you mean "timeout"?
}
