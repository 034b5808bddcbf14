package main

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/node"
)

func TestPromptsAskAgainUntilAReplyFits(t *testing.T) {
	fields := []node.Field{
		{Name: "given", Type: "text"},
		{Name: "ok", Type: "bool"},
		{Name: "ward", Type: "choice", Options: []any{json.Number("1"), "\x1beast"}},
	}
	var shown strings.Builder
	values := map[string]any{"given": ""}
	require.NoError(t, promptFields(strings.NewReader("perhaps\ny\n1\n"), &shown, fields, values))
	require.Equal(t, map[string]any{"given": "", "ok": "y", "ward": "1"}, values)
	require.Equal(t, "ok (yes | no):   it must be yes or no\nok (yes | no): ward (1 | \\x1beast): ", shown.String())

	require.ErrorContains(t, promptFields(strings.NewReader("a\n"), &shown, fields, map[string]any{}), `"ok" got no answer`)
}
