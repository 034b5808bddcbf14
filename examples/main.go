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
	"slices"
	"strings"
	"syscall"

	_ "github.com/sojourn-engine/sojourn/examples/bank"
	_ "github.com/sojourn-engine/sojourn/examples/emergency"
	_ "github.com/sojourn-engine/sojourn/examples/lookup"
	_ "github.com/sojourn-engine/sojourn/examples/purchase"
	_ "github.com/sojourn-engine/sojourn/examples/transactions"
	_ "github.com/sojourn-engine/sojourn/examples/trip"
	"github.com/sojourn-engine/sojourn/internal/examples/kit"
)

func main() {
	dir := flag.String("homes", filepath.Join("examples", "homes"), "the `folder` for the peers' homes")
	flag.Parse()
	if flag.NArg() != 1 || !slices.Contains(kit.Examples(), flag.Arg(0)) {
		fmt.Fprintln(os.Stderr, "usage: go run ./examples [-homes FOLDER]", strings.Join(kit.Examples(), "|"))
		os.Exit(2)
	}
	if err := run(kit.NewExample(flag.Arg(0)), *dir); err != nil {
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
