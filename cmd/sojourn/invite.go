package main

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"
	"rsc.io/qr"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
)

func inviteCommand() *cobra.Command {
	var validity localapi.Validity
	cmd := withJSON(&cobra.Command{
		Use:   "invite",
		Short: "Print a code with which one device can become a member",
		Long:  "Print a code with which one device can become a member, by \"sojourn join CODE\".\nWhoever has the code can use it, so pass it on as you would a password.",
		Args:  arguments,
		RunE: func(cmd *cobra.Command, _ []string) error {
			invitation, err := invite(cmd, validity)
			if err != nil {
				return err
			}
			return present(cmd, invitation, func(w io.Writer) {
				if screen, ok := cmd.ErrOrStderr().(*os.File); ok && term.IsTerminal(int(screen.Fd())) {
					fmt.Fprint(screen, drawQR(strings.ToUpper(invitation.Code)))
					printLine(screen, "Within %s, run \"sojourn join CODE\" on one other device, with this code:", validity.Expires)
				}
				printLine(w, "%s", invitation.Code)
			})
		},
	})
	cmd.Flags().StringVar(&validity.Expires, "expires", "15m", "how long the code can be used")
	return cmd
}

// startWait is for a peer that was started on the line before, as it is when devices are first paired.
const startWait = 3 * time.Second

func invite(cmd *cobra.Command, validity localapi.Validity) (invitation localapi.Invitation, err error) {
	for began := time.Now(); ; time.Sleep(50 * time.Millisecond) {
		err = callPeer(cmd, http.MethodPost, "/invitations", validity, &invitation)
		if !errors.Is(err, localapi.ErrNoPeer) || time.Since(began) > startWait || cmd.Context().Err() != nil {
			return invitation, err
		}
	}
}

// drawQR returns text as a QR code with two rows to a line, black on white
// whatever the terminal's colours are. It returns "" for text that is too long.
func drawQR(text string) string {
	const margin = 4 // what the standard asks for
	code, err := qr.Encode(text, qr.L)
	if err != nil {
		return ""
	}
	blocks := map[[2]bool]rune{{false, false}: ' ', {true, false}: '▀', {false, true}: '▄', {true, true}: '█'}
	var b strings.Builder
	for y := -margin; y < code.Size+margin; y += 2 {
		b.WriteString("\x1b[30;107m")
		for x := -margin; x < code.Size+margin; x++ {
			b.WriteRune(blocks[[2]bool{code.Black(x, y), code.Black(x, y+1)}])
		}
		b.WriteString("\x1b[0m\n")
	}
	return b.String()
}
