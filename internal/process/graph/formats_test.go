package graph_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/testing/formats"
	"github.com/sojourn-engine/sojourn/process"
)

func TestTheEncodingsAreThoseKept(t *testing.T) {
	formats.Specimens(t, formats.Records{"definition": formats.Of[process.Definition]()})
}

// numbering spells all to which an agent refers by number.
func numbering(g *graph.Graph) string {
	var text strings.Builder
	for _, n := range g.Nodes {
		var next []int
		for _, edge := range n.Out {
			next = append(next, edge.To.Index)
		}
		fmt.Fprintf(&text, "node %d %q dominates up to %d, leads to %v\n", n.Index, n.Name, n.Last, next)
	}
	for _, s := range g.Scopes {
		var extent []int
		for n := range g.Each(s.Extent) {
			extent = append(extent, n.Index)
		}
		fmt.Fprintf(&text, "scope %d %q holds %v\n", s.Index, s.Name, extent)
	}
	for _, v := range g.Variables {
		fmt.Fprintf(&text, "variable %d %q\n", v.Index, v.Name)
	}
	return text.String()
}

func TestKeepNumbering(t *testing.T) {
	write := formats.Keeper(t, "numbering.txt")
	source, err := os.ReadFile("testdata/constructs.yaml")
	require.NoError(t, err)
	g, err := load.Definition(source, process.Limits{})
	require.NoError(t, err)
	write("numbering.txt", []byte(numbering(g)))
	write("definition.yaml", source)
	write("definition.cbor", g.Encoded)
}

func TestAKeptDefinitionHasItsEncodingAndItsNumbers(t *testing.T) {
	for _, folder := range formats.Folders(t, "numbering.txt") {
		encoded := formats.Read(t, folder, "definition.cbor")
		g, err := graph.Decode(encoded, process.Limits{})
		require.NoError(t, err)
		assert.Equal(t, encoded, g.Encoded, "processes name their definition by its hash")
		assert.Equal(t, string(formats.Read(t, folder, "numbering.txt")), numbering(g))

		g, err = load.Definition(formats.Read(t, folder, "definition.yaml"), process.Limits{})
		require.NoError(t, err)
		assert.Equal(t, encoded, g.Encoded, "a submission that repeats a key must give the same definition")
	}
}
