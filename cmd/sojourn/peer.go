package main

import (
	"cmp"
	"errors"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/hashicorp/go-hclog"
	"github.com/spf13/cobra"

	"github.com/sojourn-engine/sojourn/internal/node/collector"
	"github.com/sojourn-engine/sojourn/internal/text/printable"
	"github.com/sojourn-engine/sojourn/node"
)

func peerCommand() *cobra.Command {
	var level, format string
	cmd := &cobra.Command{
		Use:   "peer",
		Short: "Run this device's peer, from peer.yaml or on defaults",
		Long:  "Run this device's peer, from peer.yaml in the home folder or on defaults.\nSIGTERM and Ctrl-C stop it cleanly. SIGHUP reads peer.yaml again.",
		Args:  arguments,
		RunE: func(cmd *cobra.Command, _ []string) error {
			options := &hclog.LoggerOptions{Level: hclog.LevelFromString(level), Output: cmd.ErrOrStderr()}
			if options.Level == hclog.NoLevel {
				return usagef("--log-level is trace, debug, info, warn, error or off, not %q", level)
			}
			if cmd.Flag("log-format").Changed && format != "text" && format != "json" {
				return usagef("--log-format is text or json, not %q", format)
			}
			home, err := homeOf(cmd)
			if err != nil {
				return err
			}
			config, err := node.LoadConfig(home)
			options.JSONFormat = cmp.Or(format, config.LogFormat) == "json"
			if config.Log = hclog.New(options); err == nil {
				err = runPeer(config)
			}
			if err == nil || !options.JSONFormat || !config.Log.IsError() {
				return err
			}
			// The last line is JSON too.
			config.Log.Error("the peer cannot run", "cause", err)
			exit := exitError{status: exitBadInput}
			errors.As(err, &exit)
			return exitError{status: exit.status}
		},
	}
	cmd.Flags().StringVar(&level, "log-level", "info", "trace, debug, info, warn, error or off")
	cmd.Flags().StringVar(&format, "log-format", "", "text or json (default logFormat of peer.yaml, else text)")
	return cmd
}

func runPeer(config node.Config) error {
	// Before Open, so that no early signal kills the peer.
	stop, hangUp := make(chan os.Signal, 1), make(chan os.Signal, 1)
	signal.Notify(stop, syscall.SIGTERM, os.Interrupt)
	signal.Notify(hangUp, syscall.SIGHUP)

	peer, err := node.Open(config)
	if err != nil {
		return err
	}
	collector.RelaxUnderLoad() // after Open, whose garbage is no sign of load
	log := config.Log
	for _, addr := range peer.Addrs() {
		log.Info("listening for members", "address", addr)
	}
	log.Info("the peer is ready", "id", peer.ID(), "home", config.Home)
	for running := true; running; {
		select {
		case <-hangUp:
			reloadPeer(peer, log)
		case <-stop:
			signal.Stop(stop) // a second one kills it, which is safe too
			running = false
		case <-peer.Done():
			running = false
		}
	}
	if err := peer.Close(); err != nil {
		return exitError{exitFailed, err}
	}
	log.Info("the peer has stopped")
	return nil
}

func reloadPeer(peer *node.Node, log hclog.Logger) {
	switch needRestart, err := peer.Reload(); {
	case err != nil:
		log.Error("peer.yaml was not reloaded, and nothing has changed", "cause", printable.Line(err.Error()))
	case len(needRestart) > 0:
		log.Warn("reloaded peer.yaml, but some changes need a restart", "keys", strings.Join(needRestart, ","))
	default:
		log.Info("reloaded peer.yaml")
	}
}
