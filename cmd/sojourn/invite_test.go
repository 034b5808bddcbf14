package main

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
	"rsc.io/qr"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
)

func TestTheDrawnQRCodeHasEveryModuleAndAMargin(t *testing.T) {
	const margin = 4
	text := strings.Repeat("SOJOURN1", 25)
	code, err := qr.Encode(text, qr.L)
	require.NoError(t, err)
	drawn := strings.NewReplacer("\x1b[30;107m", "", "\x1b[0m", "").Replace(drawQR(text))
	lines := strings.Split(strings.TrimSuffix(drawn, "\n"), "\n")
	require.GreaterOrEqual(t, 2*len(lines), code.Size+2*margin)
	for row, line := range lines {
		require.Len(t, []rune(line), code.Size+2*margin)
		for x, block := range []rune(line) {
			require.Equal(t, code.Black(x-margin, 2*row-margin), block == '▀' || block == '█')
			require.Equal(t, code.Black(x-margin, 2*row+1-margin), block == '▄' || block == '█')
		}
	}
}

func TestInviteWaitsForAPeerThatIsStarting(t *testing.T) {
	home := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(home, localapi.TokenFile), []byte("token"), 0o600))
	var hellos atomic.Int32
	peer := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodPost {
			_ = json.NewEncoder(w).Encode(localapi.Invitation{Code: "code"})
		} else if hellos.Add(1) > 2 { // until then, it is no peer
			_ = json.NewEncoder(w).Encode(localapi.Hello{Proof: localapi.Proof("token", r.Host, r.FormValue("nonce"))})
		}
	}))
	defer peer.Close()
	require.NoError(t, os.WriteFile(filepath.Join(home, localapi.AddressFile), []byte(peer.Listener.Addr().String()), 0o600))
	cmd := inviteCommand()
	cmd.PersistentFlags().String("home", "", "")
	require.NoError(t, cmd.ParseFlags([]string{"--home", home}))
	cmd.SetContext(t.Context())
	invitation, err := invite(cmd, localapi.Validity{})
	require.NoError(t, err)
	require.Equal(t, "code", invitation.Code)
}
