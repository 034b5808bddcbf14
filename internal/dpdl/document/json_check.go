package document

import (
	"bytes"
	"cmp"
	"encoding/json"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/process/value"
)

// maxJSONDepth is where package json gives up, and so where a check may.
const maxJSONDepth = 10_000

type jsonKey struct {
	text   []byte
	offset int
}

// CheckJSON refuses what package json would lose without a word: the first value
// of a repeated key, and an escape that is half a character. It leaves syntax to
// that package. The error is a [process.Problems].
func CheckJSON(text []byte) error {
	keys, starts := make([]jsonKey, 0, 16), make([]int, 0, 8) // of the open objects
	var latest jsonKey
	for i := 0; i < len(text) && len(starts) <= maxJSONDepth; i++ {
		switch c := text[i]; {
		case c == '"':
			end, err := endOfString(text, i)
			if err != nil {
				return err
			}
			latest, i = jsonKey{text[i+1 : end], i}, end
		case c == ':' && latest.offset > 0:
			var unescaped string
			if bytes.ContainsRune(latest.text, '\\') && json.Unmarshal(text[latest.offset:latest.offset+len(latest.text)+2], &unescaped) == nil {
				latest.text = []byte(unescaped) // a bad escape is syntax
			}
			keys, latest = append(keys, latest), jsonKey{}
		case c == '{':
			starts = append(starts, len(keys))
		case c == '}' && len(starts) > 0:
			from := starts[len(starts)-1]
			if err := checkKeys(text, keys[from:]); err != nil {
				return err
			}
			keys, starts = keys[:from], starts[:len(starts)-1]
		}
	}
	return nil
}

func checkKeys(text []byte, keys []jsonKey) error {
	slices.SortFunc(keys, func(a, b jsonKey) int { return cmp.Or(bytes.Compare(a.text, b.text), a.offset-b.offset) })
	for i := 1; i < len(keys); i++ {
		if first, again := keys[i-1], keys[i]; bytes.Equal(first.text, again.text) {
			return refuse(advance(start, string(text[:again.offset])), "the key %s is repeated", quote(string(again.text)))
		}
	}
	return nil
}

// endOfString returns the index of the quote that closes the one at open, or len(text).
func endOfString(text []byte, open int) (int, error) {
	end := open + 1
	for ; end < len(text) && text[end] != '"'; end++ {
		if text[end] == '\\' {
			end++
		}
	}
	end = min(end, len(text))
	if escape, at := value.HalfCharacter(text[open:end]); escape != "" {
		return 0, refuse(advance(start, string(text[:open+at])), "%s is only half of a character", escape)
	}
	return end, nil
}
