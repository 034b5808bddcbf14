package e2e

import (
	"fmt"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/cmd/sojourn/internal/daemontest"
)

// dose asks the same of each patient. With late it awaits a signal first, so that an older process can ask later.
func dose(home *daemontest.Peer, patient string, late bool) string {
	return home.SubmitByAPI(`{dpdl: 1, name: round, data: {patient: "", late: false}, steps: [
  {id: wait, await: go, if: late}, {id: dose, ask: {user: nurse, title: "Give the dose?", show: {patient: "${patient}"}}}]}`,
		map[string]any{"patient": patient, "late": late})
}

// typeInto replaces the text of the field with that label, key by key.
func (b *browser) typeInto(label, keys string) {
	b.t.Helper()
	b.sees("label.field", label)
	eval[bool](b, `((e) => (e.focus(), e.select(), true))(`+finding+`.control)`, "label.field", label)
	b.press(keys)
}

// tops returns the patient of each card of the inbox, and where on the page that card begins.
func (b *browser) tops() []string {
	return eval[[]string](b, `[...document.querySelectorAll(".stack > .card")].map((e) => e.querySelector(".shown dd").textContent + " " + Math.round(e.getBoundingClientRect().top + scrollY))`)
}

func TestTheConsoleMovesNoTaskUnderTheFinger(t *testing.T) {
	_, home := start(t, spec{Name: "home", Config: "users: [nurse]"})
	oldest := dose(home, "Ada", true)
	first, second, third := dose(home, "Bo", false), dose(home, "Cy", false), dose(home, "Di", false)
	elsewhere := home.AwaitTask(second, "question", "dose")
	b := openConsole(t, home, phone)
	b.visit("/tasks")
	b.sees(".task", "Di")
	at, before := b.aim(".task button", "Confirm"), b.tops()

	home.Must("signal", oldest, "go")
	b.sees(".task", "Ada")
	require.Equal(t, before, b.tops()[:3])
	b.do(chromedp.MouseClickXY(at[0], at[1]))
	b.sees(".toasts", `Confirmed: “Give the dose?” {"patient":"Bo"}`)
	b.sees(".receipt", "BoConfirmed")
	b.sees("nav .count", "3")
	// However late the second tap comes, it finds the receipt.
	assert.True(t, eval[bool](b, `Boolean(document.elementFromPoint(...[%s, %s].map(Number)).closest(".receipt"))`, fmt.Sprint(at[0]), fmt.Sprint(at[1])))
	b.do(chromedp.MouseClickXY(at[0], at[1]))

	home.Must("answer", elsewhere.ID)
	b.sees(".receipt", "CyNo longer waits here")
	assert.Equal(t, before, b.tops()[:3])
	b.review("phone-receipts")
	home.SettlesByAPI(first, "completed")
	assert.Len(t, home.Tasks(oldest), 1)
	assert.Len(t, home.Tasks(third), 1)

	b.click("button", "Clear finished")
	b.misses(".receipt", "")
	assert.Len(t, b.tops(), 2)
}

func TestTheConsoleKeepsATaskThatAnOlderOnePushesOffThePage(t *testing.T) {
	_, home := start(t, spec{Name: "home", Config: "users: [nurse]"})
	oldest := dose(home, "Ada", true)
	for i := range 25 {
		dose(home, fmt.Sprint("bed ", i+1), false)
	}
	b := openConsole(t, home, desktop)
	b.visit("/tasks")
	b.sees(".task", "bed 25")
	home.Must("signal", oldest, "go")
	b.sees("nav .count", "26")
	b.sees("button", "Show more")
	assert.Contains(t, eval[string](b, `document.querySelector(".task:nth-child(25)")?.textContent ?? ""`), "bed 25")
	b.click("button", "Show more")
	b.sees(".task:last-child", "Ada")
}

// pressableAtOnce makes a change, and reports whether the pointer can reach a button in the very moment that the page has it.
func (b *browser) pressableAtOnce(change, selector, words string) bool {
	b.t.Helper()
	return eval[bool](b, `new Promise((resolve) => {
		new MutationObserver((_, observer) => {
			const e = `+finding+`, box = e?.getBoundingClientRect();
			if (e) observer.disconnect(), resolve(e.contains(document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2)));
		}).observe(document.body, {subtree: true, childList: true});
		`+change+`;
	})`, selector, words)
}

func TestTheConsoleTakesNoPressThatWasAimedAtSomethingElse(t *testing.T) {
	_, home := start(t, spec{Name: "home", Config: "users: [nurse]"})
	id := dose(home, "Ada", false)
	b := openConsole(t, home, desktop)
	const press = `[...document.querySelectorAll("button")].find((e) => e.textContent.includes(%q)).click()`
	assert.False(t, b.pressableAtOnce(`location.hash = "#/tasks"`, ".task button", "Confirm"), "it has just come")
	b.aim(".task button", "Confirm")
	assert.False(t, b.pressableAtOnce(`document.querySelector(".banner").append("news")`, ".task button", "Confirm"), "it has just moved")
	b.aim(".task button", "Confirm")
	assert.True(t, b.pressableAtOnce(`document.querySelector(".toasts").append("news")`, ".task button", "Confirm"), "it has stayed")
	b.click("button", "Log in")
	assert.False(t, b.pressableAtOnce(fmt.Sprintf(press, "Go back"), ".task button", "Confirm"), "it has just been uncovered")

	b.visit("/processes/" + id)
	b.sees("button", "Cancel")
	assert.False(t, b.pressableAtOnce(fmt.Sprintf(press, "Cancel"), "dialog button", "Cancel the process"))

	b.visit("/network")
	b.sees("button", "Invite a device")
	eval[bool](b, `((e) => (e.click(), e.click(), true))(`+finding+`)`, "button", "Invite a device")
	b.sees("dialog .qr", "QR code")
	assert.Equal(t, 1, eval[int](b, `performance.getEntriesByName(location.origin + "/v1/invitations").length`))
}

func TestTheConsoleSendsWhatWasMeantOrNothing(t *testing.T) {
	_, home := start(t, spec{Name: "home"})
	id := home.Submit("\nsteps: [{id: plan, into: plan, ask: {user: nurse, fields: {dose: number, half: number, bed: number, from: date}}}]")
	b := openConsole(t, home, phone)
	b.tolerated = []string{"400 (Bad Request)"}
	b.visit("/tasks")
	b.click("button", "Log in")
	b.press("Nurse", kb.Enter)
	b.sees(".empty", "Nothing waits here for “Nurse”")
	b.click("button", "Log in")
	b.press("nurse ", kb.Enter)

	b.typeInto("half", ".5")
	b.typeInto("bed", "02")
	b.typeInto("from", "030327")
	b.typeInto("dose", "1,500"+kb.Enter)
	b.sees(".failure", "1,500 can be read in two ways")
	b.typeInto("dose", "1,5"+kb.Enter)
	b.sees(".failure", "all four digits of the year")
	b.review("phone-refused")
	b.typeInto("from", "03032027")
	b.click(".task button", "Send answer")
	assert.Equal(t, map[string]any{"dose": 1.5, "half": 0.5, "bed": 2.0, "from": "2027-03-03"}, home.Settles(id, "completed").Data["plan"])
	b.sees(".receipt", "Answereddose1,5")
	b.review("phone-answered")
}

func TestCommandsTakeWhatWasMeantOrNothing(t *testing.T) {
	_, home := start(t, spec{Name: "home"})
	id := home.Submit("\nsteps: [{id: plan, into: plan, ask: {user: nurse, fields: {dose: number, from: date}}}]")
	assert.Equal(t, "nurse is logged in here\n", home.Run("login", "nurse ").Stderr)
	task := home.AwaitTask(id, "question", "plan").ID
	assert.Contains(t, home.Must("tasks", "--user", " nurse"), task)
	home.Refuses(daemontest.ExitBadInput, "two ways", "answer", task, "--set", "dose=1,500", "--set", "from=2027-03-03")
	home.Refuses(daemontest.ExitBadInput, "four digits", "answer", task, "--set", "dose=1", "--set", "from=0027-03-03")
	home.Must("answer", task, "--set", "dose=.5", "--set", "from=2027-03-03")
	assert.Equal(t, map[string]any{"dose": 0.5, "from": "2027-03-03"}, home.Settles(id, "completed").Data["plan"])
	home.Must("logout", "nurse ")
}
