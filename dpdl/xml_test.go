package dpdl_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/dpdl"
	"github.com/sojourn-engine/sojourn/process"
)

func TestXMLSamples(t *testing.T) {
	for name, want := range map[string]string{
		"theatre.xml": `
name: buy
steps: [{id: A, call: issue-ticket}, {id: B, call: debit}]
transactions:
  - {id: ST1, type: SEQUENCE, compensation: DISCRETE, retries: 1, forwardRetries: 2, maxDuration: 10m, backoutProtected: true, steps: [A, B]}`,
		"older.xml": `
name: order
steps:
  - {id: pick, call: pick}
  - {id: buy, steps: [{id: reserve, call: reserve}, {id: pay, call: debit}]}
  - {id: ship, call: ship}
transactions: [{id: T, type: SEQUENCE, retries: 2, steps: [reserve, pay]}]`,
		"xpdl.xml": `
name: loan
data: {amount: 100.0, branch: "007", notes: [], score: 0}
steps:
  - {id: rate, call: rate, with: {sum: "${amount * 2}"}, into: score, prefer: peer.context.price, timeout: 5m, split: one}
  - {id: review, description: Review the loan, after: {step: rate, rank: 2}, ask: {user: dana, title: Review the loan}}
  - id: grant
    after: {step: rate, when: score > 7, rank: 1}
    steps:
      - {id: grant-call, run: payout, with: {sum: "${amount}"}, into: output_grant}
      - {id: grant-results, set: {receipt: '${output_grant["number"]}'}}
  - {id: done, after: [review, grant], route: true}
processes:
  payout: {data: {sum: 0.0, number: null}, steps: [{id: send, call: transfer, peer: bank, into: number}]}`,
	} {
		requireSame(t, parse(t, "dpdl: 1"+want), parse(t, sample(t, name)), name)
	}
}

// changed returns a sample with pairs of old and new text replaced.
func changed(t *testing.T, name string, pairs ...string) string {
	text := sample(t, name)
	for i := 0; i < len(pairs); i += 2 {
		require.Contains(t, text, pairs[i])
		text = strings.ReplaceAll(text, pairs[i], pairs[i+1])
	}
	return text
}

func TestXMLVariantsMeanTheSame(t *testing.T) {
	for _, c := range [][]string{
		{"theatre.xml", "urn:sojourn:dpdl:1", "http://www.wfmc.org/2002/XPDL1.0"},
		{"theatre.xml", "<", "<p:", "<p:/", "</p:", "xmlns=", "xmlns:p="},
		{"theatre.xml", "<Package", `<!DOCTYPE Package SYSTEM "absent.dtd"><!-- note --><Package`},
		{"theatre.xml", "<Package", "\ufeff<Package", "\n", "\r\n", `"true"`, `"1"`},
		{"theatre.xml", "<Package", "<?xml version='1.0' encoding='ISO-8859-1'?><!-- caf\xe9 --><Package"},
		{"xpdl.xml", "score &gt; 7", "\n<Xpression><![CDATA[score > 7]]></Xpression>\n"},
		{"older.xml", ` InitActivity="reserve" StartActivity="reserve">`, `><InitActivity>reserve</InitActivity><StartActivity Id="pay"/>`},
		{"older.xml", `Ref Id="pay"`, `Ref Id="r2" ActivityId="pay"`, `To="pay"`, `To="r2"`},
	} {
		requireSame(t, parse(t, sample(t, c[0])), parse(t, changed(t, c[0], c[1:]...)), c)
	}
}

func TestActivityWithoutInputStartsWithItsList(t *testing.T) {
	def := parse(t, changed(t, "theatre.xml", `<Transition Id="t1" From="A" To="B"/>`, ""))
	assert.True(t, def.Steps[1].Starts)
}

func TestTransitionRefsGiveTheOrder(t *testing.T) {
	conditional := []string{`<Condition Type="OTHERWISE"/>`, "<Condition>true</Condition>"}
	def := parse(t, changed(t, "xpdl.xml", conditional...))
	assert.Equal(t, []int{0, 0}, []int{def.Steps[1].After[0].Rank, def.Steps[2].After[0].Rank}, "as written")

	def = parse(t, changed(t, "xpdl.xml", append(conditional, `<TransitionRef Id="else"/><TransitionRef Id="good"/>`, `<TransitionRef Id="good"/><TransitionRef Id="else"/>`)...))
	assert.Equal(t, []int{2, 1}, []int{def.Steps[1].After[0].Rank, def.Steps[2].After[0].Rank}, "reversed")
}

func TestAndSplitAndJoin(t *testing.T) {
	def := parse(t, changed(t, "xpdl.xml", "XOR", "AND"))
	assert.False(t, def.Steps[0].SplitOne)
	assert.Equal(t, []process.Link{{Step: "rate", When: "!(score > 7)"}}, def.Steps[1].After)
	assert.True(t, def.Steps[3].JoinAll)
}

func TestOlderTransactionWithBranchesIsASphere(t *testing.T) {
	def := parse(t, changed(t, "older.xml", `<Transition Id="t3" From="reserve" To="pay"/>`, "", "<Retries>2</Retries>", ""))
	assert.Equal(t, "SPHERE", def.Transactions[0].Type)
	assert.Equal(t, new(0), def.Transactions[0].Retries)
}

func TestCompensationTakesActivitiesOutOfTheFlow(t *testing.T) {
	def := parse(t, changed(t, "theatre.xml",
		"</Activities>", `<Activity Id="C"><Implementation><Tool Id="refund"/></Implementation></Activity></Activities>`,
		"</Transaction>", `<Compensation><ActivityRefs><ActivityRef Id="C"/></ActivityRefs></Compensation></Transaction>`))
	assert.Len(t, def.Steps, 2)
	assert.Equal(t, "refund", def.Transactions[0].Undo[0].Target)
}

func TestXMLSources(t *testing.T) {
	def := parse(t, sample(t, "xpdl.xml"))
	lines := strings.Split(sample(t, "xpdl.xml"), "\n")
	for want, pos := range map[string]process.Pos{
		"<InitialValue>007":           def.Source["data.branch"],
		`Id="rate" Strategy`:          def.Steps[0].Source["id"],
		`<Tool Id="rate"`:             def.Steps[0].Source["call"],
		"<ActualParameter>amount * 2": def.Steps[0].Source["with.sum"],
		"<Prefer>":                    def.Steps[0].Source["prefer"],
		"<Performer>dana":             def.Steps[1].Source["ask.user"],
		`<Condition Type="CONDITION"`: def.Steps[2].Source["after.0.when"],
		`<Transition Id="t4"`:         def.Steps[3].Source["after.1"],
	} {
		require.NotZero(t, pos, want)
		assert.True(t, strings.HasPrefix(lines[pos.Line-1][pos.Col-1:], want), "%s at %v", want, pos)
	}
}

func TestXMLMistakes(t *testing.T) {
	const toolA = `<Implementation><Tool Id="issue-ticket"/></Implementation>`
	sets := func(content string) string {
		return `<ActivitySets><ActivitySet Id="s"><Activities><Activity Id="C">` + content + "</Activity></Activities></ActivitySet></ActivitySets><Transitions>"
	}
	for want, c := range map[string][]string{
		`11:22: unknown attribute "ForwardRetrys" in Transaction; did you mean "ForwardRetries"?`: {"theatre.xml", "ForwardRetries", "ForwardRetrys"},
		`5:84: unknown element "Dedline" in Activity; did you mean "Deadline"?`:                   {"theatre.xml", toolA, toolA + "<Dedline/>"},
		"the element Route is one too many in this Activity":                                      {"theatre.xml", toolA, toolA + "<Route/>"},
		"an Activity needs a Route":                                  {"theatre.xml", toolA, ""},
		"Activities takes no text":                                   {"theatre.xml", "<Activities>", "<Activities>stray"},
		`the transition from "A" to "Z" needs a From, and must lead`: {"theatre.xml", `To="B"`, `To="Z"`},
		`retries: expected a whole number, found "x"`:                {"theatre.xml", ` Retries="1"`, ` Retries="x"`},
		"not well-formed XML: element <Activities>":                  {"theatre.xml", "</Activities>", ""},
		"invalid character entity &x;":                               {"theatre.xml", "debit", "&x;"},
		"a DOCTYPE that declares entities":                           {"theatre.xml", "<Package", `<!DOCTYPE Package [<!ENTITY x SYSTEM "absent">]><Package`},
		"a second document":                                          {"theatre.xml", "</Package>", "</Package><Package/>"},
		"not a definition":                                           {"theatre.xml", "Package", "definitions"},
		"over the limit nesting":                                     {"theatre.xml", toolA, strings.Repeat("<a>", 1000)},
		`there is no ActivitySet with the id "s"`:                    {"theatre.xml", toolA, `<BlockActivity BlockId="s"/>`},
		`no BlockId names the ActivitySet "s"`:                       {"theatre.xml", "<Transitions>", sets("<Route/>")},
		`the ActivitySet "s" is already in use`:                      {"theatre.xml", toolA, `<BlockActivity BlockId="s"/>`, "<Transitions>", sets(`<BlockActivity BlockId="s"/>`)},
		`Execution must be SYNCHR, not "ASYNCHR"`:                    {"xpdl.xml", "SYNCHR", "ASYNCHR"},
		"OTHERWISE transition must start at":                         {"theatre.xml", `From="A" To="B"/>`, `From="Z" To="B"><Condition Type="OTHERWISE"/></Transition>`},
		"cannot be taken on an exception":                            {"xpdl.xml", "OTHERWISE", "EXCEPTION"},
		`"many" is not of type FLOAT`:                                {"xpdl.xml", ">100<", ">many<"},
		`the DataField "amount" is repeated`:                         {"xpdl.xml", `Id="branch"`, `Id="amount"`},
		`there is no Strategy with the id "dear"`:                    {"xpdl.xml", `StrategyId="cheap"`, `StrategyId="dear"`},
		`no transition with the id "t4" leaves`:                      {"xpdl.xml", `Ref Id="good"`, `Ref Id="t4"`},
		`"rate" declares no FormalParameter`:                         {"xpdl.xml", `<FormalParameter Id="result" Mode="OUT"/>`, ""},
		"a person's activity cannot hold a Tool":                     {"xpdl.xml", ">bank<", ">dana<"},
		`cannot begin with "pay"`:                                    {"older.xml", `InitActivity="reserve"`, `InitActivity="pay"`},
		`"ship" is not among the ActivityRefs`:                       {"older.xml", `StartActivity="reserve"`, `StartActivity="ship"`},
		"Transitions only where a TransactionActivity":               {"theatre.xml", "</Transaction>", `<Transitions><Transition From="A" To="B"/></Transitions></Transaction>`},
	} {
		_, _, err := dpdl.Parse([]byte(changed(t, c[0], c[1:]...)), dpdl.Options{})
		if got := problems(t, err); assert.Len(t, got, 1, want) {
			assert.Contains(t, got[0], want)
		}
	}
}

func TestSharedDeclarationsCountForEachUse(t *testing.T) {
	text := changed(t, "theatre.xml", "<Activity ", `<Activity StrategyId="s" `,
		"<Activities>", `<Strategies><Strategy Id="s"><Where>`+strings.Repeat("x", 5000)+"</Where></Strategy></Strategies><Activities>")
	_, _, err := dpdl.Parse([]byte(text), dpdl.Options{Limits: process.Limits{DefinitionBytes: len(text)}})
	assert.ErrorContains(t, err, "over the limit definitionBytes")
}
