package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/cmd/sojourn/internal/daemontest"
)

// hostile would be markup if it were not kept as text, and has nowhere to wrap.
var hostile = `<img src=x onerror=alert(1)><script>alert(2)</script><marquee>` + strings.Repeat("W", 80)

func (b *browser) shownProcess() string {
	b.t.Helper()
	b.until(`location.hash.startsWith("#/processes/")`)
	return strings.TrimPrefix(eval[string](b, "location.hash"), "#/processes/")
}

func (b *browser) seesStep(step, state, peer string) {
	b.t.Helper()
	b.until(`[...document.querySelectorAll(".figure")].some((f) => f.querySelector(".title")?.textContent === %s && f.dataset.state === %s && f.querySelector(".peer").textContent === %s)`, step, state, peer)
}

// seesInLane waits for an entry of the itinerary in the column of a peer.
func (b *browser) seesInLane(peer, words string) {
	b.t.Helper()
	b.until(`[...document.querySelectorAll(".lanes td")].some((td) => td.textContent.includes(%s) && td.closest("table").rows[0].cells[td.cellIndex].textContent === %s)`, words, peer)
}

func TestTheConsoleFollowsAProcessAcrossPeers(t *testing.T) {
	c, shop := start(t, offers("shop", "record-order", "send-invoice"), offers("warehouse", "reserve-item", "pack-item", "ship-parcel"), offers("bank", "charge-card"))
	b := openConsole(t, shop, desktop)
	assert.Equal(t, "#/processes", eval[string](b, "location.hash"), "the ticket stays in the address")
	b.sees(".empty", "No processes yet")
	b.review("empty")

	packing := c.Hold("do pack")
	b.click("a", "Start from an example")
	b.sees(".figure", "greet")
	b.click("button", "Start from")
	b.click("dialog button", "Order")
	b.sees(".figure", "invoice")
	b.fill(".inputs input.mono", "many")
	b.click("button", "Start the process")
	b.sees(".failure", "amount must be a number")
	b.fill(".inputs input.mono", "49.90")
	b.review("submit")
	b.click("button", "Start the process")
	id := b.shownProcess()
	b.seesStep("pack", "active", "warehouse")
	b.seesStep("invoice", "done", "shop")
	b.seesInLane("bank", "charge done")
	b.sees(".notice", "pack on warehouse")
	b.sees(".values", "49.9")
	assert.Equal(t, 2, eval[int](b, `document.querySelectorAll(".halo").length`))
	b.review("process")
	b.click(".figure", "charge")
	b.sees(".caption", "done on bank · in ")
	assert.Regexp(t, "in (sale · in billing|billing · in sale)", eval[string](b, `document.querySelector(".caption").textContent`))

	packing.Open()
	b.sees(".named", "completed")
	b.seesStep("ship", "done", "warehouse")
	c.On("undo charge", always(refuse("the till is closed")))
	b.click("button", "Undo")
	b.click("dialog button", "Undo the process")
	b.sees(".notice", "the till is closed")
	b.seesStep("charge", "faulted", "bank")
	b.seesStep("invoice", "undone", "shop")
	b.click("button", "Resolve")
	b.click("dialog label", "Skip")
	b.review("resolve")
	b.click("dialog button", "Resolve")
	b.sees(".named", "compensated")
	b.sees(".notice", "Not undone")
	b.seesStep("record", "undone", "shop")
	assert.Equal(t, []string{"charge@bank"}, steps(shop.Status(id).Kept))

	// Another peer's process, which comes to wait at this one.
	visitor := c.Peer("warehouse").Submit("{dpdl: 1, name: restock, steps: [{id: take, call: reserve-item}, {id: note, call: record-order}, {id: wait, await: go}]}")
	b.visit("/processes/" + visitor)
	b.seesStep("take", "done", "warehouse")
	b.click("nav a", "Processes")
	b.sees(".rows li:first-child", "restock")
	b.review("processes")
	b.click(".choices label", "Compensated")
	b.misses(".rows li", "restock")
	b.sees(".rows li", id)
	b.fill("[type=search]", "nothing")
	b.sees(".empty", "No process matches")

	b.visit("/processes/" + visitor)
	b.click("button", "Signal")
	b.click("dialog button", "Send")
	b.sees(".named", "completed")
}

func TestTheConsoleShowsTheNetworkAndItsLoss(t *testing.T) {
	c, home := start(t, offers("home", "pay"), offers("airline", "fly"), spec{Name: "guest", Stranger: true})
	b := openConsole(t, home, desktop)
	b.click("nav a", "Network")
	b.sees("[aria-label=airline] .badge", "in reach")
	b.sees("[aria-label=airline] .chip", "fly")

	flying := c.Hold("do flight")
	id := home.Submit("\nsteps: [{id: flight, call: fly}]")
	flying.Await(id)
	home.AwaitWaiting(id, "flight", "calling")
	c.Peer("airline").Kill()
	b.sees("[aria-label=airline] .badge", "out of reach")
	home.Must("cancel", id)
	b.sees(`[aria-label=airline] li:has([href$="`+id+`"])`, "test: cancel")

	b.click("button", "Invite a device")
	b.sees("dialog .qr", "QR code")
	b.review("invite")
	c.Peer("guest").Must(strings.Fields(eval[string](b, `document.querySelector("dialog .command").textContent`))[1:]...)
	b.press(kb.Escape)
	b.sees("[aria-label=guest] .badge", "in reach")
	b.review("network")

	b.tolerated = []string{"net::ERR_", "401"}
	home.Kill()
	b.sees(".banner", "The peer does not answer")
	b.review("disconnected")

	// A ticket works once, and signing out ends the session at the peer too.
	home.Start()
	url := strings.TrimSpace(home.Must("ui", "--print"))
	b.do(chromedp.Navigate(url))
	b.sees(".rows", id)
	b.click("button", "Sign out")
	b.sees(".door", "The session has ended")
	eval[string](b, "location.href = %s", url)
	b.sees(".door", "That link has been used")
	b.review("signed-out")
}

func TestTheConsoleOnAPhoneKeepsTextAsText(t *testing.T) {
	c, home := start(t, spec{Name: "home", Compensable: []string{"book"}})
	b := openConsole(t, home, phone)
	b.click("nav a", "Tasks")
	b.sees(".empty", "Nobody is logged in")
	b.click("button", "Log in")
	b.press("nurse", kb.Enter)
	b.sees(".empty", "All done")

	visit := home.Submit(`{dpdl: 1, name: admission, steps: [{id: plan, into: plan, ask: {user: nurse, title: "Where should the patient go?", show: {condition: fracture, age: 54},
  fields: {ward: {options: [east, west]}, nights: number, from: date, infectious: bool, note: text}}}]}`)
	b.sees(".task", "Where should")
	b.sees("nav .count", "1")
	b.click(".task label", "west")
	b.fill(".task input.mono", "2")
	b.review("phone-tasks")

	// A task that comes meanwhile leaves the half-filled form alone.
	c.On("do "+hostile, always(refuse(hostile)))
	nasty := home.Submit(strings.ReplaceAll(`{dpdl: 1, name: "X", description: "X", data: {x: {"X": ["X"]}}, steps: [
  {id: q, ask: {user: nurse, title: "X", show: "X", fields: {pick: {options: ["X"]}}}}, {id: "X", call: book}],
  transactions: [{id: "X", type: SPHERE, steps: ["X"], retries: 0}]}`, "X", hostile))
	b.sees(".task h2", hostile)
	b.review("phone-hostile-tasks")
	assert.Equal(t, "nights", eval[string](b, "document.activeElement.labels[0].textContent"))
	b.tabTo(".task [type=date]", "")
	b.press("03032027")
	b.click(".task label", "No")
	b.fill(".task [type=text]:not(.mono)", hostile)
	b.click(".task button", "Send answer")
	assert.Equal(t, map[string]any{"ward": "west", "nights": 2.0, "from": "2027-03-03", "infectious": false, "note": hostile}, home.Settles(visit, "completed").Data["plan"])

	b.misses(".task", "Where should")
	b.click(".task label", hostile)
	b.click(".task button", "Send answer")
	home.Settles(nasty, "compensated")
	b.visit("/processes/" + nasty)
	b.click("summary", "1 item")
	for _, place := range []string{"h1", ".facts", ".notice p", ".legend", ".figure", ".entry", ".values dt", ".values .text"} {
		b.sees(place, hostile)
	}
	b.review("phone-hostile-process")
	b.click("a", "Run again")
	b.sees(".editor .copy", hostile)
	b.sees(".badge", "valid")
	b.review("phone-hostile-submit")
	b.click("nav a", "Processes")
	b.sees(".rows", hostile)
	b.review("phone-processes")
	b.visit("/processes/" + visit)
	b.seesStep("plan", "done", "home")
	b.review("phone-process")
	b.click("nav a", "Network")
	b.sees(".member", "nurse")
	b.review("phone-network")

	// Were a view ever to try, the browser would refuse.
	b.tolerated = []string{"TrustedHTML"}
	assert.Equal(t, "TypeError", eval[string](b, `try { document.body.innerHTML = "<b>" } catch (error) { error.name }`))
}

func TestTheConsoleIsWorkedByKeyboard(t *testing.T) {
	_, home := start(t, spec{Name: "home"})
	b := openConsole(t, home, desktop)
	b.tabTo("nav a", "Submit")
	b.press(kb.Enter)
	b.until(`document.activeElement.matches("h1") && document.activeElement.textContent === "Submit"`)
	b.sees(".figure", "greet")

	b.tabTo("textarea", "Definition")
	b.fill("textarea", "dpdl: 1\nname: typed\ndata: {big: 1}\nsteps:\n  - {id: first, set: {n: 1}}\n  - {id: second, awaiz: go}\n")
	b.sees(".flags mark", "awaiz")
	b.review("errors")
	b.tabTo(".problems button", "6:18")
	b.press(kb.Enter, strings.Repeat(kb.Delete, 5), "await")
	b.sees(".badge", "valid")
	b.sees(".figure", "second")
	b.tabTo(".inputs input", "")
	b.press("9007199254740993", kb.Enter)
	id := b.shownProcess()
	b.sees(".values", "9007199254740993") // a number of JavaScript's would end in 2

	b.seesStep("second", "active", "home")
	b.tabTo(".port", "Graph")
	b.press(kb.ArrowDown)
	b.sees(".caption", "first set n · done on home")
	b.press(kb.ArrowDown)
	b.sees(".caption", "second await go · active on home")
	b.tabTo("button", "Cancel")
	b.press(kb.Enter, kb.Escape)
	b.until(`!document.querySelector("dialog") && document.activeElement.textContent === "Cancel"`)
	b.press(kb.Enter)
	b.tabTo("dialog button", "Cancel the process")
	b.press(kb.Enter)
	b.sees(".named", "compensated")
	assert.Equal(t, "cancelled", home.Status(id).Error.Kind)

	const background = "getComputedStyle(document.body).backgroundColor"
	b.prefer("dark")
	dark := eval[string](b, background)
	b.tabTo("button", "light and dark")
	b.press(kb.Enter)
	b.until(background+" !== %s", dark)
}

func (b *browser) openFile(name, content string) {
	path := filepath.Join(b.t.TempDir(), name)
	require.NoError(b.t, os.WriteFile(path, []byte(content), 0o600))
	b.do(chromedp.SetUploadFiles(chromedp.CSS("[type=file]"), []string{path}))
}

const latin1Model = `<?xml version="1.0" encoding="ISO-8859-1"?>
<definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL">
  <process id="main" isExecutable="true">
    <startEvent id="start"/><exclusiveGateway id="weather" default="rain"/><endEvent id="end"/>
    <serviceTask id="out" name="Caf` + "\xe9" + `"/>
    <sequenceFlow id="f1" sourceRef="start" targetRef="weather"/>
    <sequenceFlow id="sun" sourceRef="weather" targetRef="out"><conditionExpression>if it is sunny</conditionExpression></sequenceFlow>
    <sequenceFlow id="rain" sourceRef="weather" targetRef="end"/>
    <sequenceFlow id="f2" sourceRef="out" targetRef="end"/>
  </process>
  <process id="other"><serviceTask id="rest" name="Rest"/></process>
</definitions>`

func TestTheConsoleOpensFiles(t *testing.T) {
	_, home := start(t, spec{Name: "home"})
	b := openConsole(t, home, desktop)
	b.visit("/submit")
	b.sees(".figure", "greet")

	emergency, err := os.ReadFile("../../../examples/emergency/emergency.yaml")
	require.NoError(t, err)
	b.openFile("emergency.yaml", string(emergency))
	b.sees(".figure.part", "try 2")
	b.review("frames")

	b.openFile("model.bpmn", latin1Model)
	b.sees(".figure", "Café")
	b.sees(".problems [data-tone=undone]", "if it is sunny")
	b.review("import")
	b.fill("[placeholder='the main one']", "other")
	b.sees(".figure", "Rest")
	b.click("button", "Start the process")
	assert.Contains(t, strings.ToLower(home.AwaitWaiting(b.shownProcess(), "", "").Waiting[0].Step), "rest")
	b.visit("/submit")
	b.click("button", "Convert to YAML")
	b.sees(".editor .copy", "dpdl: 1")

	var large strings.Builder
	large.WriteString("dpdl: 1\nname: large\nsteps:\n")
	for i := range 10_000 {
		fmt.Fprintf(&large, "- {id: s%d, call: work}\n", i)
	}
	b.visit("/processes/" + home.Submit(large.String()))
	b.seesStep("s0", "active", "home")
	b.tabTo(".port", "Graph")
	b.press(kb.End)
	b.sees(".figure.selected", "s9999")
	assert.Less(t, eval[int](b, `document.querySelectorAll(".figure").length`), 100, "only what is near the window is drawn")
}

func TestTheConsoleJoinsGivesUpAndCascades(t *testing.T) {
	guest := keeper("guest", "x")
	guest.Stranger = true
	c, home := start(t, guest, offers("north", "bid"), offers("south", "bid"))
	b := openConsole(t, home, desktop)
	b.visit("/network")
	b.click("button", "Join with a code")
	b.fill("dialog input", strings.TrimSpace(c.Peer("north").Must("invite")))
	b.press(kb.Enter)
	b.sees("[aria-label=north] .badge", "in reach")
	b.sees("[aria-label=south] .badge", "in reach")

	// A contest stands with its winner, although the loser's undo comes later.
	contest := home.Submit(`
steps:
  - {id: offer, call: bid, providers: {try: 2, best: "output.peer == 'south' ? 0 : 1"}}
  - {id: pick, ask: {user: guest, fields: {way: {options: [a, b, c, d, e, f, g]}}}, reopen: true}
  - {id: go, fail: the road is closed}
`)
	b.visit("/processes/" + contest)
	b.seesStep("pick", "active", "guest")
	b.seesInLane("north", "offer undone")
	b.seesStep("offer", "done", "south")
	b.visit("/tasks")
	b.tabTo(".task select", "")
	b.press("g")
	b.click(".task button", "Send answer")
	b.sees(".task .notice", "the road is closed")
	b.click(".task button", "Give up")
	home.Settles(contest, "compensated")

	var ids [2]string
	for i := range ids {
		ids[i] = home.Submit("\nsteps: [{id: book, call: x, with: {key: k}}]")
		home.Settles(ids[i], "completed")
	}
	b.tolerated = []string{"409 (Conflict)"} // the refusal that lists the dependants
	b.visit("/processes/" + ids[0])
	b.click("button", "Undo")
	b.click("dialog button", "Undo the process")
	b.sees(`dialog [href$="`+ids[1]+`"]`, "test")
	b.click("dialog button", "Undo them all")
	b.sees(".named", "compensated")
	home.Settles(ids[1], "compensated")
}

func TestUIStartsTheBrowserWithATicketAndNotTheToken(t *testing.T) {
	if _, err := os.Stat("/bin/sh"); err != nil {
		t.Skip("needs /bin/sh to stand in for a browser")
	}
	home, tools := daemontest.Start(t, spec{Name: "home"}).Peer("home"), t.TempDir()
	t.Setenv("PATH", tools)
	assert.Contains(t, home.Run("ui").Stderr, "no browser could be started")

	for _, opener := range []string{"xdg-open", "open"} {
		require.NoError(t, os.WriteFile(filepath.Join(tools, opener), []byte("#!/bin/sh\necho \"$@\" >\"$PATH/opened\"\n"), 0o700))
	}
	url := home.Must("ui")
	daemontest.Until(t, "the browser to get "+url, func() bool {
		opened, _ := os.ReadFile(filepath.Join(tools, "opened"))
		return string(opened) == url
	})
	token, err := os.ReadFile(filepath.Join(home.Home, "api.token"))
	require.NoError(t, err)
	assert.NotContains(t, url, strings.TrimSpace(string(token)))
}
