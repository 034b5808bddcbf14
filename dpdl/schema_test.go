package dpdl_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/dpdl"
	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
	"github.com/sojourn-engine/sojourn/internal/dpdl/render"
)

func xmllint(t *testing.T, documents ...string) (string, error) {
	args, dir := []string{"--nonet", "--noout", "--schema", "schema/dpdl.xsd"}, t.TempDir()
	for i, document := range documents {
		args = append(args, filepath.Join(dir, fmt.Sprint(i, ".xml")))
		require.NoError(t, os.WriteFile(args[len(args)-1], []byte(document), 0o600))
	}
	out, err := exec.Command(tool(t, "xmllint"), args...).CombinedOutput()
	return string(out), err
}

func TestXMLSchemaAccepts(t *testing.T) {
	state, err := render.XML(parse(t, sample(t, "everything.yaml")), runState)
	require.NoError(t, err)
	documents := []string{string(state), sample(t, "theatre.xml"), sample(t, "older.xml"), sample(t, "xpdl.xml")}
	for seed := range seeds {
		documents = append(documents, write(t, definitions.Example(seed), dpdl.XML))
	}
	out, err := xmllint(t, documents...)
	require.NoError(t, err, out)
}

func TestXMLSchemaRefuses(t *testing.T) {
	for _, change := range [][2]string{
		{`Retries="1"`, `Retries="often"`}, {`Retries="1"`, `Retrys="1"`}, {"SEQUENCE", "SERIES"}, {"PT10M", "soon"},
		{` To="B"`, ""}, {"<Implementation>", "<Route/><Implementation>"}, {"<Tool ", "<Fool "},
	} {
		out, err := xmllint(t, strings.Replace(sample(t, "theatre.xml"), change[0], change[1], 1))
		assert.Error(t, err, change)
		assert.Contains(t, out, "Schemas validity error", change)
	}
}

func jsonSchema(t *testing.T) func(yaml string) error {
	schema, err := jsonschema.NewCompiler().Compile("schema/dpdl.schema.json")
	require.NoError(t, err)
	return func(yaml string) error {
		values, _, err := load.Values([]byte(yaml), nil, defaults)
		require.NoError(t, err)
		return schema.Validate(values)
	}
}

func TestJSONSchemaAccepts(t *testing.T) {
	validate := jsonSchema(t)
	for _, text := range []string{sample(t, "everything.yaml"), sample(t, "emergency.yaml"), shortForms} {
		require.NoError(t, validate(text))
	}
	for seed := range seeds {
		text := write(t, definitions.Example(seed), dpdl.YAML)
		require.NoError(t, validate(text), text)
	}
}

func TestJSONSchemaRefuses(t *testing.T) {
	validate := jsonSchema(t)
	for _, change := range [][2]string{
		{"dpdl: 1", "dpdl: 2"}, {"into: record", "intoo: record"}, {"into: record", "sleep: 1s"}, {"call: admit-patient", "fail: no"},
		{"call: transfer-patient", "if: true"}, {"JOIN", "MEET"}, {"10m", "soon"}, {"try: 3", "try: many"}, {"id: room, ", ""},
	} {
		assert.Error(t, validate(strings.Replace(sample(t, "emergency.yaml"), change[0], change[1], 1)), change)
	}
}
