package scenario

import (
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/sojourn-engine/sojourn/internal/testing/compat"
)

// describe returns the keys and words that the reader takes for a type.
func describe(at string, of reflect.Type) (lines []string) {
	for _, word := range choices[of] {
		lines = append(lines, fmt.Sprintf("%s: may be %q", at, word))
	}
	switch of.Kind() {
	case reflect.Pointer, reflect.Slice:
		return describe(at, of.Elem())
	case reflect.Map:
		return describe(at+".NAME", of.Elem())
	case reflect.Struct:
		var required []string
		for _, key := range extraKeys[of] {
			lines = append(lines, at+"."+key)
		}
		for _, f := range fieldsOf(of) {
			lines = append(append(lines, at+"."+f.key), describe(at+"."+f.key, f.Type)...)
			if f.tags.has("required") {
				required = append(required, f.key)
			}
		}
		slices.Sort(required)
		lines = append(lines, fmt.Sprintf("%s: requires only %v", at, required))
	}
	return lines
}

func TestScenarioPromises(t *testing.T) {
	compat.Check(t, "scenario.txt", describe("scenario", reflect.TypeFor[Scenario]()))
}
