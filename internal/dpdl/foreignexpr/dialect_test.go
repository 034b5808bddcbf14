package foreignexpr

import (
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/process"
)

func TestConditionsBecomeCELThatHoldsOnItsDefaults(t *testing.T) {
	for text, want := range map[string]string{
		`${approved}`:                              `approved`,
		`#{not done and n gt 3}`:                   `!done && n > 3`,
		`${!empty order.note}`:                     `!(order.note in [null, "", [], {}])`,
		`${execution.getVariable('a') eq 'it\'s'}`: `a == "it's"`,
		`= not(a) or b = "x"`:                      `!a || b == "x"`,
		`Service Level = "Gold"`:                   `Service_Level == "Gold"`,
		`= some r in risks satisfies r = "red"`:    `risks.exists(r, r == "red")`,
		`bpmn:getDataObject('ok') = true()`:        `ok == true`,
		`$a div 2 >= 1.5`:                          `double(a) / 2 >= 1.5`,
		`return (a || b) && c !== 'x';`:            `(a || b) && c != "x"`,
		`a - (b - 1) * 2 < -1`:                     `a - (b - 1) * 2 < -1`,
		`s.equals("A") || s.indexOf('B') != -1`:    `s == "A" || s.indexOf("B") != -1`,
		`s.compareTo("no") == 0`:                   `s == "no"`,
		`not n == 1`:                               `!(n == 1)`,
		`len(items) > 0 and flag == True`:          `size(items) > 0 && flag == true`,
		`name == "x" or not name`:                  `name == "x" || !(name != "")`,
		`größe < 3 && error`:                       `größe < 3 && the_error`,
		"मूल्य > 数量 or package":                    "मूल्य > 数量 || the_package",
	} {
		vars := NewVariables()
		got, ok := vars.Condition(text)
		require.True(t, ok, text)
		assert.Equal(t, want, got.CEL, text)
		expr, err := value.CompileTemplate("${"+got.CEL+"}", process.Limits{})
		require.NoError(t, err, text)
		value, err := expr.Eval(func(name string) any { return vars.Defaults()[name] })
		require.NoError(t, err, text)
		assert.IsType(t, false, value, text)
	}
}

func TestWhatIsNotKnownInFullIsRefusedAndTeachesNothing(t *testing.T) {
	for _, text := range []string{
		"", "the claim is accepted", "not enough information", "amount is > 5", "1 < a < 3", "a == null", "bean.check(a)", "a.compareTo(b)",
		"!a.compareTo(b)", `a == 1 && a == "x"`, "(a", "a ? b : c", `"open`, "${a} ${b}", "java.lang.Boolean.TRUE", "a > 99999999999999999999", ".",
		strings.Repeat("(", 5000),
	} {
		vars := NewVariables()
		_, ok := vars.Condition(text)
		assert.False(t, ok, text)
		assert.Empty(t, vars.Defaults(), text)
	}
}

func TestTimes(t *testing.T) {
	for text, want := range map[string]string{
		"PT90M": "90m", "3 days": "3d", "timedelta(seconds=3)": "3s", "R6/P1D": "1d", `="PT1H"`: "1h", "2027-03-01T08:00:00Z": "2027-03-01T08:00:00Z",
		"5000": "", "P1M": "", "2 months": "", "0 0 9 * * ?": "",
	} {
		assert.Equal(t, want, Time(text), text)
	}
}

// What is translated at all is CEL that reads only the variables that it has declared.
func FuzzTranslate(f *testing.F) {
	for _, seed := range []string{
		`#{not done and n gt 3}`, `= some r in risks satisfies r = "red"`, `$a div 2 >= 1.5 || !empty order.note`, `s.equals("A") && len(x) > -1`, "R6/P1D",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if when := Time(text); when != "" {
			require.Equal(t, when, Time(when))
		}
		vars := NewVariables()
		for _, translate := range []func(string) (Expr, bool){vars.Condition, func(text string) (Expr, bool) { return vars.Value(text, nil) }} {
			got, ok := translate(text)
			if !ok || !utf8.ValidString(text) {
				continue
			}
			expr, err := value.CompileExpr(got.CEL, process.Limits{})
			require.NoError(t, err, got.CEL)
			for _, name := range expr.Reads() {
				require.Contains(t, vars.Defaults(), name, got.CEL)
			}
		}
	})
}
