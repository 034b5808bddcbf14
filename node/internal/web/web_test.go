package web

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/process"
)

func compiled(t testing.TB, text string) *graph.Graph {
	g, err := load.Definition([]byte(text), process.Limits{})
	require.NoError(t, err)
	return g
}

func (f Figure) holds(g Figure) bool {
	return f.X <= g.X && f.Y <= g.Y && g.X+g.W <= f.X+f.W && g.Y+g.H <= f.Y+f.H
}

func (f Figure) meets(g Figure) bool {
	return f.X < g.X+g.W && g.X < f.X+f.W && f.Y < g.Y+g.H && g.Y < f.Y+f.H
}

func TestEveryStepIsDrawnOnceInsideWhatHoldsIt(t *testing.T) {
	paths := []string{"../../../dpdl/testdata/everything.yaml", "../../../examples/emergency/emergency.yaml"}
	examples, err := filepath.Glob("static/examples/*")
	require.NoError(t, err)
	for _, name := range append(paths, examples...) {
		text, err := os.ReadFile(name)
		require.NoError(t, err)
		g := compiled(t, string(text))
		if strings.HasPrefix(name, "static") {
			assert.Empty(t, g.Warnings, name)
		}
		p, drawn := Draw(g), map[int]Figure{}
		for i, f := range p.Figures {
			assert.True(t, Figure{W: p.W, H: p.H}.holds(f), "%s: %+v is outside", name, f)
			for _, earlier := range p.Figures[:i] {
				framed := (earlier.Shape == "frame" || earlier.Shape == "part") && earlier.holds(f)
				assert.True(t, framed || !earlier.meets(f), "%s: %+v covers %+v", name, f, earlier)
			}
			if f.Node != 0 {
				assert.NotContains(t, drawn, f.Node, name)
				drawn[f.Node] = f
			}
		}
		for _, n := range g.Nodes {
			if holder := n.Body.Holder; n.Step != nil && (holder == nil || holder.Op != graph.OpContest) {
				assert.Equal(t, n.Name, drawn[n.Index].Title, name)
				assert.True(t, holder == nil || drawn[holder.Index].holds(drawn[n.Index]), "%s: %s is outside its frame", name, n.Name)
			}
		}
		for _, a := range p.Arrows {
			from, to := p.Figures[a.From], p.Figures[a.To]
			assert.EqualValues(t, [2]int{from.X + from.W/2, from.Y + from.H}, a.Points[0], name)
			assert.EqualValues(t, [2]int{to.X + to.W/2, to.Y}, a.Points[len(a.Points)-1], name)
		}
	}
}

func TestArrowsAreThoseThatTheAuthorWrote(t *testing.T) {
	for steps, want := range map[string]string{
		`[{id: p, parallel: [[{id: a, call: s}], [{id: b, call: s}]]}]`:                              "start>p p>a p>b a>dot b>dot dot>end",
		`[{id: c, choose: [{when: x, steps: [{id: a, call: s}]}]}]`:                                  "start>c c>x x>a a>dot c>otherwise otherwise>dot dot>end",
		`[{id: c, choose: [{when: x, steps: []}, {steps: [{id: a, call: s}]}]}]`:                     "start>c c>x x>dot c>otherwise otherwise>a a>dot dot>end",
		`[{id: a, call: s}, {id: b, call: s, after: [{step: a, when: x}]}]`:                          "start>a a>x x>b b>end",
		`[{id: l, loop: {while: x, steps: [{id: a, call: s}, {id: b, call: s}]}}]`:                   "start>l a>b l>end",
		`[{id: a, call: s, undo: [{id: u, call: s}]}]`:                                               "start>a a>undo_a a>end",
		`[{id: a, call: s}, {id: b, call: s}], transactions: [{id: t, type: ATOMIC, steps: [a, b]}]`: "start>a a>b b>end",
		`[{id: a, call: s}, {id: k, after: [], steps: [{id: b, call: s, after: [a]}]}]`:              "start>a start>k a>b k>b b>dot a>end dot>end",
	} {
		p := Draw(compiled(t, "{dpdl: 1, name: t, data: {x: true}, steps: "+steps+"}"))
		name := func(i int) string {
			return strings.ReplaceAll(cmp.Or(p.Figures[i].Title, p.Figures[i].Shape), " ", "_")
		}
		var got []string
		for _, a := range p.Arrows {
			got = append(got, name(a.From)+">"+name(a.To))
		}
		assert.ElementsMatch(t, strings.Fields(want), got, steps)
	}
}

func TestHalosThatShareAStepDifferInReach(t *testing.T) {
	p := Draw(compiled(t, `{dpdl: 1, name: t, steps: [{id: a, call: s}, {id: b, call: s}, {id: c, call: s}, {id: d, call: s}],
  transactions: [{id: x, type: SPHERE, steps: [a, c]}, {id: y, type: SPHERE, steps: [b, c]}, {id: z, type: SPHERE, steps: [d]}]}`))
	members, reach := map[string]string{}, map[string]int{}
	for _, halo := range p.Halos {
		reach[halo.Name] = halo.Reach
		for _, f := range halo.Figures {
			members[halo.Name] += p.Figures[f].Title
		}
	}
	assert.Equal(t, map[string]string{"x": "ac", "y": "bc", "z": "d"}, members)
	assert.NotEqual(t, reach["x"], reach["y"])
	assert.Equal(t, ringWidth, reach["z"])
}

func TestEveryFileHasAContentType(t *testing.T) {
	require.NoError(t, fs.WalkDir(files, "static", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			assert.Contains(t, contentTypes, path.Ext(name), name)
		}
		return err
	}))
}

func BenchmarkDrawTenThousandSteps(b *testing.B) {
	var text strings.Builder
	text.WriteString("dpdl: 1\nname: large\nsteps:\n")
	for i := range 2500 {
		fmt.Fprintf(&text, "- {id: p%[1]d, parallel: [[{id: a%[1]d, call: s}, {id: b%[1]d, call: s}], [{id: c%[1]d, call: s}]]}\n", i)
	}
	g := compiled(b, text.String())
	for b.Loop() {
		Draw(g)
	}
}
