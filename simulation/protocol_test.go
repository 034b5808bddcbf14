package simulation

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/simulation/internal/timeline"
)

var update = flag.Bool("update", false, "rewrite the expected traces in testdata/protocol")

// A script is a scenario, a line of dashes, and the trace that it must give with
// any seed.
func TestProtocol(t *testing.T) {
	t.Parallel()
	const divider = "----\n"
	paths, err := filepath.Glob("testdata/protocol/*.txt")
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		t.Run(strings.TrimSuffix(filepath.Base(path), ".txt"), func(t *testing.T) {
			script, err := os.ReadFile(path)
			require.NoError(t, err)
			text, want, _ := strings.Cut(string(script), divider)
			s := parse(t, text)
			if *update {
				want = storyOf(s.Trace(1))
				require.NoError(t, os.WriteFile(path, []byte(text+divider+want), 0o644))
			}
			for seed := range uint64(5) {
				trace := s.Trace(seed)
				require.Empty(t, trace.verdict.Violations)
				require.Equal(t, want, storyOf(trace), "seed %d", seed)
			}
		})
	}
}

// storyOf leaves out what the seed has a say in: the times, the order of events
// on different peers that do not cause each other, and the lazy progress reports.
// So it lists each peer's events together.
func storyOf(trace *Trace) string {
	var story strings.Builder
	lines := timeline.Lines(trace.record)
	for _, peer := range trace.record.Setup.Peers {
		own := slices.DeleteFunc(slices.Clone(lines), func(l timeline.Line) bool { return l.Peer != peer.Name || l.What == "progress" })
		fmt.Fprintln(&story, peer.Name)
		for len(own) > 0 {
			// Letters that leave together do so in any order.
			n := 1
			for n < len(own) && own[0].Kind == "letter" && own[n].Kind == "letter" && own[n].At-own[0].At < 5*time.Millisecond {
				n++
			}
			slices.SortFunc(own[:n], func(a, b timeline.Line) int { return strings.Compare(a.Text, b.Text) })
			for _, line := range own[:n] {
				fmt.Fprintln(&story, " ", line.Text)
			}
			own = own[n:]
		}
	}
	return story.String()
}
