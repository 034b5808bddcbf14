package printable

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/require"
)

const unruly = "a\x1b[2J\n\u009b\u202e\x7f é 日本"

func TestLine(t *testing.T) {
	require.Equal(t, `a\x1b[2J\n\u009b\u202e\x7f é 日本`, Line(unruly))
	require.Equal(t, "a\uFFFD", Line("a\x9b"))
}

func TestJSONKeepsItsMeaning(t *testing.T) {
	document, err := json.MarshalIndent([]string{unruly}, "", "")
	require.NoError(t, err)
	safe := JSON(document)
	require.Equal(t, "[\n\"a\\u001b[2J\\n\\u009b\\u202e\\u007f é 日本\"\n]", safe)
	require.JSONEq(t, string(document), safe)
}
