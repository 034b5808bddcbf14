package formats

import (
	"cmp"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

// estate is the package whose folders hold specimens of other packages' records.
// They stay there because a kept file never changes.
const estate = "internal/peer/engine"

// heirs says which package checks the specimens of each such name. The estate
// checks all that are not listed, so no line is left out.
var heirs = map[string]string{
	"clock":       "internal/base/steady",
	"filing":      "internal/partners/coordinator",
	"participant": "internal/partners/coordinator/rules",
	"carried":     "internal/peer/courier",
	"parcel":      "internal/peer/courier",
	"card":        "internal/peer/directory",
	"self":        "internal/peer/directory",
	"letter":      "internal/peer/letter",
	"ledger":      "internal/peer/link",
	"effect":      "internal/peer/provider",
	"header":      "internal/peer/registry",
	"note":        "internal/peer/registry",
	"revocation":  "internal/peer/registry",
	"storedAgent": "internal/peer/registry",
	"watch":       "internal/recovery/guard",
	"claim":       "internal/recovery/isolation",
	"claimRef":    "internal/recovery/isolation",
}

// checkerOf returns the package that checks the estate's specimens of a name.
func checkerOf(name string) string { return cmp.Or(heirs[name], estate) }

// locate returns the folder of the module, and the path in it of the package under test.
func locate(t *testing.T) (module, pkg string) {
	here, err := os.Getwd()
	require.NoError(t, err)
	for module = here; ; module = filepath.Dir(module) {
		if _, err := os.Stat(filepath.Join(module, "go.mod")); err == nil {
			break
		}
		require.NotEqual(t, module, filepath.Dir(module), "no go.mod above %s", here)
	}
	pkg, err = filepath.Rel(module, here)
	require.NoError(t, err)
	return module, filepath.ToSlash(pkg)
}
