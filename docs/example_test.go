package docs

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"time"

	"github.com/sojourn-engine/sojourn/node"
)

// This file has the code of embedding.md, word for word.

type (
	Stay    struct{ Guest string }
	Room    struct{ Number int }
	Receipt struct{}
	hotel   struct{}
)

func (hotel) Book(_ context.Context, _, guest string) (Room, error) {
	fmt.Println("booked for", guest)
	return Room{12}, nil
}

func (hotel) Release(context.Context, string) error {
	fmt.Println("released")
	return nil
}

// loopback keeps the examples off the machine's own interfaces.
var loopback = []string{"/ip4/127.0.0.1/tcp/0"}

func book(ctx context.Context, home string, listen []string, rooms hotel, definition []byte) error {
	peer, err := node.Open(node.Config{
		Home:   home,
		Listen: listen, // nil for all interfaces
		Services: map[string]node.Service{"book-room": {
			Do: node.Func(func(ctx context.Context, s Stay) (Room, error) {
				return rooms.Book(ctx, node.CallOf(ctx).Effect, s.Guest)
			}),
			Undo: node.FollowUp(func(ctx context.Context, s Stay, r *Room) error {
				return rooms.Release(ctx, node.CallOf(ctx).Effect)
			}),
		}},
	})
	if err != nil {
		return err
	}
	defer peer.Close()

	id, err := peer.Submit(ctx, definition, map[string]any{"guest": "Ada"}, "order-1041")
	if err != nil {
		return err
	}
	status, err := peer.Wait(ctx, id) // completed, compensated or faulted
	fmt.Println(status.State)
	return err
}

func Example_open() {
	home := must(os.MkdirTemp("", "sojourn"))
	defer os.RemoveAll(home)
	const stay = `{dpdl: 1, name: stay, data: {guest: ""}, steps: [{id: room, call: book-room, with: {guest: "${guest}"}}, {id: pay, fail: declined}]}`
	fmt.Println(book(context.Background(), home, loopback, hotel{}, []byte(stay)))
	// Output:
	// booked for Ada
	// released
	// compensated
	// <nil>
}

func charge(err error) (Receipt, error) {
	if errors.Is(err, io.ErrUnexpectedEOF) { // the bank may have acted
		return Receipt{}, fmt.Errorf("%w: %w", node.ErrRepeat, err)
	}
	return Receipt{}, err
}

func Example_repeat() {
	answers := []error{io.ErrUnexpectedEOF, nil}
	peer, stop := open(map[string]node.Service{"charge": {Do: node.Func(func(context.Context, struct{}) (Receipt, error) {
		answer := answers[0]
		answers = answers[1:]
		fmt.Println("the bank:", answer)
		return charge(answer)
	})}})
	defer stop()
	ctx := context.Background()
	id := must(peer.Submit(ctx, []byte(`{dpdl: 1, name: pay, steps: [{id: pay, call: charge}]}`), nil, ""))
	fmt.Println(must(peer.Wait(ctx, id)).State)
	// Output:
	// the bank: unexpected EOF
	// the bank: <nil>
	// completed
}

func Example_changes() {
	peer, stop := open(nil)
	defer stop()
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	redraw := func(all bool, _ []string, _ bool) {
		if ctx.Err() == nil {
			fmt.Println("all:", all)
		}
		cancel()
	}
	for change := range peer.Changes(ctx) {
		// All: anything may have changed. The first change says so.
		// Processes: the ids of those whose status or tasks may have changed.
		// Peers: a member has come, gone or changed.
		redraw(change.All, change.Processes, change.Peers)
	}
	// Output: all: true
}

func Example_join() {
	a, stopA := open(nil)
	defer stopA()
	b, stopB := open(nil)
	defer stopB()
	ctx := context.Background()
	code, err := a.Invite(ctx, time.Minute)
	if err == nil {
		err = b.Join(ctx, code)
	}
	fmt.Println(err, must(b.Peers(ctx))[0].ID == a.ID())
	// Output: <nil> true
}

func open(services map[string]node.Service) (_ *node.Node, stop func()) {
	home := must(os.MkdirTemp("", "sojourn"))
	peer := must(node.Open(node.Config{Home: home, Listen: loopback, Services: services}))
	return peer, func() {
		_ = peer.Close()
		_ = os.RemoveAll(home)
	}
}

func must[T any](result T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return result
}
