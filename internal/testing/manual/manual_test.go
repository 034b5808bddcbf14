package manual

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func page(text string) Page { return parse("p.md", strings.ReplaceAll(text, "~~~", "```")) }

func TestBlocksHaveKindsAndExcusesFitOneBlock(t *testing.T) {
	p := page("~~~sh\nls\n~~~\n\n~~~text\na\n~~~\nAnd:\n~~~text\nb\n~~~\n~~~yaml fiel=x\nname: a\n~~~\n~~~yaml\nsteps: []\n~~~\n~~~sql\nSELECT a\n~~~\n")
	require.NoError(t, excuse([]Page{p}, "# why\np.md | SELECT | a sketch\n"))
	var kinds []Kind
	for _, block := range p.Blocks {
		kinds = append(kinds, block.Kind())
	}
	assert.Equal(t, []Kind{Session, Output, Unknown, Unknown, Definition, Excused}, kinds)
	assert.Equal(t, "p.md:10", p.Blocks[2].String())

	assert.ErrorContains(t, excuse([]Page{p}, "p.md | DELETE | gone"), "fits 0 blocks")
	assert.ErrorContains(t, excuse([]Page{p}, "p.md | SELECT"), "fits 0 blocks")
	assert.ErrorContains(t, excuse([]Page{p}, "p.md | a | wide"), "fits 3 blocks")
}

func TestCommandsAreSplitAsTheyAreTyped(t *testing.T) {
	p := page("~~~sh\n# first\nf() {\n  ls\n}\nfalse \\\nx # exits 1\n~~~\n~~~console\nvan$ ls\na\n$ pwd\n~~~\n")
	assert.Equal(t, []Command{{Line: 3, Text: "f() {\n  ls\n}"}, {Line: 6, Text: "false \\\nx # exits 1", Status: 1}}, p.Blocks[0].Commands())
	assert.Equal(t, []Command{{Line: 10, Device: "van", Text: "ls", Shown: "a\n"}, {Line: 12, Text: "pwd"}}, p.Blocks[1].Commands())

	for text, calls := range map[string][][]string{
		`id=$(sojourn submit f --set 'a=[1; 2]') # why`:    {{"submit", "f", "--set", "a=[1; 2]"}},
		`sudo -u sojourn sojourn peer 2>log & sojourn id`:  {{"peer"}, {"id"}},
		`N=1 go run ./cmd/sojourn records x > log`:         {{"records", "x"}},
		`sudo install sojourn /bin; systemctl sojourn now`: nil,
	} {
		assert.Equal(t, calls, Command{Text: text}.Calls("sojourn"), text)
	}
}

func TestOutputMatchesOnlyWhatIsShown(t *testing.T) {
	const shownID, id, other = "06h9eeffa3fy0bs50r09cs8gx8", "07aaaaaaaaaaaaaaaaaaaaaaaa", "07bbbbbbbbbbbbbbbbbbbbbbbb"
	names := Names{}
	assert.False(t, names.Match(shownID+" "+shownID, id+" "+other))
	assert.Empty(t, names)
	assert.True(t, names.Match(shownID+"\n10:00:00.000  a done\n…\ncode1… by …", id+"\n09:01:02.003  a  …  calling\n09:01:02.004 a   done\nx\ny\nabc by quic\n"))
	assert.Equal(t, "join abc "+id, names.In("join code1… "+shownID))

	for shown, output := range map[string]string{shownID: other, "a": "a\nb", "a\nb": "b\na", "": "a", "a.c": "abc", "a …": "a b\nc", "10:00:00": "soon"} {
		assert.False(t, names.Match(shown, output), shown)
	}
}
