package purchase

import (
	"context"
	"embed"
	"net/http"
	"slices"
	"strings"
	"sync"

	"github.com/sojourn-engine/sojourn/internal/examples/kit"
	"github.com/sojourn-engine/sojourn/node/participant"
)

//go:embed model.yaml peers
var files embed.FS

func init() { kit.AddExample("purchase", example) }

func example() kit.Example { return kit.Example{Files: files, Home: "auditor", Partners: newMarket} }

// The ports in the peer files. Partners reach each other through the sensors.
const (
	services                             = 9000
	seller, bank, shipper                = 9001, 9002, 9003
	embedded, supervisor, delegatingPeer = 9010, 9011, 9020
)

// A market is the four partners. They share a program here, and nothing else.
type market struct {
	*http.ServeMux
	at   kit.Addresses
	host *participant.Host

	mu    sync.Mutex
	fates map[string]chan string // by order: what has become of each partner's work
}

func newMarket(at kit.Addresses) kit.Partners {
	m := &market{ServeMux: http.NewServeMux(), at: at, host: participant.NewHost(at.URL(services) + "/callback"), fates: map[string]chan string{}}
	m.Handle("POST /callback", m.host)
	m.Handle("POST /seller/quote", kit.Handle(func(*http.Request, kit.Input) (kit.Output, error) { return kit.Output{"price": listPrice}, nil }))
	m.Handle("POST /seller/haggle", kit.Handle(haggle))
	m.Handle("POST /seller/order", kit.Handle(m.order))
	m.Handle("POST /bank/credit", kit.Handle(func(r *http.Request, in kit.Input) (kit.Output, error) {
		return kit.Output{"approved": true}, m.work(r, in, "Bank")
	}))
	m.Handle("POST /shipper/ship", kit.Handle(func(r *http.Request, in kit.Input) (kit.Output, error) { return nil, m.work(r, in, "Shipper") }))
	return m
}

const listPrice, lowestPrice = 100, 90

func haggle(_ *http.Request, in kit.Input) (kit.Output, error) {
	if offer := in.Number("offer"); offer >= lowestPrice {
		return kit.Output{"answer": "accepted", "price": offer}, nil
	}
	return kit.Output{"answer": "countered", "price": (listPrice + lowestPrice) / 2}, nil
}

// order is the seller's. In a rush it ships first, against the choreography.
func (m *market) order(r *http.Request, in kit.Input) (kit.Output, error) {
	calls := []string{m.at.URL(bank) + "/credit", m.at.URL(shipper) + "/ship"}
	if in["rush"] == true {
		slices.Reverse(calls)
	}
	me, err := m.join(r.Context(), r.Header.Get(participant.Header), in.Text("order"), "Seller", len(calls))
	if err != nil {
		return nil, err
	}
	for _, url := range calls {
		if _, err := kit.Post(r.Context(), url, kit.Output{"order": in["order"], "price": in["price"]}, participant.Header, me.Context()); err != nil {
			return nil, err
		}
	}
	return kit.Output{"shipped": true}, me.Send(r.Context(), "completed")
}

// work is the part of a partner that calls nobody.
func (m *market) work(r *http.Request, in kit.Input, role string) error {
	me, err := m.join(r.Context(), r.Header.Get(participant.Header), in.Text("order"), role, 0)
	if err != nil {
		return err
	}
	return me.Send(r.Context(), "completed")
}

func (m *market) join(ctx context.Context, under, order, role string, calls int) (*participant.Participant, error) {
	name := strings.ToLower(role)
	note := func(fate string) func(context.Context, participant.Standing) error {
		return func(context.Context, participant.Standing) error {
			m.fatesOf(order) <- name + " " + fate
			return nil
		}
	}
	return m.host.Join(ctx, under, participant.Registration{Name: name, Role: role, Protocol: "participantCompletion", Calls: calls},
		participant.Work{Close: note("closed"), Compensate: note("compensated"), Cancel: note("canceled")})
}

const partners = 4

func (m *market) fatesOf(order string) chan string {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.fates[order] == nil {
		m.fates[order] = make(chan string, partners)
	}
	return m.fates[order]
}
