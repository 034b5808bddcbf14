package dpdl_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/fxamacker/cbor/v2"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/dpdl"
	"github.com/sojourn-engine/sojourn/process"
)

var (
	defaults  = process.Limits{}
	spellings = []dpdl.Format{dpdl.YAML, dpdl.XML}
	samples   = []string{"everything.yaml", "emergency.yaml", "theatre.xml", "older.xml", "xpdl.xml"}
)

func sample(t require.TestingT, name string) string {
	data, err := os.ReadFile(filepath.Join("testdata", name))
	require.NoError(t, err)
	return string(data)
}

func parse(t require.TestingT, text string) *process.Definition {
	def, _, err := dpdl.Parse([]byte(text), dpdl.Options{})
	require.NoError(t, err, text)
	return def
}

func write(t require.TestingT, def *process.Definition, f dpdl.Format) string {
	data, err := dpdl.Write(def, f)
	require.NoError(t, err)
	return string(data)
}

// requireSame compares definitions as peers do: by their CBOR, which has no places.
func requireSame(t require.TestingT, want, got *process.Definition, note ...any) {
	mode, err := cbor.CoreDetEncOptions().EncMode()
	require.NoError(t, err)
	readable, err := cbor.DiagOptions{MaxNestedLevels: 1000}.DiagMode()
	require.NoError(t, err)
	var texts [2]string
	for i, def := range []*process.Definition{want, got} {
		data, err := mode.Marshal(def)
		require.NoError(t, err)
		texts[i], err = readable.Diagnose(data)
		require.NoError(t, err)
	}
	require.Equal(t, texts[0], texts[1], note...)
}

func problems(t require.TestingT, err error) []string {
	var list process.Problems
	require.ErrorAs(t, err, &list)
	var lines []string
	for _, p := range list {
		lines = append(lines, p.String())
	}
	return lines
}

func tool(t *testing.T, name string) string {
	path, err := exec.LookPath(name)
	if err != nil && os.Getenv("SOJOURN_NO_SKIP") == "" {
		t.Skipf("%s is not installed", name)
	}
	require.NoError(t, err)
	return path
}
