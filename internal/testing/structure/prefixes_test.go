package structure

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	// driver is the pure package that may have keys of the driver, which begin with "x".
	driver = "internal/peer/batch"
	// A monitor is given the part of the store under its station's keyMonitor, so
	// the keys in monitorKeys are relative to that.
	monitorKeys = "internal/partners/monitor/store.go"
)

var keyName = regexp.MustCompile(`^key[A-Z]`)

// prefixesIn returns the text of each constant named key… in a source file.
func prefixesIn(t *testing.T, name string, source []byte) map[string]string {
	file, err := parser.ParseFile(token.NewFileSet(), name, source, parser.SkipObjectResolution)
	require.NoError(t, err)
	found := map[string]string{}
	for node := range ast.Preorder(file) {
		constants, isDecl := node.(*ast.GenDecl)
		if !isDecl || constants.Tok != token.CONST {
			continue
		}
		for _, spec := range constants.Specs {
			spec := spec.(*ast.ValueSpec)
			for i, value := range spec.Values {
				constant := spec.Names[i].Name
				if !keyName.MatchString(constant) {
					continue
				}
				literal, isLiteral := value.(*ast.BasicLit)
				require.True(t, isLiteral, "%s of %s must be spelt out", constant, name)
				if literal.Kind == token.STRING {
					found[constant+" of "+name], err = strconv.Unquote(literal.Value)
					require.NoError(t, err)
				}
			}
		}
	}
	return found
}

// overlaps names each pair of prefixes of which one begins with the other.
func overlaps(prefixes map[string]string) (found []string) {
	names := slices.Sorted(maps.Keys(prefixes))
	for i, a := range names {
		for _, b := range names[:i] {
			if strings.HasPrefix(prefixes[a], prefixes[b]) || strings.HasPrefix(prefixes[b], prefixes[a]) {
				found = append(found, fmt.Sprint(b, " and ", a))
			}
		}
	}
	return found
}

// A scan of one kind of key would otherwise meet the records of another.
func TestNoTwoKindsOfKeyShareAPrefix(t *testing.T) {
	ofPeer, ofMonitor := map[string]string{"the driver's keys": "x"}, map[string]string{}
	for name, source := range sources(t) {
		switch {
		case name == monitorKeys:
			ofMonitor = prefixesIn(t, name, source)
		case under(name, driver):
			for constant, prefix := range prefixesIn(t, name, source) {
				assert.Regexp(t, "^x", prefix, constant)
			}
		case underAny(name, pure):
			maps.Copy(ofPeer, prefixesIn(t, name, source))
		}
	}
	assert.Empty(t, overlaps(ofPeer))
	assert.Empty(t, overlaps(ofMonitor))
	assert.Greater(t, len(ofPeer), 20)
	assert.Greater(t, len(ofMonitor), 5)
}

func TestASharedPrefixIsSeen(t *testing.T) {
	source := `package p; const (keyA, keyB = "e", "ei"; keyC = "f"; keyD = "f"; keyE = "g"; keyBytes = 100; keyword = "g")`
	assert.Equal(t, []string{"keyA of f.go and keyB of f.go", "keyC of f.go and keyD of f.go"}, overlaps(prefixesIn(t, "f.go", []byte(source))))
}
