package structure

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const leastRandomCoverage = 85 // per cent

// simulated are the roots of the packages in which a peer makes its decisions.
var simulated = []string{"internal/peer", "internal/agent", "internal/recovery", "internal/partners/monitor", "internal/partners/coordinator"}

// A scenario shows only what its author has thought of. Code that no random run reaches
// has never met the faults, or the checkers, in a combination that nobody chose.
func TestRandomRunsCoverThePeer(t *testing.T) {
	if os.Getenv("SOJOURN_COVER") == "" {
		t.Skip("it plays thousands of seeds; set SOJOURN_COVER to a file for the profile")
	}
	sources(t) // so that a cached result does not outlive them
	profile, err := filepath.Abs(os.Getenv("SOJOURN_COVER"))
	require.NoError(t, err)
	var patterns []string
	for _, root := range simulated {
		patterns = append(patterns, module+root+"/...")
	}
	// These two tests play what `sojourn sim --random` does, with and without --partners, and nothing else.
	const random = "-run=^(TestRandomRuns|TestPartnersNeverGetConflictingOutcomes)$"
	out, err := exec.CommandContext(t.Context(), "go", "test", random, "-coverprofile="+profile, "-coverpkg="+strings.Join(patterns, ","), module+"simulation").CombinedOutput()
	assert.NoError(t, err, "%s", out)
	text, err := os.ReadFile(profile)
	require.NoError(t, err)
	found := coverage(t, withoutAlarms(t, string(text)))

	// A package that the simulator does not even link is in no profile, so the list comes from the source.
	out, err = exec.CommandContext(t.Context(), "go", append([]string{"list", "-f={{if .GoFiles}}{{.ImportPath}}{{end}}"}, patterns...)...).Output()
	require.NoError(t, err)
	names := strings.Fields(strings.ReplaceAll(string(out), module, ""))
	require.Contains(t, names, "internal/peer/engine")
	for _, name := range names {
		t.Logf("%5.1f%% %s", found[name], name)
		assert.GreaterOrEqual(t, found[name], float64(leastRandomCoverage), name)
	}
}

// withoutAlarms takes out of a profile the statements that return a broken invariant, in the
// files invariants.go and in package audit. No run that passes can reach them, so they are
// left to unit tests. The conditions that lead to them still count.
func withoutAlarms(t *testing.T, profile string) string {
	var kept strings.Builder
	alarmsOf := map[string][]token.Position{}
	for line := range strings.Lines(profile) {
		file, block, _ := strings.Cut(strings.TrimPrefix(line, module), ":")
		if path.Base(file) != "invariants.go" && path.Dir(file) != "internal/peer/audit" {
			kept.WriteString(line)
			continue
		}
		if _, parsed := alarmsOf[file]; !parsed {
			alarmsOf[file] = alarms(t, filepath.Join("..", "..", "..", file))
		}
		from, to := make([]int, 2), make([]int, 2) // a line and a column
		var statements, runs int
		_, err := fmt.Sscanf(block, "%d.%d,%d.%d %d %d", &from[0], &from[1], &to[0], &to[1], &statements, &runs)
		require.NoError(t, err, line)
		for _, alarm := range alarmsOf[file] {
			if at := []int{alarm.Line, alarm.Column}; slices.Compare(from, at) <= 0 && slices.Compare(at, to) < 0 {
				statements--
			}
		}
		fmt.Fprintln(&kept, strings.Fields(line)[0], statements, runs)
	}
	return kept.String()
}

// alarms returns where a file returns an error that it has just made, or has just found not to be nil.
func alarms(t *testing.T, file string) (found []token.Position) {
	positions := token.NewFileSet()
	syntax, err := parser.ParseFile(positions, file, nil, parser.SkipObjectResolution)
	require.NoError(t, err)
	note := func(s ast.Node, isAlarm func(result string) bool) {
		if r, ok := s.(*ast.ReturnStmt); ok && len(r.Results) > 0 && isAlarm(types.ExprString(r.Results[len(r.Results)-1])) {
			found = append(found, positions.Position(r.Pos()))
		}
	}
	guarded := func(condition ast.Expr, body []ast.Stmt) {
		if types.ExprString(condition) == "err != nil" && len(body) == 1 {
			note(body[0], func(result string) bool { return result == "err" })
		}
	}
	for node := range ast.Preorder(syntax) {
		switch n := node.(type) {
		case *ast.IfStmt:
			guarded(n.Cond, n.Body.List)
		case *ast.CaseClause:
			if len(n.List) == 1 {
				guarded(n.List[0], n.Body)
			}
		default:
			note(n, func(result string) bool {
				return strings.HasPrefix(result, "errors.New(") || strings.HasPrefix(result, "fmt.Errorf(")
			})
		}
	}
	return found
}
