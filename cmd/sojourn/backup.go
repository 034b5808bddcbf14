package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/signal"
	"path/filepath"
	"syscall"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/sojourn-engine/sojourn/internal/node/newfile"
	"github.com/sojourn-engine/sojourn/node"
)

func backupCommand() *cobra.Command {
	return withJSON(&cobra.Command{
		Use:   "backup FILE",
		Short: "Write the identity, peer.yaml and the store to a new tar archive",
		Long: "Write the identity, peer.yaml and the store to a new tar archive, whether or not the peer runs.\n" +
			"It holds the peer's private key. A FILE of - is standard output. To restore, unpack it into an empty home folder.",
		Args: arguments,
		RunE: func(cmd *cobra.Command, args []string) error {
			home, err := homeOf(cmd)
			if err != nil {
				return err
			}
			ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
			defer stop()
			if args[0] == "-" {
				return explainBackup(backUpToOutput(ctx, cmd, home))
			}
			size, err := backUpToFile(ctx, home, args[0])
			if err != nil {
				return explainBackup(err)
			}
			return present(cmd, map[string]any{"file": args[0], "bytes": size}, func(io.Writer) {
				printLine(cmd.ErrOrStderr(), "wrote %s (%d bytes); it holds this peer's private key", args[0], size)
			})
		},
	})
}

func backUpToOutput(ctx context.Context, cmd *cobra.Command, home string) error {
	if wantsJSON(cmd) {
		return usagef("the archive and --json cannot both go to standard output")
	}
	if term.IsTerminal(int(os.Stdout.Fd())) {
		return usagef("standard output is a terminal: name a file, or redirect it")
	}
	return node.BackupHome(ctx, home, cmd.OutOrStdout())
}

func backUpToFile(ctx context.Context, home, path string) (size int64, err error) {
	began := false
	err = newfile.Create(path, func(draft string) error {
		began = true
		file, err := os.OpenFile(draft, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		defer file.Close()
		if err = node.BackupHome(ctx, home, file); err == nil {
			size, err = file.Seek(0, io.SeekCurrent)
		}
		if err != nil {
			return err
		}
		return file.Sync()
	})
	var system *fs.PathError
	switch {
	case errors.Is(err, fs.ErrExist):
		return 0, usagef("%s exists, and a backup replaces nothing", path)
	case !began && errors.As(err, &system):
		return 0, usagef("no file can be made in %s: %v", filepath.Dir(path), system.Err)
	}
	return size, err
}

func explainBackup(err error) error {
	switch {
	case errors.Is(err, context.Canceled):
		return exitError{exitFailed, errors.New("the backup was interrupted")}
	case errors.Is(err, node.ErrFull), errors.Is(err, node.ErrLocked), errors.Is(err, node.ErrDamaged), errors.Is(err, syscall.ENOSPC):
		return exitError{exitFailed, fmt.Errorf("no backup was made: %w", err)}
	}
	return err
}
