package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"rsc.io/qr"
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
