package dpdl_test

import (
	"fmt"
	"log"

	"github.com/sojourn-engine/sojourn/dpdl"
)

// Check a definition, change it, and write it back.
func Example() {
	def, _, err := dpdl.Load([]byte(`{dpdl: 1, name: trip, steps: [{id: room, call: book-room}]}`), dpdl.Options{})
	if err != nil {
		log.Fatal(err)
	}
	def.Steps[0].Peer = "hotel"

	text, err := dpdl.Write(def, dpdl.YAML)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(string(text))
	// Output:
	// dpdl: 1
	// name: trip
	// steps:
	//   - id: room
	//     call: book-room
	//     peer: hotel
}

// The error names the place of every mistake.
func ExampleLoad() {
	_, _, err := dpdl.Load([]byte(`dpdl: 1
name: trip
steps:
  - {id: book, call: book-flight, intoo: ticket}
  - {id: pay, call: debit, with: {sum: "${ticket.price + fee}"}}
`), dpdl.Options{})
	fmt.Println(err)
	// Output:
	// 4:35: unknown key "intoo"; did you mean "into"?
	// 5:40: unknown variable "fee"
}
