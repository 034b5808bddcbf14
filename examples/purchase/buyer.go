package purchase

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/examples/kit"
	"github.com/sojourn-engine/sojourn/node/participant"
)

// Play buys under each tie, once as agreed and once in a rush.
func (m *market) Play(ctx context.Context, out io.Writer) error {
	for _, order := range []string{"embedded-honest", "embedded-rush", "delegated-honest", "delegated-rush"} {
		if err := m.buy(ctx, order, strings.HasPrefix(order, "delegated"), strings.HasSuffix(order, "rush")); err != nil {
			return fmt.Errorf("%s: %w", order, err)
		}
		var fates []string
		for len(fates) < partners {
			select {
			case fate := <-m.fatesOf(order):
				fates = append(fates, fate)
			case <-ctx.Done():
				return fmt.Errorf("%s: %w", order, ctx.Err())
			}
		}
		slices.Sort(fates)
		fmt.Fprintf(out, "%-17s %s\n", order, strings.Join(fates, ", "))
	}
	return nil
}

func (m *market) buy(ctx context.Context, order string, delegated, rush bool) error {
	transaction, err := m.begin(ctx, order, delegated)
	if err != nil {
		return err
	}
	me, err := m.join(ctx, transaction, order, "Buyer", 1)
	if err != nil {
		return err
	}
	answer, err := kit.Post(ctx, m.at.URL(seller)+"/quote", kit.Output{"order": order})
	for offer := 80; err == nil && answer.Text("answer") != "accepted"; offer += 10 {
		answer, err = kit.Post(ctx, m.at.URL(seller)+"/haggle", kit.Output{"order": order, "offer": offer})
	}
	if err != nil {
		return err
	}
	_, err = kit.Post(ctx, m.at.URL(seller)+"/order", kit.Output{"order": order, "price": answer["price"], "rush": rush}, participant.Header, me.Context())
	if err != nil {
		return err
	}
	return me.Send(ctx, "completed")
}

// begin is all in which the ties differ for a partner.
func (m *market) begin(ctx context.Context, order string, delegated bool) (string, error) {
	activation := participant.Activation{Type: "atomicOutcome", Choreography: "purchase", Instance: order, Delegated: delegated}
	if !delegated {
		return participant.Begin(ctx, m.at.URL(embedded), "", activation)
	}
	transaction, err := participant.Begin(ctx, m.at.URL(delegatingPeer), "", activation)
	if err == nil {
		_, err = kit.Post(ctx, m.at.URL(supervisor)+"/v1/supervisions", kit.Output{"context": transaction})
	}
	return transaction, err
}
