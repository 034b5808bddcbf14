package formats

import (
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
)

// Specimens fails in a package that leaves out one of its names. This test finds
// the package that does not call it at all.
func TestEveryKeptSpecimenHasAPackageThatChecksIt(t *testing.T) {
	module, _ := locate(t)
	kept := specimensIn(t, filepath.Join(module, estate))
	for _, s := range kept {
		pkg := checkerOf(s.name)
		assert.Contains(t, string(Read(t, filepath.Join(module, pkg), "formats_test.go")), "\tformats.Specimens(t, ", "%s must check %s", pkg, s.name)
	}
	for name := range heirs {
		assert.True(t, slices.ContainsFunc(kept, func(s specimen) bool { return s.name == name }), "%s has no specimen of %s", estate, name)
	}
}
