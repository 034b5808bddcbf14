package e2e

import (
	"encoding/json"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/cmd/sojourn/internal/daemontest"
)

func (b *browser) inputs() map[string]string {
	return eval[map[string]string](b, `Object.fromEntries([...document.querySelectorAll(".inputs label")].map((e) => [e.firstChild.textContent, e.control.value]))`)
}

// exactData returns the variables of a completed process as JSON, with no number rounded.
func exactData(t *testing.T, peer *daemontest.Peer, id string) string {
	peer.SettlesByAPI(id, "completed")
	text, err := json.Marshal(daemontest.Get[struct{ Data json.RawMessage }](peer, "/processes/"+id).Data)
	require.NoError(t, err)
	return string(text)
}

func TestTheConsoleRunsAgainWithTheSameInput(t *testing.T) {
	c, home := start(t, offers("home"), offers("other", "note"))
	const definition = `{dpdl: 1, name: pay, data: {to: nobody, account: 0, amount: 1.0, code: null, memo: "", tags: [], unit: kg}, steps: [
  {id: note, call: note}, {id: split, set: {to: "${to + '!'}", amount: "${amount / 2.0}", unit: "${type(amount) == type(1.0) ? unit : 'whole'}"}}]}`
	first := home.SubmitByAPI(definition, map[string]any{
		"to": "Ada", "account": uint64(18446744073709551615), "amount": json.Number("5.0"), "code": "12", "memo": "two\nlines", "tags": []any{int64(9007199254740993)},
	})
	const want = `{"account":18446744073709551615,"amount":2.5,"code":"12","memo":"two\nlines","tags":[9007199254740993],"to":"Ada!","unit":"kg"}`
	require.Equal(t, want, exactData(t, home, first))
	b := openConsole(t, home, desktop)
	b.visit("/processes/" + first)
	b.sees(".values", "18446744073709551615")
	b.click("a", "Run again")
	b.sees(".inputs", "memo")
	assert.Equal(t, map[string]string{
		"to": "Ada", "account": "18446744073709551615", "amount": "5.0", "code": "12", "memo": "two\nlines", "tags": "[9007199254740993]", "unit": "kg",
	}, b.inputs())
	b.aim("button", "Start the process")
	b.review("run-again")
	b.click("button", "Start the process")
	assert.Equal(t, want, exactData(t, home, b.shownProcess()))

	b.click("a", "Run again")
	b.typeInto("account", "1,5"+kb.Enter)
	b.sees(".failure", "account must be a number")
	b.typeInto("amount", "03")
	b.typeInto("account", "-.5"+kb.Enter)
	assert.Regexp(t, `"account":-0.5,"amount":1.5,.*"unit":"kg"`, exactData(t, home, b.shownProcess()))

	// Only its home has the input of a process.
	b.visit("/processes/" + first)
	b.sees(".facts", first)
	visitor := c.Peer("other").SubmitByAPI(`{dpdl: 1, name: visit, data: {to: nobody}, steps: [{id: q, ask: {user: nurse}}]}`, map[string]any{"to": "Bo"})
	home.Must("login", "nurse")
	home.AwaitTask(visitor, "question", "q")
	b.visit("/processes/" + visitor)
	b.sees(".facts", visitor)
	b.click("a", "Run again")
	b.sees(".notice", "These are the defaults")
	b.review("run-again-elsewhere")
}

func TestTheConsoleKeepsInputWithItsDefinition(t *testing.T) {
	_, home := start(t, spec{Name: "home"})
	b := openConsole(t, home, desktop)
	b.visit("/submit")
	b.sees(".figure", "greet")
	define := func(name, step string) string {
		return "{dpdl: 1, name: " + name + ", data: {amount: 1}, steps: [{id: " + step + ", set: {amount: '${amount}'}}]}"
	}
	b.fill("textarea", define("refund", "one"))
	b.typeInto("amount", "900")
	b.fill("textarea", define("refund", "two"))
	b.sees(".figure", "two")
	assert.Equal(t, map[string]string{"amount": "900"}, b.inputs(), "an edit keeps it")

	b.fill("textarea", define("charge", "three"))
	b.sees(".figure", "three")
	assert.Equal(t, map[string]string{"amount": "1"}, b.inputs())
	b.sees(".toasts", "back at its defaults")

	// Started before the fields have caught up, it would run on other input than they show.
	b.typeInto("amount", "700")
	eval[bool](b, `((e) => (e.focus(), e.select(), document.execCommand("insertText", false, %s), document.querySelector("form.card").requestSubmit(), true))(document.querySelector("textarea"))`, define("tip", "four"))
	b.sees(".failure", "The definition has changed")
	assert.Empty(t, home.List())
	b.click("button", "Start the process")
	assert.JSONEq(t, `{"amount":1}`, exactData(t, home, b.shownProcess()))
}

func TestTheConsoleOffersTheSignalThatIsAwaited(t *testing.T) {
	_, home := start(t, spec{Name: "home"})
	id := home.Submit(`
steps:
  - {id: pay, await: paid, into: payment, timeout: 1h}
  - {id: both, parallel: [[{id: sign, await: approved}], [{id: pack, await: packed}]]}
`)
	b := openConsole(t, home, desktop)
	b.visit("/processes/" + id)
	b.seesStep("pay", "active", "home")

	_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
		Features: []*emulation.MediaFeature{{Name: "prefers-reduced-motion", Value: "no-preference"}},
	})
	require.NoError(t, err)
	const box = `document.querySelector(".step[data-state=active] .box")`
	b.until(box + ".getAnimations().length > 0")
	fills := eval[[]string](b, `((e, pulse) => [0, 800, 1599].map((at) => (pulse.currentTime = at, getComputedStyle(e).fill)))(`+box+`, `+box+`.getAnimations()[0])`)
	assert.Equal(t, []string{fills[0], fills[0], fills[0]}, fills, "the pulse of the active step leaves its text readable")

	const chosen = `document.querySelector("dialog select").value`
	b.click("button", "Signal")
	require.Equal(t, "paid", eval[string](b, chosen))
	b.fill("dialog input", `{"reference": 9007199254740993}`)
	b.click("dialog button", "Send")
	b.sees(".toasts", "“paid”")
	b.sees(".values", "9007199254740993")

	b.seesStep("sign", "active", "home")
	b.seesStep("pack", "active", "home")
	b.click("button", "Signal")
	assert.Empty(t, eval[string](b, chosen), "two are awaited")
}
