package participant_test

import (
	"context"
	"fmt"
	"log"
	"net/http/httptest"
	"os"

	"github.com/sojourn-engine/sojourn/node"
	"github.com/sojourn-engine/sojourn/node/participant"
)

func must[T any](v T, err error) T {
	check(err)
	return v
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// A shop takes an order and calls a carrier, who cannot deliver. Nobody ends the
// transaction: the coordinator has the shop compensate.
func Example() {
	ctx, home := context.Background(), must(os.MkdirTemp("", "coordinator"))
	defer os.RemoveAll(home)
	peer := must(node.Open(node.Config{
		Home: home, Listen: []string{}, Coordinator: &node.Coordinator{Listen: "127.0.0.1:0", Callbacks: []string{"127.0.0.1"}},
	}))
	defer peer.Close()

	// Each service serves a host of its own. Here they share one.
	server := httptest.NewUnstartedServer(nil)
	host := participant.NewHost("http://" + server.Listener.Addr().String())
	server.Config.Handler = host
	server.Start()
	defer server.Close()

	refunded := make(chan string)
	first := must(participant.Begin(ctx, peer.CoordinatorURL(), "", participant.Activation{Type: "atomicOutcome"}))
	shop := must(host.Join(ctx, first, participant.Registration{Name: "shop", Protocol: "participantCompletion", Calls: 1}, participant.Work{
		Compensate: func(context.Context, participant.Standing) error {
			refunded <- "the shop refunds the order"
			return nil
		},
	}))
	check(shop.Send(ctx, "completed"))

	// The shop's call to the carrier has shop.Context() in the header participant.Header.
	carrier := must(host.Join(ctx, shop.Context(), participant.Registration{Name: "carrier", Protocol: "participantCompletion"}, participant.Work{}))
	check(carrier.Send(ctx, "cannotComplete"))

	fmt.Println(must(shop.Outcome(ctx)))
	fmt.Println(<-refunded)
	// Output:
	// failure
	// the shop refunds the order
}
