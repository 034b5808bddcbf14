package wire

import (
	"bytes"
	"encoding/hex"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAValueComesBackWithItsGoTypes(t *testing.T) {
	sent := Value{map[string]any{"list": []any{nil, true, "text", 2.0, int64(2), int64(math.MinInt64), uint64(math.MaxUint64)}}}
	var got Value
	require.NoError(t, Unmarshal(Marshal(sent), &got))
	assert.Equal(t, sent, got)
}

func TestAMapHasOneEncoding(t *testing.T) {
	assert.Equal(t, "a3"+"616101"+"616302"+"62626203", hex.EncodeToString(Marshal(map[string]int{"bb": 3, "c": 2, "a": 1})))
}

func TestWhatIsNoValueIsRefused(t *testing.T) {
	for name, encoded := range map[string]string{
		"a number below int64":     "3bffffffffffffffff",
		"bytes in a list":          "814100",
		"bytes in a map":           "a161614100",
		"a key that is no text":    "a10101",
		"NaN":                      "f97e00",
		"a tag":                    "c101",
		"an open length":           "9fff",
		"a length without content": "9a00ffffff",
		"nesting past the limit":   hex.EncodeToString(bytes.Repeat([]byte{0x81}, maxDepth+1)) + "00",
	} {
		data, err := hex.DecodeString(encoded)
		require.NoError(t, err)
		assert.Error(t, Unmarshal(data, new(Value)), name)
	}
}

func TestAVersionIsReadWhateverTheOtherFieldsAre(t *testing.T) {
	assert.Equal(t, 7, Version(Marshal(map[int]any{0: 7, 1: []any{"new"}})))
	assert.Zero(t, Version([]byte{0xff}))
}
