// Templated does what keeps the linker from dropping dead methods.
package main

import (
	"os"
	"text/template"
)

func main() { _ = template.New("").Execute(os.Stdout, nil) }
