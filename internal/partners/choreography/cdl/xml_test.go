package cdl

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/dpdl/xmltree"
	c "github.com/sojourn-engine/sojourn/internal/partners/choreography"
	"github.com/sojourn-engine/sojourn/internal/process/canonical"
	"github.com/sojourn-engine/sojourn/process"
)

// Whole models, and the verdicts that they give, are tested in package load.

func read(t *testing.T, content string) (*c.Definition, process.Problems, error) {
	root, err := xmltree.ParseFile([]byte(`<package xmlns="http://www.w3.org/2005/10/cdl">`+content+`</package>`), canonical.Limits(process.Limits{}))
	require.NoError(t, err)
	return ReadXML(root)
}

func whole(activities string) string {
	return `<choreography name="main">` + activities + `</choreography>`
}

func TestWhatIsNotCheckedGetsAWarning(t *testing.T) {
	for want, content := range map[string]string{
		"completing early":             `<choreography name="main" complete="true()"/>`,
		"<exceptionBlock> is left out": whole(`<exceptionBlock/>`),
		"<finalize> is left out":       whole(`<finalize/>`),
		"as if it blocked":             whole(`<perform choreographyName="part" block="false"/>`),
		`"soon" is not checked`:        whole(`<interaction><timeout time-to-complete="soon"/></interaction>`),
		"both outcomes are allowed":    whole(`<workunit guard="count(x) = 1"/>`),
	} {
		_, warnings, err := read(t, content)
		require.NoError(t, err, want)
		require.Len(t, warnings, 1, want)
		assert.Contains(t, warnings[0].Message, want)
	}
}

func TestWhatHasNoMeaningIsRefused(t *testing.T) {
	for want, content := range map[string]string{
		"no WS-CDL package":         "",
		`needs root="true"`:         whole("") + whole(""),
		"<dance> is no activity":    whole(`<dance/>`),
		`is the one with "request"`: whole(`<interaction><exchange action="request"/><exchange action="request"/></interaction>`),
	} {
		_, _, err := read(t, content)
		assert.ErrorContains(t, err, want)
	}
}

func TestAPerformCopiesItsBindingsInAndBack(t *testing.T) {
	def, _, err := read(t, whole(`<perform choreographyName="tns:part">
		<bind><this variable="cdl:getVariable('outer','','')"/><free variable="cdl:getVariable('inner','','')"/></bind>
		<choreography name="part"><noAction/></choreography>
	</perform>`))
	require.NoError(t, err)
	steps := def.Body.Children[0].Children
	require.Len(t, steps, 3)
	in, call, out := steps[0].Set[0], steps[1], steps[2].Set[0]
	assert.Equal(t, []any{"inner", "${outer}", "outer", "${inner}"}, []any{in.Name.Text, in.Value, out.Name.Text, out.Value})
	assert.Equal(t, []string{"part", "part"}, []string{call.Name.Text, def.Parts[0].Name.Text})
}

func TestXPathBecomesCELOnlyWhereItIsSimple(t *testing.T) {
	for xpath, want := range map[string]string{
		`cdl:getVariable('a','','') = 'x' or 1.5 < 2`: `a == null ? null : (a == "x" || 1.5 < 2)`,
		`not(true())`:                     "! ( true )",
		`getVariable('data')`:             "data_1 == null ? null : (data_1)", // data is the message's
		`getVariable('a','','/part') = 1`: "",
		`1 = = 2`:                         "",
		`(1 = 2`:                          "",
	} {
		r := &xmlReader{variables: map[string]string{}, taken: map[string]bool{"data": true}}
		got, ok := r.translate(xpath)
		if assert.Equal(t, want != "", ok, xpath); ok {
			assert.Equal(t, want, got)
		}
	}
}
