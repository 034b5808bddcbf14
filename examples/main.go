// Command examples runs one example's peers and services until it is
// interrupted, and prints what the services do.
//
//	go run ./examples trip|emergency|transactions|bank|purchase|lookup
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"syscall"

	"github.com/sojourn-engine/sojourn/examples/bank"
	"github.com/sojourn-engine/sojourn/examples/emergency"
	"github.com/sojourn-engine/sojourn/examples/lookup"
	"github.com/sojourn-engine/sojourn/examples/purchase"
	"github.com/sojourn-engine/sojourn/examples/transactions"
	"github.com/sojourn-engine/sojourn/examples/trip"
	"github.com/sojourn-engine/sojourn/internal/kit"
)

func main() {
	dir := flag.String("homes", filepath.Join("examples", "homes"), "the `folder` for the peers' homes")
	flag.Parse()
	example, known := map[string]kit.Example{
		"trip": trip.Example(), "emergency": emergency.Example(), "transactions": transactions.Example(), "bank": bank.Example(),
		"purchase": purchase.Example(), "lookup": lookup.Example(),
	}[flag.Arg(0)]
	if !known || flag.NArg() != 1 {
		fmt.Fprintln(os.Stderr, "usage: go run ./examples [-homes FOLDER] trip|emergency|transactions|bank|purchase|lookup")
		os.Exit(2)
	}
	if err := run(example, *dir); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(example kit.Example, dir string) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	group, err := example.Start(ctx, dir, func(e kit.Entry) { fmt.Println(e) })
	if err != nil {
		return err
	}
	if group.Partners != nil {
		if err := group.Partners.Play(ctx, os.Stdout); err != nil {
			return errors.Join(err, group.Close())
		}
	}
	fmt.Printf("Ready. In another terminal, run sojourn with --home %s\nCtrl-C stops the peers and removes their homes.\n", filepath.Join(dir, example.Home))
	<-ctx.Done()
	return group.Close()
}
