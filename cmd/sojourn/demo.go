package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/signal"
	"slices"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/sojourn-engine/sojourn/internal/examples/kit"
	"github.com/sojourn-engine/sojourn/node"
)

const (
	// demoTimeout is for a machine that is stuck. The demo needs about a second.
	demoTimeout = time.Minute
	// demoPoll is how often the demo looks for a question: too often to notice.
	demoPoll = 10 * time.Millisecond
)

func demoCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "demo",
		Short: "Start peers on loopback, and watch processes complete and be undone",
		Long: "Demo starts real peers on loopback in a temporary folder, runs two trips and two emergencies\n" +
			"on them, and checks each outcome against what the services recorded. It leaves nothing behind.",
		Args: arguments,
		RunE: func(cmd *cobra.Command, _ []string) error {
			ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
			defer stop()
			ctx, cancel := context.WithTimeout(ctx, demoTimeout)
			defer cancel()
			if err := runDemo(ctx, cmd.OutOrStdout(), demoScript()); err != nil {
				return exitError{exitFailed, fmt.Errorf("the demo failed: %w", err)}
			}
			return nil
		},
	}
}

// A narrator takes lines from the demo and from its services' goroutines.
type narrator struct {
	mu  sync.Mutex
	out io.Writer
}

func (n *narrator) say(format string, args ...any) {
	n.mu.Lock()
	defer n.mu.Unlock()
	printLine(n.out, format, args...)
}

func runDemo(ctx context.Context, out io.Writer, script []demoAct) (err error) {
	dir, err := os.MkdirTemp("", "sojourn-demo-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	n := &narrator{out: out}
	for _, act := range script {
		if err := act.play(ctx, n, dir); err != nil {
			return err
		}
	}
	n.say("Every outcome matches what the services recorded.")
	n.say("To run a process of your own on two devices, follow docs/getting-started.md.")
	return nil
}

func (act demoAct) play(ctx context.Context, n *narrator, dir string) (err error) {
	definition, err := fs.ReadFile(act.example.Files, act.file)
	if err != nil {
		return err
	}
	peers, err := act.example.Peers()
	if err != nil {
		return err
	}
	n.say("Starting %d peers on loopback: %s.", len(peers), strings.Join(peers, ", "))
	n.say("%s", act.plot)
	group, err := act.example.Start(ctx, dir, func(e kit.Entry) { n.say("    %s", e) })
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, group.Close()) }()
	for _, scene := range act.scenes {
		n.say("")
		n.say("  %s", scene.plot)
		if err := scene.play(ctx, n, group, definition); err != nil {
			return err
		}
	}
	n.say("")
	return nil
}

func (scene demoScene) play(ctx context.Context, n *narrator, group *kit.Group, definition []byte) error {
	id, err := group.Home.Submit(ctx, definition, scene.input, "")
	if err != nil {
		return err
	}
	for _, answer := range scene.answers {
		task, err := awaitQuestion(ctx, group.Home, id)
		if err != nil {
			return err
		}
		if task.Reason != "" {
			task.Title += " (again: " + task.Reason + ")"
		}
		n.say("    %s is asked: %s", task.User, task.Title)
		n.say("    %s answers %s", task.User, brief(answer))
		if err := group.Home.Answer(ctx, task.ID, answer); err != nil {
			return err
		}
	}
	status, err := group.Home.Wait(ctx, id)
	if err != nil {
		return err
	}
	standing, undone := group.Services.Effects(id)
	if status.State != scene.state || !slices.Equal(standing, scene.standing) || !isSubset(scene.undone, undone) {
		return fmt.Errorf("%s is %s with %v standing and %v undone, but should be %s with %v standing and %v undone",
			status.Name, status.State, standing, undone, scene.state, scene.standing, scene.undone)
	}
	if len(standing) == 0 {
		standing = []string{"nothing"}
	}
	n.say("  => %s. What stands: %s.", status.State, strings.Join(standing, ", "))
	return nil
}

func awaitQuestion(ctx context.Context, peer *node.Node, id string) (node.Task, error) {
	for {
		tasks, err := peer.Tasks(ctx, "")
		if err != nil {
			return node.Task{}, err
		}
		for _, task := range tasks {
			if task.Process == id && task.Kind == "question" {
				return task, nil
			}
		}
		status, err := peer.Status(ctx, id)
		if err != nil {
			return node.Task{}, err
		}
		if status.State.Settled() {
			return node.Task{}, fmt.Errorf("%s is %s, but should have asked a question", status.Name, status.State)
		}
		time.Sleep(demoPoll)
	}
}

func isSubset(part, whole []string) bool {
	return !slices.ContainsFunc(part, func(s string) bool { return !slices.Contains(whole, s) })
}
