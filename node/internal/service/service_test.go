package service

import (
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/stretchr/testify/require"
	"golang.org/x/net/http/httpguts"

	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/peer/provider"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/process"
)

var (
	small = process.Limits{ValueBytes: 200, Nesting: 3}
	aCall = provider.Call{Verb: journal.Do, Process: "p", Step: "prüfen\r\n", Effect: "e", Key: "k", Input: map[string]any{"a": "<$(x)>"}}

	tooLarge = provider.Result{Outcome: provider.Done, Unusable: true, Reason: "the output is over the limit valueBytes (200)"}
)

func TestOutputs(t *testing.T) {
	for data, want := range map[string]any{
		"":                       nil,
		"\r\n":                   nil,
		"\ufefftrue":             true,
		`{"n":9007199254740993}`: map[string]any{"n": int64(9007199254740993)},
		"007\n":                  "007",
		" two\nlines\r\n":        " two\nlines",
		"{broken\ufffd":          "{broken\ufffd",
		`"\ufffd\\ud83d"`:        "\ufffd\\ud83d",
		`"\ud83d" is no JSON`:    `"\ud83d" is no JSON`,

		`{"id":7,"preview":"hi \ud83d"}`: map[string]any{"id": int64(7), "preview": "hi \ufffd"},
		`"\ude00\ud83d\ude00\ud83d"`:     "\ufffd😀\ufffd",

		`"` + strings.Repeat(`\u00fc`, 90) + `"`: strings.Repeat("ü", 90),
	} {
		require.Equal(t, provider.Result{Outcome: provider.Done, Output: want}, done([]byte(data), small), "%q", data)
	}
	require.Equal(t, tooLarge, done([]byte(strings.Repeat("x", 201)), small))
	require.Equal(t, provider.Result{Outcome: provider.Done, Unusable: true, Reason: "the output is over the limit nesting (3)"}, done([]byte("[[[[]]]]"), small))
}

func TestBadBytesAreToldOfAndTheRestIsRead(t *testing.T) {
	for _, c := range []struct {
		data, why string
		read      any
	}{
		{"caf\xe9\n", `byte 4 of "caf\xe9\n" is 0xE9`, "caf\ufffd"},
		{"[7, \"\xff\"]", `byte 6 of "[7, \"\xff\"]" is 0xFF`, []any{int64(7), "\ufffd"}},
	} {
		want := provider.Result{Outcome: provider.Done, Output: c.read, Unusable: true, Reason: "the output is not valid UTF-8: " + c.why}
		require.Equal(t, want, done([]byte(c.data), small))
	}
}

func TestRetryAfter(t *testing.T) {
	now := time.Date(2026, 12, 20, 10, 0, 0, 0, time.UTC)
	date := func(d time.Duration) string { return now.Add(d).Format(http.TimeFormat) }
	for value, want := range map[string]time.Duration{
		"": 0, "soon": 0, "-5": 0, "7": 7 * time.Second, strings.Repeat("9", 30): maxRetryAfter,
		date(time.Minute): time.Minute, date(-time.Minute): 0, date(48 * time.Hour): maxRetryAfter,
	} {
		require.Equal(t, want, retryAfter(http.Header{"Retry-After": {value}}, now), value)
		require.Equal(t, want, retryAfter(http.Header{"Retry-After": {value}, "Date": {date(0)}}, time.Unix(0, 0)), value)
	}
}

func FuzzText(f *testing.F) {
	for _, seed := range []string{"", " a b ", "50%", "\x1b[2J\x00", "\xff", `{"a":[1]}`, "120", strings.Repeat("ü", maxReason)} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		reason := tidy(text)
		require.True(t, utf8.ValidString(reason))
		require.LessOrEqual(t, len(reason), maxReason)
		require.False(t, strings.ContainsAny(reason, "\x00\x1b\r"))

		for _, highest := range []rune{unicode.MaxASCII, unicode.MaxRune} {
			escaped := escape(text, highest)
			require.True(t, httpguts.ValidHeaderFieldValue(escaped))
			back, err := url.PathUnescape(strings.TrimSpace(escaped))
			require.NoError(t, err)
			require.Equal(t, text, back)
		}

		require.LessOrEqual(t, value.Size(done([]byte(text), small).Output), small.ValueBytes)
		wait := retryAfter(http.Header{"Retry-After": {text}}, time.Unix(0, 0))
		require.True(t, 0 <= wait && wait <= maxRetryAfter)
	})
}
