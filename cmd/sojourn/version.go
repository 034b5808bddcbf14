package main

import (
	"io"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"
)

func versionCommand() *cobra.Command {
	return withJSON(&cobra.Command{
		Use:   "version",
		Short: "Print the version",
		Args:  arguments,
		RunE: func(cmd *cobra.Command, _ []string) error {
			platform := runtime.GOOS + "/" + runtime.GOARCH
			return present(cmd, map[string]string{"version": release(), "go": runtime.Version(), "platform": platform}, func(w io.Writer) {
				printLine(w, "sojourn %s (%s, %s)", release(), runtime.Version(), platform)
			})
		},
	})
}

// release returns the version that the Go toolchain has stamped on the binary.
func release() string {
	if info, found := debug.ReadBuildInfo(); found && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}
