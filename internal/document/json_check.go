package document

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/value"
)

// JSON returns a document in any encoding that [Text] reads as UTF-8, for a caller
// that has bounded its size and goes on to unmarshal it. It passes [CheckJSON].
func JSON(data []byte) ([]byte, error) {
	text, err := decode(data)
	if err != nil {
		return nil, err
	}
	return text, CheckJSON(string(text))
}

// maxJSONDepth is where package json gives up, and so where a check may.
const maxJSONDepth = 10_000

type jsonKey struct {
	text   string
	offset int
}

// CheckJSON refuses what package json would lose without a word: the first value
// of a repeated key, and an escape that is half a character. It leaves syntax to
// that package. The error is a [process.Problems].
func CheckJSON(text string) error {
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
			if strings.Contains(latest.text, `\`) {
				_ = json.Unmarshal([]byte(`"`+latest.text+`"`), &latest.text) // a bad escape is syntax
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

func checkKeys(text string, keys []jsonKey) error {
	slices.SortFunc(keys, func(a, b jsonKey) int { return cmp.Or(strings.Compare(a.text, b.text), a.offset-b.offset) })
	for i := 1; i < len(keys); i++ {
		if first, again := keys[i-1], keys[i]; first.text == again.text {
			return refuse(posAt(text, again.offset), "the key %s is repeated", quote(again.text))
		}
	}
	return nil
}

// endOfString returns the index of the quote that closes the one at open, or len(text).
func endOfString(text string, open int) (int, error) {
	end := open + 1
	for ; end < len(text) && text[end] != '"'; end++ {
		if text[end] == '\\' {
			end++
		}
	}
	end = min(end, len(text))
	if escape, at := value.HalfCharacter(text[open:end]); escape != "" {
		return 0, refuse(posAt(text, open+at), "%s is only half of a character", escape)
	}
	return end, nil
}
