package node_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/sojourn-engine/sojourn/node"
)

const trip = `
dpdl: 1
name: trip
data: {guest: ""}
steps:
  - {id: hotel, call: book-room, with: {guest: "${guest}"}, into: room}
  - {id: pay, fail: card declined}
`

// The payment fails, so the room that was booked is released.
func Example() {
	type stay struct{ Guest string }
	type room struct{ Number int }

	home, _ := os.MkdirTemp("", "sojourn")
	defer os.RemoveAll(home)
	peer, err := node.Open(node.Config{
		Home:   home,
		Listen: []string{"/ip4/127.0.0.1/tcp/0"},
		Services: map[string]node.Service{"book-room": {
			Do: node.Func(func(_ context.Context, s stay) (room, error) {
				fmt.Println("booked room 12 for", s.Guest)
				return room{Number: 12}, nil
			}),
			Undo: node.FollowUp(func(_ context.Context, s stay, _ *room) error {
				fmt.Println("released the room of", s.Guest)
				return nil
			}),
		}},
	})
	if err != nil {
		log.Fatal(err)
	}
	defer peer.Close()

	ctx := context.Background()
	id, err := peer.Submit(ctx, []byte(trip), map[string]any{"guest": "Ada"}, "")
	if err != nil {
		log.Fatal(err)
	}
	status, err := peer.Wait(ctx, id)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(status.State, "after:", status.Error.Message)
	// Output:
	// booked room 12 for Ada
	// released the room of Ada
	// compensated after: card declined
}
