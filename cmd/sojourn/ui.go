package main

import (
	"io"
	"net/http"
	"os/exec"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
)

func uiCommand() *cobra.Command {
	var printOnly bool
	cmd := withJSON(&cobra.Command{
		Use:   "ui",
		Short: "Open this peer's console in a browser, signed in",
		Long:  "Open this peer's console in a browser, signed in, and print its URL.\nThe URL signs in one browser, within two minutes.",
		Args:  arguments,
		RunE: func(cmd *cobra.Command, _ []string) error {
			var console localapi.Console
			if err := callPeer(cmd, http.MethodPost, "/console/tickets", nil, &console); err != nil {
				return err
			}
			if !printOnly {
				if err := browse(console.URL); err != nil {
					printLine(cmd.ErrOrStderr(), "no browser could be started (%v); open this URL within two minutes:", err)
				}
			}
			return present(cmd, console, func(w io.Writer) { printLine(w, "%s", console.URL) })
		},
	})
	cmd.Flags().BoolVar(&printOnly, "print", false, "only print the URL")
	return cmd
}

// browse does not wait: what opens a URL may run for as long as the browser does.
func browse(url string) error {
	opener := exec.Command("xdg-open", url)
	switch runtime.GOOS {
	case "darwin":
		opener = exec.Command("open", url)
	case "windows":
		opener = exec.Command("rundll32", "url.dll,FileProtocolHandler", url)
	}
	return opener.Start()
}
