package traffic

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/sojourn-engine/sojourn/internal/partners/choreography"
	"github.com/sojourn-engine/sojourn/internal/partners/choreography/cdl"
	"github.com/sojourn-engine/sojourn/internal/partners/monitor"
	"github.com/sojourn-engine/sojourn/process"
)

// The names of the choreography and its roles.
const (
	Name   = "trade"
	Buyer  = "Buyer"
	Seller = "Seller"
)

// within is the time that the model allows for a quote.
const within = time.Second

const modelText = `
choreography: trade
roles: [Buyer, Seller]
variables: {price: 0}
do:
  - {interaction: quote, from: Buyer, to: Seller, within: 1s, respond: {set: {price: "${data.price}"}}}
  - {interaction: pay, from: Buyer, to: Seller, request: {check: data.amount == price}}
  - {interaction: ship, from: Seller, to: Buyer, respond: false}
across:
  a voucher is used once:
    key: data.voucher
    initial: false
    on:
      - {operation: pay, check: "!state", set: true}
`

// Model returns the choreography, which has a constraint of each scope.
var Model = sync.OnceValue(func() *choreography.Model {
	definition, _, err := cdl.ReadYAML([]byte(modelText), process.Limits{})
	if err != nil {
		panic(err)
	}
	model, err := choreography.Compile(definition, process.Limits{})
	if err != nil {
		panic(err)
	}
	return model
})

// A Flaw is how a conversation departs from a right one that is fully recorded.
type Flaw string

// The flaws. The first five are violations.
const (
	OutOfOrder  Flaw = "out of order"
	WrongData   Flaw = "wrong data"
	Slow        Flaw = "slow answer"
	Silent      Flaw = "no answer"
	UsedVoucher Flaw = "used voucher" // from its second time on
	Lost        Flaw = "lost message"
	Undelivered Flaw = "undelivered message" // which is then sent again
	Retried     Flaw = "repeated message"
	Unread      Flaw = "unread message"
	Flawless    Flaw = ""
)

// Flaws lists them all.
var Flaws = []Flaw{OutOfOrder, WrongData, Slow, Silent, UsedVoucher, Lost, Undelivered, Retried, Unread, Flawless}

// A Message passes a sensor, which stamps it and a little later knows its fate.
type Message struct {
	At, Takes time.Duration // since the conversation began, and from then until its fate is known
	// Report is the final one, without its time and sensor.
	Report monitor.Report
}

// Conversation returns the messages of one instance, in order of time.
func Conversation(random *rand.Rand, instance string, flaw Flaw) []Message {
	var messages []Message
	say := func(from, to, operation string, respond bool, data string) {
		messages = append(messages, Message{Report: monitor.Report{
			Choreography: Name, Stage: monitor.Delivered, ID: fmt.Sprint(len(messages)), Instance: instance,
			From: from, To: to, Operation: operation, Respond: respond, Data: []byte(data),
		}})
	}
	amount, voucher := 7, instance
	switch flaw {
	case WrongData:
		amount--
	case UsedVoucher:
		voucher = "the same"
	}
	say(Buyer, Seller, "quote", false, "{}")
	say(Seller, Buyer, "quote", true, `{"price":7}`)
	say(Buyer, Seller, "pay", false, fmt.Sprintf(`{"amount":%d,"voucher":%q}`, amount, voucher))
	say(Seller, Buyer, "pay", true, "")
	say(Seller, Buyer, "ship", false, "{}")

	switch i := random.IntN(len(messages)); flaw {
	case OutOfOrder:
		i = min(i, len(messages)-2)
		messages[i], messages[i+1] = messages[i+1], messages[i]
	case Silent:
		messages = messages[:1]
	case Lost:
		messages[i].Report.Stage = monitor.Lost
	case Undelivered:
		messages = slices.Insert(messages, i, messages[i])
		messages[i].Report.Stage = monitor.Withdrawn
	case Retried:
		messages = slices.Insert(messages, i, messages[i])
	case Unread:
		messages[i].Report.Data, messages[i].Report.Unread = nil, true
	}
	upTo := func(d time.Duration) time.Duration { return time.Duration(random.Int64N(int64(d))) }
	var at time.Duration
	for i := range messages {
		if at += time.Millisecond + upTo(within/4); flaw == Slow && i == 1 {
			at += within
		}
		// A message may still be under way when later ones have been recorded.
		messages[i].At, messages[i].Takes = at, upTo(within/2)
	}
	return messages
}
