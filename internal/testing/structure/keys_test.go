package structure

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The encoder silently leaves out both of two fields that have one key.
func TestNoTwoFieldsShareAKeyOnTheWire(t *testing.T) {
	files, keys := token.NewFileSet(), 0
	require.NoError(t, filepath.WalkDir("../../..", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") {
			return err
		}
		file, err := parser.ParseFile(files, path, nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		for node := range ast.Preorder(file) {
			fields, isStruct := node.(*ast.StructType)
			if !isStruct {
				continue
			}
			taken := map[string]bool{}
			for _, field := range fields.Fields.List {
				if field.Tag == nil {
					continue
				}
				key, _, _ := strings.Cut(reflect.StructTag(strings.Trim(field.Tag.Value, "`")).Get("cbor"), ",")
				if key != "" && key != "-" {
					assert.False(t, taken[key], "%s: the key %s is taken", files.Position(field.Pos()), key)
					taken[key], keys = true, keys+1
				}
			}
		}
		return nil
	}))
	assert.Greater(t, keys, 300)
}
