package load_test

import (
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
	"github.com/sojourn-engine/sojourn/internal/partners/choreography"
	"github.com/sojourn-engine/sojourn/process"
)

func purchaseInCDL(t testing.TB) string {
	text, err := os.ReadFile("testdata/purchase.cdl")
	require.NoError(t, err)
	return string(text)
}

// converse checks a buyer's requests, and responses written as OPERATION/EXCHANGE, and waits an hour.
func converse(t testing.TB, model *choreography.Model, log string) choreography.State {
	at := time.Date(2026, 12, 20, 10, 0, 0, 0, time.UTC)
	v := choreography.NewVerifier(model, 0, 0, func(choreography.Violation) {})
	for word := range strings.FieldsSeq(log) {
		r := choreography.Record{Instance: "i", From: "Buyer", To: "Seller", Action: choreography.Request, Time: at}
		if r.Operation, r.Exchange, _ = strings.Cut(word, "/"); r.Exchange != "" {
			r.From, r.To, r.Action = r.To, r.From, choreography.Respond
		}
		_, err := v.Add(r)
		require.NoError(t, err)
	}
	return v.Finish(at.Add(time.Hour))["i"].Verdict().State
}

func TestWSCDLKeepsItsMeaning(t *testing.T) {
	text := []byte(purchaseInCDL(t))
	assert.True(t, load.IsChoreography(text, process.Limits{}))
	model, err := load.Choreography(text, process.Limits{})
	require.NoError(t, err)
	require.Len(t, model.Warnings, 1)
	assert.Regexp(t, `^40:\d+: the guard .* both outcomes are allowed`, model.Warnings[0].String())
	for log, want := range map[string]choreography.State{
		"offer":                              choreography.Valid,
		"accept":                             choreography.Complete,
		"offer offer accept pay pay/receipt": choreography.Complete,
		"accept pay pay/declined":            choreography.Complete,
		"offer pay":                          choreography.Erroneous,
		"accept offer":                       choreography.Erroneous,
		"accept pay":                         choreography.TimedOut,
	} {
		assert.Equal(t, want, converse(t, model, log), log)
	}
}

func TestMistakesInAChoreographyHaveTheirPlace(t *testing.T) {
	const head, ask = "choreography: c\nroles: [A, B]\nvariables: {price: 0}\n", "interaction: a, from: A, to: B"
	for text, want := range map[string]string{
		"name: c":                                `1:1: this is no choreography`,
		head:                                     `1:15: the choreography has no interaction`,
		head + "do: [{walk: a}]":                 `4:6: an activity needs one of the keys`,
		head + "do: [{interaction: a, from: A}]": `4:6: an interaction needs the roles`,
		head + "do: [{" + ask + ", withn: 5s}]":  `4:39: unknown key "withn"; did you mean "within"?`,
		head + "do: [{" + ask + ", deadline: noon}]":                                   `4:49: a deadline is a date and time`,
		head + "do: [{" + ask + ", respond: false, within: 1s}]":                       `4:6: a duration runs from`,
		head + "do: [{" + ask + ", request: {check: prize}}]":                          `4:56: unknown variable "prize"; did you mean "price"?`,
		head + "do: [{workunit: [], guard: 1 +}]":                                      `4:28: expression "1 +"`,
		head + "do: [{workunit: [], guard: data.ok}]":                                  `4:28: unknown variable "data"`,
		head + "do: [{choice: []}]":                                                    `4:6: a choice needs`,
		head + "do: [{perform: p}]\nchoreographies: {p: {perform: p}}":                 `5:31: "p" performs itself`,
		head + "do: [{" + ask + "}]\nacross: {r: {key: data.k, on: [{operation: b}]}}": `5:32: no interaction has the message "b"`,
		"<definitions/>": `1:1: this is no WS-CDL package`,
		strings.Replace(purchaseInCDL(t), "<silentAction", "<silent", 1):      `39:9: <silent> is no activity`,
		strings.Replace(purchaseInCDL(t), `"tns:payment"`, `"tns:paymnt"`, 1): `41:20: unknown choreography "paymnt"; did you mean "payment"?`,
	} {
		_, err := load.Choreography([]byte(text), process.Limits{})
		assert.ErrorContains(t, err, want, text)
	}
}

func FuzzLoadChoreography(f *testing.F) {
	f.Add(purchaseInCDL(f))
	f.Add(`{choreography: c, roles: [Buyer, Seller], variables: {x: 0}, do: [{workunit: {parallel: [{perform: p}, {assign: {x: "${x + 1}"}}]}, repeat: x < 3}],
  choreographies: {p: {interaction: pay, from: Buyer, to: Seller, within: 5s, request: {set: {x: 1}}, responses: {receipt: {check: x == 1}}}},
  across: {r: {key: "1", initial: 0, on: [{operation: pay, check: state < 2, set: "${state + 1}"}]}}}`)
	f.Fuzz(func(t *testing.T, text string) {
		model, err := load.Choreography([]byte(text), process.Limits{ExpressionCost: 1000})
		if err != nil {
			require.ErrorAs(t, err, new(process.Problems))
			return
		}
		converse(t, model, "offer accept pay pay/receipt pay")
		_, err = model.Restore(model.Start("i").Encode())
		require.NoError(t, err)
	})
}
